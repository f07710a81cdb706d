import { expect } from 'chai';
import { draw } from '../../../src/cli/draw.js';
import { TemplateBench } from '../../support/bench.js';
import { codesOf } from '../../support/failure.js';
import {
  between,
  choice,
  loop,
  nodeNamed,
  outline,
  parallel,
  statesOf,
  steps,
} from '../../support/outlines.js';

const template = (...flow) => new TemplateBench(outline(flow));
const drawing = ({ graph }) =>
  draw(graph)
    .replace(/ \[\d+\]/g, '')
    .replace(/^ {2}/gm, '')
    .split('\n');

describe('InsertBetweenNodeSets', () => {
  it('wraps the shortest run that covers the nodes', () => {
    const process = template(...steps('A', 'B', 'C', 'D'));
    process.change(between(['A'], ['C']));
    expect(drawing(process)).to.deep.equal([
      'Start',
      'parallel',
      '  branch 1:',
      '    A',
      '    B',
      '    C',
      '  branch 2:',
      '    X',
      'D',
      'End',
      'sync: A -> X',
      'sync: X -> C',
    ]);
  });

  it('stretches the run to a border node, and draws no sync edge to it', () => {
    const process = template(loop('L', steps('A', 'B', 'C')));
    process.change(between([nodeNamed(process, 'L').partner], ['B']));
    expect(
      drawing(process)
        .slice(3)
        .map((line) => line.trim())
        .join(' '),
    ).to.equal('parallel branch 1: A B branch 2: X C End sync: X -> B');
  });

  it('inserts into an empty process', () => {
    const process = template();
    process.change(between([], []));
    expect(statesOf(process.start().view)).to.deep.equal({ X: 'ACTIVATED' });
  });

  it('takes preds and succs in different branches', () => {
    const process = template(
      parallel(steps('A'), steps('B')),
      choice('C', { yes: steps('D'), no: steps('E') }),
    );
    expect(process.check(between(['B'], ['A']), between(['E'], ['D'], 'Y')).ok).to.equal(true);
  });

  it('reports every problem', () => {
    const report = template(...steps('A', 'B')).check(between([2, 'B'], [1, 'A', 'B']), between([99], ['Z']));
    expect(codesOf(report)).to.deep.equal([
      'BORDER',
      'BORDER',
      'CYCLE',
      'CYCLE',
      'UNKNOWN_NODE',
      'UNKNOWN_NODE',
    ]);
  });

  it('sees a cycle through a sync edge', () => {
    const process = new TemplateBench(
      outline([parallel(steps('A'), steps('B'))], { sync: [{ from: 'A', to: 'B' }] }),
    );
    expect(codesOf(process.check(between(['B'], ['A'])))).to.deep.equal(['CYCLE']);
  });

  it('names the loop node to use instead', () => {
    const process = template({ step: 'A' }, loop('L', steps('B')), { step: 'C' });
    const { id: end, partner: start } = nodeNamed(process, 'L');
    expect(process.check(between(['A'], ['B'])).entries[0].message).to.contain(
      `loop's start, node ${start},`,
    );
    expect(process.check(between(['B'], ['C'])).entries[0].message).to.contain(`loop's end, node ${end},`);
  });

  describe('on an instance', () => {
    it('sends a succ that was only activated back to waiting', () => {
      const instance = template(...steps('A', 'B'))
        .start()
        .complete('A');
      instance.change(between(['A'], ['B']));
      expect(statesOf(instance.view)).to.deep.equal({ A: 'COMPLETED', X: 'ACTIVATED' });
    });

    it('refuses a running succ, with the remedy', () => {
      const instance = template(...steps('A', 'B'))
        .start()
        .complete('A')
        .start('B');
      expect(instance.check(between(['A'], ['B'])).entries.map(({ message }) => message)).to.deep.equal([
        '"B" (node 4) is already running, but would have had to wait for "X" (node 1000000001). Reset it, or choose a later step.',
      ]);
    });

    it('skips a step that is put into a skipped branch', () => {
      const instance = template(choice('C', { yes: steps('A', 'B'), no: steps('D') }))
        .start()
        .decide('C', 'no');
      instance.change(between(['A'], ['B']));
      expect(statesOf(instance.view)).to.include({ X: 'SKIPPED', D: 'ACTIVATED' });
    });

    it('changes the new pass of a loop, but puts nothing before a loop that has gone round', () => {
      const instance = template({ step: 'A' }, loop('L', steps('B', 'C')))
        .start()
        .complete('A');
      expect(instance.check(between(['A'], ['L'])).ok).to.equal(true);
      instance.complete('B').complete('C').decide('L', 'repeat');
      expect(instance.check(between(['A'], ['L'])).entries[0].message).to.match(/already gone round/);
      expect(instance.check(between(['B'], ['C'])).ok).to.equal(true);
    });

    it('leaves a finished instance alone', () => {
      const instance = template(...steps('A'))
        .start()
        .complete('A');
      expect(codesOf(instance.check(between(['A'], [])))).to.deep.equal(['INSTANCE_ENDED']);
    });
  });
});
