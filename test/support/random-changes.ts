import { between, choice, loop, outline, parallel, randomFlow } from './outlines.js';

export const DATA = [
  { name: 'a', type: 'integer', input: true },
  { name: 'b', type: 'integer' },
  { name: 'c', type: 'integer' },
];

function randomAccess(dice) {
  const uses = (chance) =>
    dice.chance(chance) ? [{ name: dice.pick(DATA).name, optional: dice.chance(0.3) }] : [];
  return { reads: uses(0.3), writes: uses(0.4) };
}

export function randomOutline(dice, size, withData) {
  return withData
    ? outline(
        randomFlow(dice, size, () => randomAccess(dice)),
        { data: DATA },
      )
    : outline(randomFlow(dice, size));
}

/** Writes every output, so that the oracle knows what has a value. */
export const outputsFor = ({ writes = [] }) => Object.fromEntries(writes.map(({ element }) => [element, 1]));

/** A change of any kind, which may well be impossible. */
export function randomChange(dice, { nodes, edges }, name, withData) {
  const any = (...types) =>
    (dice.pick(nodes.filter(({ type }) => types.length === 0 || types.includes(type))) ?? nodes[0]).id;
  const edge = (...types) => {
    const { from, to } = dice.pick(edges.filter(({ type }) => types.includes(type))) ?? edges[0];
    return { from, to };
  };
  const gap = () => edge('control', 'loop');
  const step = () => ({ step: name, ...(withData && randomAccess(dice)) });
  const block = () =>
    dice.pick([
      parallel([], [step()]),
      choice(`${name}?`, { a: [], b: [step()] }),
      loop(`${name}?`, [], [step()]),
    ]);
  const dataEdge = () => ({
    node: any('step'),
    access: dice.pick(['read', 'write']),
    element: dice.pick(DATA).name,
  });
  const syncEdge = () => ({
    type: 'AddSyncEdge',
    from: any('step', 'loopEnd', 'xorJoin'),
    to: any('step', 'loopStart', 'xorSplit'),
  });
  const isEmpty = ({ id, partner }) =>
    partner && edges.every(({ from, to }) => from !== id || to === partner);
  const split = any('andSplit', 'xorSplit');
  const isChoice = nodes.find(({ id }) => id === split).type === 'xorSplit';
  return dice.pick([
    () => between([any()], [any()], step()),
    () => between([any('step')], [any('step')], step()),
    () => ({ type: 'InsertSerial', ...gap(), step: step() }),
    () => ({ type: 'DeleteStep', node: any('step') }),
    () => ({ type: 'MoveStep', node: any('step'), ...gap() }),
    () => ({ type: 'ReplaceStep', node: any('step'), step: step() }),
    () => ({
      type: 'InsertBlock',
      ...gap(),
      block: block(),
    }),
    () => ({ type: 'InsertBlock', ...gap(), block: choice(name, { a: [], b: [] }) }),
    () => ({ type: 'Surround', first: any(), block: block() }),
    () => ({ type: 'RemoveEmptyBlock', node: (nodes.find(isEmpty) ?? nodes[0]).id }),
    () => ({ type: 'AddBranch', node: split, label: isChoice ? name : undefined, flow: [step()] }),
    () => ({ type: 'RemoveBranch', node: any('step') }),
    ...[syncEdge, syncEdge, syncEdge, syncEdge],
    () => ({ type: 'RemoveSyncEdge', ...edge('sync') }),
    ...(withData
      ? [() => ({ type: 'AddDataEdge', ...dataEdge() }), () => ({ type: 'RemoveDataEdge', ...dataEdge() })]
      : []),
  ])();
}
