export const steps = (...names) => names.map((step) => ({ step }));
export const outline = (flow, more = {}) => ({ name: 'Test', flow, ...more });
export const parallel = (...branches) => ({ parallel: branches });
export const choice = (name, branches) => ({
  choice: name,
  branches: Object.entries(branches).map(([label, flow]) => ({ label, flow })),
});
export const loop = (name, body, redo = []) => ({ loop: name, body, redo });
export const between = (preds, succs, step = 'X') => ({
  type: 'InsertBetweenNodeSets',
  preds,
  succs,
  step: typeof step === 'string' ? { step } : step,
});

/** The states of the named nodes that are not waiting. */
export function statesOf({ graph }) {
  const shown = graph.nodes.filter(
    ({ type, name, state }) => name && !['start', 'end'].includes(type) && state !== 'NOT_ACTIVATED',
  );
  return Object.fromEntries(shown.map(({ name, state }) => [name, state]));
}

/** A process in one line, such as `A (B | C) Q(yes: D | no: ) L(E / F) B>C`. */
export function sketch({ flow, sync }) {
  const names = new Map();
  const line = (blocks) => blocks.map(one).join(' ');
  const one = ({ type, id, name, branches, body, redo }) => {
    names.set(id, name);
    if (type === 'parallel') return `(${branches.map(line).join(' | ')})`;
    if (type === 'choice')
      return `${name}(${branches.map((branch) => `${branch.label}: ${line(branch.flow)}`).join(' | ')})`;
    return type === 'loop' ? `${name}(${line(body)} / ${line(redo)})` : name;
  };
  return [line(flow), ...sync.map(({ from, to }) => `${names.get(from)}>${names.get(to)}`)]
    .join(' ')
    .replace(/ +/g, ' ');
}

export const nodeNamed = ({ graph }, name) => graph.nodes.find((node) => node.name === name);

export async function releasedTemplate(app, s, source) {
  return app.templates.release(s, (await app.templates.create(s, source)).id);
}

export async function startedInstance(app, s, source, options) {
  return (await app.instances.start(s, (await releasedTemplate(app, s, source)).id, options)).id;
}

/** A random flow of about `size` blocks. `dress` may add to each step and decision. */
export function randomFlow(dice, size, dress = () => ({}), prefix = '') {
  let count = 0;
  const flow = (min, depth) => dice.times(min, count < size ? 2 : min, () => block(depth));
  const block = (depth) => {
    const name = `${prefix}n${++count}`;
    const kind =
      depth > 2 || count > size
        ? 'step'
        : dice.pick(['step', 'step', 'parallel', 'parallel', 'choice', 'loop']);
    if (kind === 'step') return { step: name, ...dress('step') };
    if (kind === 'parallel') return { key: name, ...parallel(flow(1, depth + 1), flow(0, depth + 1)) };
    if (kind === 'choice') return choice(name, { a: flow(1, depth + 1), b: flow(0, depth + 1) });
    return loop(name, flow(1, depth + 1), flow(0, depth + 1));
  };
  return dice.times(1, 3, () => block(0));
}
