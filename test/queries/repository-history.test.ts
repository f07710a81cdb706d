import { expect } from 'chai';
import { FakeClock } from '../../src/testing/index.js';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { branchWith, bytes, component, id, release } from '../support/repository.js';

const line = ({ agent, action, name, branch, revision }) =>
  [agent, action, name, branch && `b${branch}`, revision !== undefined && `r${revision}`]
    .filter(Boolean)
    .join(' ');

async function worked() {
  const clock = new FakeClock();
  const { app, s } = await openApp({ clock });
  const bob = app.localSession('bob', { position: 'QA' });
  const first = await branchWith(app, s, component(), { id: id(5), name: 'Form', content: bytes('x') });
  const second = await branchWith(app, bob, component({ name: 'Draft', group: 'mine' }));
  await app.revisions.releaseBranch(bob, first);
  await app.revisions.updateBranch(bob, second, true);
  await app.activities.revertDevelopmentDefinition(bob, id(1), second);
  await app.revisions.removeBranch(s, second);
  clock.advance(1000);
  await app.resources.outdateResource(bob, id(5));
  const lines = async (options) => (await app.revisions.getHistory(s, options)).items.map(line).reverse();
  return { app, s, lines };
}

describe("the repository's history", () => {
  it('tells who did what and when, also after a rebuild', async () => {
    const { app, s, lines } = await worked();
    await app.projections.rebuild();
    expect(await lines()).to.deep.equal([
      ...['ada created b1 r0', 'ada stored Lab b1', 'ada stored Form b1'],
      ...['bob created b2 r0', 'bob stored Draft b2'],
      ...['bob released b1 r1', 'bob released Lab b1 r1', 'bob released Form b1 r1'],
      ...['bob forced b2 r1', 'bob forced Lab b2 r1', 'bob reverted Lab b2', 'ada removed b2'],
      'bob outdated Form r1',
    ]);
    const [{ position, ...newest }, removal] = (await app.revisions.getHistory(s)).items;
    expect(newest).to.deep.equal({
      ...{ at: '2026-01-01T00:00:01.000Z', agent: 'bob', agentPosition: 'QA' },
      ...{ action: 'outdated', id: id(5), type: 'resource', name: 'Form', revision: 1 },
    });
    expect(removal).to.have.keys('position', 'at', 'agent', 'action', 'branch');
    expect(position).to.be.above(removal.position);
  });

  it('is filtered by entity, branch, agent and action', async () => {
    const { lines } = await worked();
    expect(await lines({ id: id(5).toUpperCase() })).to.deep.equal([
      'ada stored Form b1',
      'bob released Form b1 r1',
      'bob outdated Form r1',
    ]);
    expect(await lines({ branch: 2, agent: 'ada' })).to.deep.equal(['ada removed b2']);
    expect(await lines({ id: id(1), action: 'stored' })).to.deep.equal([
      'ada stored Lab b1',
      'bob stored Draft b2',
    ]);
    await failure(lines({ action: 'eaten' }), 'INVALID_INPUT', /action/);
  });

  it('is paged without a gap, also within one release', async () => {
    const { app, s } = await worked();
    await release(app, s);
    const items = [];
    let after;
    do {
      const page = await app.revisions.getHistory(s, { limit: 2, after });
      items.push(...page.items);
      after = page.next;
    } while (after);
    expect(items)
      .to.deep.equal((await app.revisions.getHistory(s)).items)
      .and.to.have.length(15);
  });
});
