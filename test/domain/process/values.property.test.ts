import { expect } from 'chai';
import { setData } from '../../../src/domain/process/running/setting-data.js';
import { TemplateBench, unlessRefused } from '../../support/bench.js';
import { forAll, tally } from '../../support/dice.js';
import { outline, randomFlow } from '../../support/outlines.js';
import { randomChange } from '../../support/random-changes.js';

const NAMES = ['x', 'y', 'z'];

describe('random open processes with computed steps', () => {
  it('always fit their own history, whatever is changed or corrected', () => {
    const met = tally();
    forAll(150, (dice) => {
      const sum = () => `\${${dice.pick(NAMES)} + ${dice.below(3)}}`;
      const terms = () =>
        dice.pick([
          { compute: { [dice.pick(NAMES)]: sum() } },
          { reads: [dice.pick(NAMES)], inputs: { given: sum() } },
          { reads: [dice.pick(NAMES)], outputs: { [dice.pick(NAMES)]: sum() } },
          {},
        ]);
      const instance = new TemplateBench(outline(randomFlow(dice, 7, terms), { open: true })).start({ x: 1 });
      for (let n = 0; n < 14 && instance.view.state === 'running'; n++) {
        const { from, to } = dice.pick(instance.graph.edges.filter(({ type }) => type === 'control'));
        const computing = {
          type: 'InsertSerial',
          from,
          to,
          step: { step: `c${n}`, compute: { [dice.pick(NAMES)]: sum() } },
        };
        const changed = unlessRefused(() =>
          instance.change(dice.chance(0.6) ? computing : randomChange(dice, instance.graph, `x${n}`)),
        );
        if (changed?.transitions.some(({ backdated }) => backdated)) met.backdated++;
        if (instance.view.state !== 'running') break;
        const values = { [dice.pick(NAMES)]: dice.pick([null, 1, 5]) };
        if (dice.chance(0.2)) instance.act(setData, values);
        const node = dice.pick(instance.graph.nodes.filter(({ state }) => state === 'ACTIVATED'));
        if (node.type === 'step') instance.complete(node.id, values);
        else instance.decide(node.id, dice.pick(node.work.labels));
        if (instance.view.state !== 'running') break;
        const { entries, outcome } = instance.plan();
        expect(entries).to.deep.equal([]);
        expect(outcome.effects().transitions).to.deep.equal([]);
        expect(Object.fromEntries(instance.replayedData())).to.deep.equal(instance.view.data);
      }
    });
    expect(met.backdated).to.be.above(20);
  });
});
