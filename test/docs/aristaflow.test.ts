import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { InjectedService, TransformingRemoteIterator } from '../../src/index.js';
import { openApp } from '../support/app.js';

describe('the map from AristaFlow', () => {
  it('names only methods that exist', async () => {
    const { app } = await openApp();
    const roots = { app, service: InjectedService.prototype, iterator: TransformingRemoteIterator.prototype };
    const paths = [
      ...readFileSync('docs/aristaflow.md', 'utf8').matchAll(/`((?:app|iterator|service)\.[\w.]+)/g),
    ].map(([, path]) => path);
    const missing = paths.filter(
      (path) => typeof path.split('.').reduce((at, name) => at?.[name], roots) !== 'function',
    );
    expect(missing).to.deep.equal([]);
    expect(paths.length).to.be.above(55);
  });
});
