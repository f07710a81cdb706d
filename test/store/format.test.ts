import { expect } from 'chai';
import { EVENT_FORMATS, upgraded } from '../../src/domain/events.js';
import { FORMAT_VERSION } from '../../src/store/format.js';
import { openApp, withStore } from '../support/app.js';
import { expectGolden, GOLDEN_LOG, goldenCopy } from '../support/golden.js';
import { wholeLog } from './contract.js';

describe('the stored format', () => {
  for (let format = 1; format <= FORMAT_VERSION; format++) {
    it(`of version ${format} opens with the views that it had, and its instance can be finished`, async () => {
      const { app, s } = await openApp({ data: goldenCopy(format), ...GOLDEN_LOG });
      await expectGolden(app, format);
      const [{ id }] = (await app.instances.list(s, { businessKey: 'running' })).items;
      await app.instances.undoChange(s, id);
      for (const step of ['A', 'Z', 'Adopted']) await app.instances.completeStep(s, id, step);
      expect((await app.instances.get(s, id)).state).to.equal('finished');
    });
  }

  it('has every type of event in its golden log', async () => {
    const types = (await withStore(goldenCopy(FORMAT_VERSION), wholeLog)).map(({ type }) => type);
    expect([...new Set(types)]).to.have.members(Object.keys(EVENT_FORMATS));
  });

  it('reads an older version of an event through each upgrade in turn', () => {
    const format = { version: 3, upgrades: { 1: (data) => `${data}, 2`, 2: (data) => `${data}, 3` } };
    expect([1, 2, 3].map((version) => upgraded(format, version, 'as stored'))).to.deep.equal([
      'as stored, 2, 3',
      'as stored, 3',
      'as stored',
    ]);
  });
});
