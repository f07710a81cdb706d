import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Graftwork } from 'graftwork';

export async function withFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'graftwork-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function onFolder(data, work, options) {
  const app = await Graftwork.open({ data, ...options });
  try {
    return await work(app, app.localSession('bench'), data);
  } finally {
    await app.close();
  }
}

export const withApp = (work, options) => withFolder((data) => onFolder(data, work, options));

export async function inOwnProcess(file, name, ...args) {
  const child = fork(new URL('child.js', import.meta.url), [file, name, JSON.stringify(args)], {
    execArgv: ['--expose-gc'],
  });
  let result;
  child.on('message', (message) => (result = message));
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${name} of ${file} failed.`);
  return result;
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];

/** The median time of each kind of work. They take turns, so that a slow spell of the machine hits all alike. */
export async function medians(rounds, ...works) {
  const times = works.map(() => []);
  // The first round only warms up.
  for (let round = 0; round <= rounds; round++)
    for (const [index, work] of works.entries()) times[index].push(await seconds(() => work(round)));
  return times.map((each) => percentile(each.slice(1), 0.5));
}

/** Another user asks for a worklist every 20 ms meanwhile. The time by which a timer is late counts as waiting. */
export async function whileAsked(app, s, work) {
  let isOver = false;
  const waits = [];
  const asking = async () => {
    while (!isOver) waits.push((await seconds(() => pause(20).then(() => app.instances.worklist(s)))) - 0.02);
  };
  const [time] = await Promise.all([seconds(work).finally(() => (isOver = true)), asking()]);
  return { time, p99: percentile(waits, 0.99) };
}

/** Does `work` so many times, in so many lanes side by side. */
export async function inLanes(count, lanes, work) {
  let next = 0;
  const lane = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: lanes }, lane));
}

/** The most memory that this process has had, by the system's own high-water mark. */
export const peakMemory = () => process.resourceUsage().maxRSS * 1024;

/** What a full collection cannot free. */
export function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export const whole = (value) => Math.round(value).toLocaleString('en-US');
export const megabytes = (bytes) => `${whole(bytes / 1e6)} MB`;
export const duration = (time) =>
  time < 1 ? `${Number((time * 1000).toPrecision(3))} ms` : `${time.toFixed(1)} s`;

/** A row for work that should cost little more on much more data. */
export function growth(work, [small, large], most) {
  const measured = `${duration(large)} against ${duration(small)}: ${(large / small).toFixed(1)}×`;
  return { work, measured, target: `within ${most}×`, met: large <= most * small };
}
