import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { outline } from '../support/outlines.js';
import {
  activity,
  branchWith,
  bytes,
  component,
  id,
  operation,
  png,
  release,
} from '../support/repository.js';

const flask = { id: id(6), name: 'Flask', images: [png(1)] };
const form = { id: id(5), name: 'Form', content: bytes('x') };
const lab = component({ icon: id(6), resources: [id(5)] });

describe('what is outdated', () => {
  for (const [part, outdate] of [
    [flask, (app, s) => app.icons.outdateIcon(s, id(6))],
    [form, (app, s) => app.resources.outdateResource(s, id(5))],
    [lab, (app, s) => app.activities.outdateDefinition(s, id(1))],
    [activity(), (app, s) => app.activities.outdateDefinition(s, id(3))],
  ]) {
    it(`is the same for resolving, binding and checking, at each revision of "${part.name}"`, async () => {
      const { app, s } = await openApp();
      const verdictAt = async (revision) => {
        const { outdated } = await app.activities.resolveActivity(s, id(3), { revision });
        const refusal = await app.templates
          .create(s, outline([{ step: 'A', activity: id(3), revision }]))
          .then(
            () => undefined,
            (error) => error.message,
          );
        if (refusal) expect(refusal).to.contain(`"${part.name}", which is outdated`);
        expect(outdated, `revision ${revision}`).to.deep.equal(refusal ? [part.id] : []);
        return refusal ? 'barred' : 'free';
      };
      const verdicts = (...revisions) => Promise.all(revisions.map(verdictAt));
      await release(app, s, flask, form, lab, operation(), activity());
      const branch = await branchWith(app, s, activity({ id: id(9), name: 'Other' }));
      await release(app, s, { ...part, description: 'second' });
      expect(await verdicts(1, 2)).to.deep.equal(['free', 'free']);

      await outdate(app, s);
      expect(await verdicts(1, 2)).to.deep.equal(['barred', 'barred']);
      const { entries } = await app.revisions.checkBranch(s, branch);
      expect(entries.map(({ subjects }) => subjects[1])).to.deep.equal(
        (await app.activities.resolveActivity(s, id(9), { branch })).outdated,
      );

      await release(app, s, { ...part, description: 'third' });
      expect(await verdicts(1, 2, 3)).to.deep.equal(['free', 'barred', 'free']);
    });
  }
});
