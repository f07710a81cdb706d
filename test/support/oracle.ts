// A second, naive reading of the rules, to judge the engine by. It knows only the public graph, shares no code
// with src/, and finds what fires by trying every node until nothing changes.

const OVER = ['COMPLETED', 'SKIPPED'];

export class Oracle {
  /** `extra` edges make their target wait, as sync edges do. */
  constructor({ nodes, edges }, extra = []) {
    this.nodes = nodes;
    this.edges = [...edges, ...extra.map((edge) => ({ ...edge, type: 'sync' }))];
    this.byId = new Map(nodes.map((node) => [node.id, node]));
    this.into = new Map(
      nodes.map(({ id }) => [id, this.edges.filter(({ to, type }) => to === id && type !== 'loop')]),
    );
  }

  outOf(id) {
    return this.edges.filter(({ from, type }) => from === id && type !== 'sync');
  }

  /** The nodes behind an edge, over control edges, up to `stop`. */
  region(edge, stop) {
    const found = new Set(edge.type === 'control' && edge.to !== stop ? [edge.to] : []);
    for (const id of found) {
      for (const { to, type } of this.outOf(id)) if (type === 'control' && to !== stop) found.add(to);
    }
    return [...found];
  }

  loopParts(start) {
    const end = this.byId.get(start).partner;
    const repeat = this.outOf(end).find(({ label }) => label === 'repeat');
    return { end, body: this.region(this.outOf(start)[0], end), redo: this.region(repeat) };
  }

  reaches(from, to) {
    const found = new Set([to]);
    for (const id of found) for (const edge of this.into.get(id)) found.add(edge.from);
    return found.has(from);
  }

  /** A name for the innermost loop part that a node counts in. */
  scope(id, side) {
    const { type, partner } = this.byId.get(id);
    if (type === 'loopStart' && side === 'pred') return `body ${id}`;
    if (type === 'loopEnd' && side === 'succ') return `body ${partner}`;
    const parts = this.nodes
      .filter((node) => node.type === 'loopStart')
      .flatMap((node) =>
        ['body', 'redo'].map((part) => [`${part} ${node.id}`, this.loopParts(node.id)[part]]),
      )
      .filter(([, members]) => members.includes(id));
    return parts.sort(([, a], [, b]) => a.length - b.length)[0]?.[0] ?? 'top';
  }

  /** A marking maps node IDs to states, and has no entry for a node that waits. */
  initial() {
    return this.settle({}).marking;
  }

  /** Also gives the starts of the loops that went round. */
  settle(marking) {
    const rounds = [];
    for (let changed = true; changed;) {
      changed = false;
      for (const { id, type } of this.nodes) {
        const lets = (edge) =>
          edge.label === 'repeat' && this.byId.get(edge.from).type === 'loopEnd'
            ? marking[edge.from] === 'RUNNING'
            : OVER.includes(marking[edge.from]);
        if (!marking[id] && this.into.get(id).every(lets)) {
          marking[id] = ['step', 'xorSplit', 'loopEnd'].includes(type) ? 'ACTIVATED' : 'COMPLETED';
          changed = true;
        }
        if (type !== 'loopEnd' || marking[id] !== 'RUNNING') continue;
        const start = this.byId.get(id).partner;
        const { body, redo } = this.loopParts(start);
        if (!redo.every((member) => OVER.includes(marking[member]))) continue;
        for (const member of [id, ...body, ...redo]) delete marking[member];
        rounds.push(start);
        changed = true;
      }
    }
    return { marking, rounds };
  }

  actions(marking) {
    return this.nodes.flatMap(({ id, type }) => {
      if (type === 'step') {
        const verb = { ACTIVATED: 'start', RUNNING: 'complete' }[marking[id]];
        return verb ? [{ verb, node: id }] : [];
      }
      return marking[id] === 'ACTIVATED'
        ? this.outOf(id).map(({ label }) => ({ verb: 'decide', node: id, label }))
        : [];
    });
  }

