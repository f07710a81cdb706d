import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { forAllAsync } from '../support/dice.js';
import { outline, releasedTemplate, steps } from '../support/outlines.js';

/** Kills the load once it has acknowledged so many commands, while further ones are under way. */
async function acknowledgedBeforeKill(args, count) {
  const child = spawn(process.execPath, ['test/services/crash-load.js', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [facts, exited] = [[], once(child, 'exit')];
  for await (const line of createInterface(child.stdout))
    if (facts.push(JSON.parse(line)) === count) child.kill('SIGKILL');
  expect((await exited)[1]).to.equal('SIGKILL');
  return facts;
}

async function allInstances(app, s) {
  const items = [];
  for (let page = {}; page.next || !page.items; items.push(...page.items))
    page = await app.instances.list(s, { limit: 1000, after: page.next });
  return items;
}

describe('SIGKILL at 50 random moments under load', () => {
  it('loses no acknowledged command, doubles none, and leaves nothing half done', async function () {
    this.timeout(600_000);
    await forAllAsync(1, async (dice) => {
      const first = await openApp();
      const { id: template } = await releasedTemplate(first.app, first.s, outline(steps('A', 'B')));
      await first.app.close();
      const facts = [];
      for (let round = 0; round < 50; round++)
        facts.push(...(await acknowledgedBeforeKill([first.data, template, round], 1 + dice.below(120))));

      const { app, s } = await openApp({ data: first.data });
      const instances = await Promise.all(
        (await allInstances(app, s)).map(({ id }) => app.instances.get(s, id)),
      );
      const byKey = new Map(instances.map((instance) => [instance.businessKey, instance]));
      expect(byKey.size).to.equal(instances.length).and.to.be.above(200);
      expect(
        facts.filter(({ businessKey, events }) => businessKey && !(byKey.get(businessKey)?.events >= events)),
      ).to.deep.equal([]);
      const stepCount = ({ graph }) => graph.nodes.filter(({ type }) => type === 'step').length;
      expect(
        instances.filter((each) => each.events > 3 || stepCount(each) !== (each.events > 1 ? 4 : 2)),
      ).to.deep.equal([]);

      const released = (await app.revisions.getRevisions(s)).slice(1).map(({ comment }) => comment);
      expect(released).to.include.members(facts.flatMap(({ release }) => release ?? []));
      const names = (await app.resources.getLatestResourceDescriptors(s)).map(({ name }) => name);
      expect(names).to.deep.equal(
        [...new Set(released)].flatMap((comment) => [`${comment}a`, `${comment}b`]).sort(),
      );
      expect(names).to.have.length(2 * released.length);
      expect((await app.maintenance.verify()).entries.map(({ code }) => code)).to.deep.equal(['CHECKED']);
    });
  });
});
