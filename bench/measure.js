import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** How far the resident memory rose above its level at the start, by the system's own high-water mark. */
export async function peakGrowth(work) {
  const before = process.memoryUsage.rss();
  await work();
  return process.resourceUsage().maxRSS * 1024 - before;
}
