import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { branchWith, bytes, id, png, release, store } from '../support/repository.js';

const families = {
  icon: (app, s) => ({
    sample: (n) => ({ id: id(6), name: 'Thing', images: [png(n, n, n)] }),
    content: (n) => png(n, n, n),
    inBranch: (branch) => app.icons.getDevelopmentIconDescriptor(s, id(6), branch),
    listed: async (branch) => (await app.icons.getDevelopmentIconDescriptors(s, branch))[0],
    inRevision: (revision) => app.icons.getIconDescriptorRevision(s, id(6), revision),
    put: (descriptor, branch) => app.icons.storeDevelopmentIconDescriptor(s, descriptor, branch),
    read: (branch, key = id(6)) => app.icons.getDevelopmentIcon(s, key, null, branch),
  }),
  resource: (app, s) => ({
    sample: (n) => ({ id: id(6), name: 'Thing', content: bytes(`text ${n}`) }),
    content: (n) => bytes(`text ${n}`),
    inBranch: (branch) => app.resources.getDevelopmentResourceDescriptor(s, id(6), branch),
    listed: async (branch) => (await app.resources.getDevelopmentResourceDescriptors(s, branch))[0],
    inRevision: (revision) => app.resources.getResourceDescriptorRevision(s, id(6), revision),
    put: (descriptor, branch) =>
      app.resources.storeDevelopmentResourceDescriptor(s, descriptor, null, branch),
    read: (branch, key = id(6)) => app.resources.getDevelopmentResource(s, key, branch),
  }),
};

for (const [type, family] of Object.entries(families)) {
  describe(`the descriptor of a${type === 'icon' ? 'n' : ''} ${type}`, () => {
    async function opened() {
      const { app, s } = await openApp();
      return { app, s, ...family(app, s) };
    }

    it("brings its content from another branch, in place of the target's, also after that was released", async () => {
      const { app, s, sample, content, inBranch, listed, put, read } = await opened();
      const source = await branchWith(app, s, sample(1));
      const [empty, filled, late] = [
        await branchWith(app, s),
        await branchWith(app, s, sample(2)),
        await branchWith(app, s),
      ];
      const descriptor = JSON.parse(JSON.stringify(await inBranch(source)));
      await put(descriptor, empty);
      await put(await listed(source), filled);
      await app.revisions.releaseBranch(s, source);
      await release(app, s, sample(3));
      await put(descriptor, late);
      for (const branch of [empty, filled, late]) expect(await read(branch)).to.deep.equal(content(1));
    });

    it('brings its content from a revision, and from a branch that has not changed it', async () => {
      const { app, s, sample, content, inBranch, inRevision, put, read } = await opened();
      await release(app, s, sample(1));
      const stale = await branchWith(app, s);
      await release(app, s, sample(2));
      for (const descriptor of [await inRevision(1), await inBranch(stale)]) {
        const branch = await branchWith(app, s, sample(3));
        await put(descriptor, branch);
        expect(await read(branch)).to.deep.equal(content(1));
      }
    });

    it('leaves the content alone if it was read in the same branch, or written by hand', async () => {
      const { app, s, sample, content, inBranch, put, read } = await opened();
      await release(app, s, sample(1));
      const branch = await branchWith(app, s);
      const before = await inBranch(branch);
      await store(app, s, branch, sample(2));
      const bare = { id: id(6), name: 'Thing' };
      for (const descriptor of [before, bare, { ...bare, state: 'OUTDATED', revision: 7, branch: 'x' }]) {
        await put(descriptor, branch);
        expect(await read(branch)).to.deep.equal(content(2));
      }
    });

    it('starts a new entity under a new ID', async () => {
      const { app, s, sample, inBranch, put, read } = await opened();
      const [source, target] = [await branchWith(app, s, sample(1)), await branchWith(app, s)];
      await put({ ...(await inBranch(source)), id: id(7) }, target);
      await failure(read(target, id(7)), 'UNKNOWN_ENTITY', /has no/);
    });

    it('is refused if the content that it describes is gone', async () => {
      const { app, s, sample, inBranch, put } = await opened();
      const [source, target] = [await branchWith(app, s, sample(1)), await branchWith(app, s)];
      const descriptor = await inBranch(source);
      await store(app, s, source, sample(2));
      await failure(put(descriptor, target), 'INVALID_STATE', /from branch 1: that content has changed/);
      await app.revisions.removeBranch(s, source);
      await failure(put(descriptor, target), 'INVALID_STATE', /that branch was removed/);
      expect(await app.revisions.diffBranch(s, target)).to.deep.equal([]);
    });
  });
}

describe('content that is passed with a resource', () => {
  it('wins, wherever the descriptor was read', async () => {
    const { app, s } = await openApp();
    const { sample, inBranch, read } = families.resource(app, s);
    const [source, target] = [await branchWith(app, s, sample(1)), await branchWith(app, s)];
    const descriptor = await inBranch(source);
    await app.revisions.removeBranch(s, source);
    await app.resources.storeDevelopmentResourceDescriptor(s, descriptor, bytes('new'), target);
    expect(await read(target)).to.deep.equal(bytes('new'));
  });
});