  perform(before, { verb, node, label }) {
    const { type, partner } = this.byId.get(node);
    const runs = verb === 'start' || (type === 'loopEnd' && label === 'repeat');
    const marking = { ...before, [node]: runs ? 'RUNNING' : 'COMPLETED' };
    if (verb === 'decide' && !runs) {
      for (const edge of this.outOf(node).filter((other) => other.label !== label)) {
        for (const id of this.region(edge, type === 'xorSplit' ? partner : undefined))
          marking[id] = 'SKIPPED';
      }
    }
    return this.settle(marking);
  }

  isFinished(marking) {
    return marking[this.nodes.find(({ type }) => type === 'end').id] === 'COMPLETED';
  }

  /** Every reachable state, with the data surely written by then. Starting and completing count as one move. */
  explore(marking = this.initial(), written = []) {
    const keyOf = (state) => JSON.stringify([this.nodes.map(({ id }) => state.marking[id]), state.written]);
    const first = { marking, written: written.toSorted(), before: [] };
    const states = new Map([[keyOf(first), first]]);
    for (const state of states.values()) {
      for (const action of this.actions(state.marking)) {
        const move = action.verb === 'decide' ? action : { ...action, verb: 'complete' };
        const writes = (this.byId.get(move.node).writes ?? []).filter(({ optional }) => !optional);
        const next = {
          marking: this.perform(state.marking, move).marking,
          written: [...new Set([...state.written, ...writes.map(({ element }) => element)])].sort(),
          before: [],
        };
        if (!states.has(keyOf(next))) states.set(keyOf(next), next);
        states.get(keyOf(next)).before.push(state);
      }
    }
    return [...states.values()];
  }

  /** The states from which the end cannot be reached. */
  stuck(states) {
    const fine = new Set(states.filter(({ marking }) => this.isFinished(marking)));
    for (const state of fine) for (const earlier of state.before) fine.add(earlier);
    return states.filter((state) => !fine.has(state));
  }

  /** The history after an action. A pass that ends leaves only the fact that its loop was entered. */
  extend(history, action, rounds) {
    let entries = [...history, action];
    for (const start of rounds) {
      const { end, body, redo } = this.loopParts(start);
      const isInside = ({ node }) => [start, end, ...body, ...redo].includes(node);
      const first = entries.findIndex(isInside);
      entries = entries.flatMap((entry, index) => {
        if (index === first) return { verb: 'enter', node: start };
        return isInside(entry) ? [] : entry;
      });
    }
    return entries;
  }

  /** The marking and history after a history, or undefined if it cannot happen here. */
  replay(entries) {
    let [marking, history] = [this.initial(), []];
    for (const entry of entries) {
      const isOpen = ({ verb, node, label }) =>
        verb === entry.verb && node === entry.node && label === entry.label;
      if (entry.verb === 'enter' ? marking[entry.node] !== 'COMPLETED' : !this.actions(marking).some(isOpen))
        return undefined;
      const next = entry.verb === 'enter' ? { marking, rounds: [] } : this.perform(marking, entry);
      [marking, history] = [next.marking, this.extend(history, entry, next.rounds)];
    }
    return { marking, history };
  }
}

export function markingOf({ nodes }) {
  return Object.fromEntries(
    nodes.filter(({ state }) => state !== 'NOT_ACTIVATED').map(({ id, state }) => [id, state]),
  );
}

/** Makes random moves on an instance and the oracle alike, and gives the history. */
export function wander(dice, instance, history, moves, outputsFor = () => ({})) {
  const oracle = new Oracle(instance.graph);
  let { marking } = oracle.replay(history);
  for (let move = 0; move < moves && !oracle.isFinished(marking); move++) {
    const action = dice.pick(oracle.actions(marking));
    instance[action.verb](action.node, action.label ?? outputsFor(oracle.byId.get(action.node)));
    const next = oracle.perform(marking, action);
    [marking, history] = [next.marking, oracle.extend(history, action, next.rounds)];
  }
  return { marking, history };
}
