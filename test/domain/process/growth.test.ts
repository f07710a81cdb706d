import { expect } from 'chai';
import { undoChange } from '../../../src/domain/process/changes/adapting.js';
import { patchBetween, patched } from '../../../src/domain/process/model/patch.js';
import { newestOf } from '../../../src/domain/process/versions/template.js';
import { Structure } from '../../../src/domain/process/model/structure.js';
import { onCleanup } from '../../support/app.js';
import { TemplateBench, unlessRefused } from '../../support/bench.js';
import { forAll } from '../../support/dice.js';
import { between, outline, parallel, steps } from '../../support/outlines.js';
import { randomChange, randomOutline } from '../../support/random-changes.js';

const many = (count) => steps(...Array.from({ length: count }, (_, n) => `S${n}`));
const bytesOf = (data) => JSON.stringify(data).length;

describe('a list of changes', () => {
  it('has the effect of its changes one by one', () => {
    forAll(150, (dice) => {
      const source = randomOutline(dice, 8, true);
      const [single, whole] = [new TemplateBench(source), new TemplateBench(source)];
      const accepted = dice
        .times(12, 12, (n) => n)
        .flatMap((n) => {
          const change = randomChange(dice, single.graph, `x${n}`, true);
          return unlessRefused(() => single.change(change)) ? change : [];
        });
      whole.change(...accepted);
      expect(whole.graph).to.deep.equal(single.graph);
    });
  });

  it('works out the structure of a large process once', () => {
    const template = new TemplateBench(outline(many(3000)));
    const changes = many(200).flatMap(({ step }, n) => [
      { type: 'InsertSerial', from: step, to: `S${n + 1}`, step: { step: `X${n}` } },
      { type: 'DeleteStep', node: `S${n + 1000}` },
    ]);
    const { addBlock } = Structure.prototype;
    let added = 0;
    Structure.prototype.addBlock = function (...given) {
      added++;
      addBlock.apply(this, given);
    };
    onCleanup(() => (Structure.prototype.addBlock = addBlock));
    expect(template.check(...changes).ok).to.equal(true);
    expect(added).to.be.within(3000, 6000);
  });
});

describe('the event of a change', () => {
  it('has a size that does not depend on the process', () => {
    const changes = [
      { type: 'InsertSerial', from: 'S3', to: 'S4', step: { step: 'X' } },
      between(['S0'], ['Last'], 'Y'),
      { type: 'MoveStep', node: 'S1', from: 'S6', to: 'S7' },
      { type: 'AddDataElement', element: { name: 'x', type: 'json' } },
    ];
    const sizes = [10, 500].map((count) => {
      const wide = parallel(...many(count).map(({ step }) => steps(`${step}'`)));
      const template = new TemplateBench(outline([wide, ...many(count), ...steps('Last')]));
      const instance = template.start();
      const own = changes.map((change) => bytesOf(instance.change(change)));
      return [
        ...own,
        bytesOf(undoChange(instance.case)),
        ...changes.map((change) => bytesOf(template.change(change))),
      ];
    });
    sizes[1].forEach((size, index) => expect(size).to.be.below(sizes[0][index] * 1.2));
  });

  it('gives the changed process back exactly', () => {
    const stored = (value) => JSON.parse(JSON.stringify(value));
    forAll(100, (dice) => {
      const template = new TemplateBench(randomOutline(dice, 8, true));
      const first = newestOf(template.state);
      for (let n = 0; n < 8; n++)
        unlessRefused(() => template.change(randomChange(dice, template.graph, `x${n}`, true)));
      const last = stored(newestOf(template.state));
      for (const [before, after] of [
        [first, last],
        [last, first],
      ])
        expect(stored(patched(before, stored(patchBetween(before, after))))).to.deep.equal(after);
    });
  });
});
