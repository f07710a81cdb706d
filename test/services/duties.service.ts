import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { decode, EventLog } from '../../src/store/event-log.js';
import { FakeClock } from '../../src/testing/index.js';
import { onCleanup, openApp, tempFolder } from '../support/app.js';
import { forAllAsync } from '../support/dice.js';
import { expectEachOnce, PROCESSES, timeAt } from './duties-ledger.js';
import { ESDB_NAME, newEsdbUrl } from './esdb.js';
import { withPostgres } from './requirements.js';

/** Gives, once the node is ready, a function that sets it to work and kills it after so many commands. */
async function readyNode(settings) {
  const child = spawn(process.execPath, ['test/services/duties-load.js', JSON.stringify(settings)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onCleanup(() => child.kill('SIGKILL'));
  const [lines, exited] = [createInterface(child.stdout)[Symbol.asyncIterator](), once(child, 'exit')];
  expect((await lines.next()).value).to.equal('"ready"');
  return async (commands) => {
    const facts = [];
    child.stdin.end('go');
    for await (const line of lines) if (facts.push(JSON.parse(line)) === commands) child.kill('SIGKILL');
    expect((await exited)[1]).to.equal('SIGKILL');
    return facts;
  };
}

/** The clocks tell who wrote an event: each round has its own minute, and each node its own millisecond. */
async function killedRound(dice, round, folders, store) {
  const runs = await Promise.all(
    folders.map((data, node) => {
      if ((round + node) % 3 === 2) rmSync(join(data, 'views'), { recursive: true, force: true });
      const rebuildAt = (round + node) % 3 === 1 ? 1 + dice.below(30) : undefined;
      const time = timeAt(round, node);
      return readyNode({ data, store, time, round, node, nodes: folders.length, rebuildAt });
    }),
  );
  return (await Promise.all(runs.map((run) => run(20 + dice.below(80))))).flat();
}

async function logOf(app) {
  const [log, events] = [app.container.get(EventLog), []];
  for (let page = { position: 0 }, head = await log.head(); page.position < head; events.push(...page.events))
    page = await log.readAll(page.position);
  return events.map(decode);
}

/** The run shows something only if every node carried out duties, and kills left some open. */
function expectDisturbed(log, nodes, rounds) {
  const roundOf = ({ metadata }) => new Date(metadata.at).getUTCMinutes();
  const duties = log.filter((event) => event.metadata.agent === 'graftwork' && roundOf(event) < rounds);
  for (let node = 0; node < nodes; node++)
    expect(duties.filter(({ metadata }) => Date.parse(metadata.at) % 100 === node)).to.have.length.above(20);
  const causeOf = ({ data }) => log.find(({ stream }) => stream === data.trigger?.source);
  expect(duties.some((duty) => roundOf(causeOf(duty) ?? duty) < roundOf(duty))).to.equal(true);
}

function survives({ nodes, rounds, newStore }) {
  it(`have their effect once through ${nodes * rounds} kills, rebuilds and lost views`, async function () {
    this.timeout(600_000);
    await forAllAsync(1, async (dice) => {
      const [store, folders] = [await newStore?.(), Array.from({ length: nodes }, tempFolder)];
      const open = (data, time) => openApp({ data, store, clock: new FakeClock(time) });
      const first = await open(folders[0], timeAt(0));
      for (const process of PROCESSES) await first.app.templates.deploy(first.s, process);
      await first.app.close();
      const acknowledged = [];
      for (let round = 0; round < rounds; round++)
        acknowledged.push(...(await killedRound(dice, round, folders, store)));

      const now = timeAt(rounds);
      const apps = (await Promise.all(folders.map((data) => open(data, now)))).map(({ app }) => app);
      await Promise.all(apps.map((app) => app.settle()));
      const log = await logOf(apps[0]);
      expectEachOnce(log, acknowledged, now);
      expectDisturbed(log, nodes, rounds);
      for (const app of apps) {
        expect((await app.maintenance.verify()).entries.map(({ code }) => code)).to.deep.equal(['CHECKED']);
        await app.projections.rebuild();
        await app.settle();
      }
      expect(await logOf(apps[0])).to.have.length(log.length);
    });
  });
}

describe('Timers, messages, signals, sends and starts', () => {
  describe('on SQLite', () => survives({ nodes: 1, rounds: 9 }));

  describe('on two nodes of one PostgreSQL', () => {
    const cluster = withPostgres();
    survives({ nodes: 2, rounds: 5, newStore: () => cluster.newUrl() });
  });

  describe(`on two nodes of ${ESDB_NAME}`, () => survives({ nodes: 2, rounds: 3, newStore: newEsdbUrl }));
});
