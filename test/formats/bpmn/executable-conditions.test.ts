import { expect } from 'chai';
import { CAMUNDA_7, CAMUNDA_8, executed, FLOWABLE, model, node, when } from '../../support/bpmn.js';

const THREE_WAYS = 's x1 A e, x1 B e, x1 C e';
const codesIn = ({ entries }) =>
  entries.flatMap(({ severity, code }) => (severity === 'warning' ? code : []));

/** The keys of the nodes at which an instance stands, with ! for a failed one. */
const placeOf = ({ graph }) =>
  graph.nodes.flatMap(({ key, state }) => ({ ACTIVATED: key, FAILED: `${key}!` })[state] ?? []).join();

async function placesFor(file, values, move = (instance) => instance) {
  const places = [];
  for (const n of values) places.push(placeOf(move((await executed(file)).start({ n }))));
  return places;
}

describe('the conditions of an executable file', () => {
  for (const [language, vendor, written] of [
    ['EL', CAMUNDA_7, (text) => when(`\${${text}}`)],
    ['FEEL', CAMUNDA_8, (text) => when(`=${text} // why`)],
  ]) {
    it(`in ${language} are tried in the order of the file, and fail if none holds`, async () => {
      const x1 = node('exclusiveGateway', 'x1', '', '', '<outgoing>x1_C</outgoing><outgoing>x1_B</outgoing>');
      const file = model(vendor, THREE_WAYS, {
        x1,
        x1_A: written('n > 2'),
        x1_B: written('n > 1'),
        x1_C: written('n > 0'),
      });
      expect(await placesFor(file, [3, 2, 1, 0])).to.deep.equal(['A', 'B', 'C', 'x1!']);
    });

    it(`in ${language} keep their order where only some ways merge`, async () => {
      const file = model(vendor, 's x1 A D e, x1 B e, x1 C D', {
        x1_A: written('n > 2'),
        x1_B: written('n > 1'),
        x1_C: written('n > 0'),
      });
      expect(await placesFor(file, [3, 2, 1])).to.deep.equal(['A', 'B', 'C']);
    });

    it(`in ${language} leave a loop only by a flow that holds`, async () => {
      const file = model(vendor, 's A x1 B e, x1 A', { x1_B: written('n > 2'), x1_A: written('n > 1') });
      expect(await placesFor(file, [3, 2, 1], (instance) => instance.complete('A'))).to.deep.equal([
        'B',
        'A',
        'x1!',
      ]);
    });

    it(`in ${language} go round a loop by default`, async () => {
      const file = model(vendor, 's A x1 B e, x1 A', {
        x1: '<exclusiveGateway id="x1" default="x1_A"/>',
        x1_B: written('n > 2'),
      });
      expect(await placesFor(file, [3, 2], (instance) => instance.complete('A'))).to.deep.equal(['B', 'A']);
    });

    it(`in ${language} guard a gateway's only flow`, async () => {
      expect(await placesFor(model(vendor, 's x1 A e', { x1_A: written('n > 0') }), [1, 0])).to.deep.equal([
        'A',
        'x1!',
      ]);
    });
  }

  it('stay as they are written in a loop with two opposite ones', async () => {
    const { outline } = await executed(
      model(CAMUNDA_7, 's A x1 e, x1 A', { x1_e: when('${ok}'), x1_A: when('${!ok}') }),
    );
    expect(outline.flow[0].repeatIf).to.equal('${!ok}');
  });

  it('may be constants', async () => {
    const file = model(CAMUNDA_7, 's x1 A e, x1 B e', { x1_A: when('${false}'), x1_B: when('#{true}') });
    expect(await placesFor(file, [0])).to.deep.equal(['B']);
  });

  it('hold where a flow has none, at its place in the order', async () => {
    const file = model(FLOWABLE, THREE_WAYS, { x1_A: when('${n > 1}'), x1_C: when('${n > 0}') });
    expect(await placesFor(file, [2, 1])).to.deep.equal(['A', 'B']);
    expect(codesIn(await executed(file))).to.deep.equal(['NO_CONDITION']);
  });

  for (const [what, condition] of [
    ['a call of a bean', when('${rules.allow(n)}')],
    ['a script', when('n > 1', 'language="javascript"')],
    ['plain text', when('yes')],
    ['a text with EL in it', when('${a} && ${b}')],
  ]) {
    it(`leave the choice to a person if one is ${what}`, async () => {
      const file = model(CAMUNDA_7, 's x1 A e, x1 B e', { x1_A: when('${n > 0}'), x1_B: condition });
      expect([await placesFor(file, [1]), codesIn(await executed(file))]).to.deep.equal([
        ['x1'],
        ['MANUAL_DECISION'],
      ]);
    });
  }

  it("are FEEL in a file of no engine, unless they are a drawing's captions", async () => {
    const places = (a, b) =>
      placesFor(model('urn:tool', 's x1 A e, x1 B e', { x1_A: when(a), x1_B: when(b) }), [true]);
    expect(
      [await places('n', 'not(n)'), await places('Yes', 'No'), await places('in stock', 'sold out')].flat(),
    ).to.deep.equal(['A', 'x1', 'x1']);
  });

  it('repeat a task with a loop marker, which keeps its key', async () => {
    const marker =
      '<standardLoopCharacteristics testBefore="true"><loopCondition>${n > 0}</loopCondition></standardLoopCharacteristics>';
    const file = model(CAMUNDA_7, 's A B e', { A: node('task', 'A', '', '', marker) });
    expect(await placesFor(file, [1, 0])).to.deep.equal(['A', 'B']);
  });

  it('skip a task only in an instance that allows skipping', async () => {
    const file = model(FLOWABLE, 's A B e', { A: node('userTask', 'A', 'v:skipExpression="${n > 0}"') });
    const allowed = (await executed(file)).start({ n: 1, _FLOWABLE_SKIP_EXPRESSION_ENABLED: true });
    expect([placeOf(allowed), ...(await placesFor(file, [1]))]).to.deep.equal(['B', 'A']);
  });
});
