// BPMN's own token rules, written from the standard. It shares no code with src, so that it can judge the import.
// A diagram is `{ nodes: [{ id, kind, parent?, host?, code? }], flows: [{ id, from, to, condition?, isDefault? }] }`.
// A condition is the name of a boolean, or `?` for one that a person judges.
// A node with a `trigger` waits for that. The `race` of an exclusive gateway makes it an event-based one.

export function grouped(items, keyOf) {
  const groups = new Map(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item)).push(item);
  return groups;
}

export class Tokens {
  /** The flows that hold a token, the tasks and gateways that wait for a person, and the sub-processes that run. */
  marked = [];
  open = new Set();
  running = new Set();
  taken = new Set();
  reached = new Set();
  hasRepeated = false;
  state = 'running';

  constructor({ nodes, flows }, data = {}, start) {
    Object.assign(this, { nodes, flows, data });
    this.byId = new Map(nodes.map((node) => [node.id, node]));
    this.outs = grouped(flows, ({ from }) => from);
    this.ins = grouped(flows, ({ to }) => to);
    if (start) this.leave(start);
    else this.begin(undefined);
    this.settle();
  }

  outOf = (id) => this.outs.get(id) ?? [];
  into = (id) => this.ins.get(id) ?? [];
  parentOf = (id) => this.byId.get(id).parent;

  isInside(id, scope) {
    const parent = this.parentOf(id);
    return parent === scope || (parent !== undefined && this.isInside(parent, scope));
  }

  /** `task`, or whether a person takes `one` or `many` of its flows. */
  questionAt(wait) {
    if (!wait.endsWith('?')) return 'task';
    return this.byId.get(wait.slice(0, -1)).kind === 'exclusive' ? 'one' : 'many';
  }

  complete(id) {
    this.open.delete(id);
    this.leave(id);
    this.settle();
  }

  decide(id, flows) {
    this.open.delete(`${id}?`);
    this.put(flows);
    this.settle();
  }

  throwAt(id, code) {
    this.raise(id, code);
    this.settle();
  }

  /** The events and receive tasks whose triggers would have an effect now. */
  armed() {
    const isActive = (id) => id === undefined || this.open.has(id) || this.running.has(id);
    const isInterrupted = (scope) =>
      this.nodes.some(({ id, kind, parent }) => kind === 'eventSub' && parent === scope && isActive(id));
    return this.nodes.filter(({ id, kind, host, parent, trigger }) => {
      if (!trigger || this.state !== 'running') return false;
      if (kind === 'raced') return this.open.has(`${this.into(id)[0].from}?`);
      if (kind !== 'start') return isActive(host ?? id);
      return parent && isActive(this.parentOf(parent)) && !isInterrupted(this.parentOf(parent));
    });
  }

  occur(id) {
    const event = this.byId.get(id);
    if (event.kind === 'task') return this.complete(id);
    if (event.kind === 'raced') return this.decide(this.into(id)[0].from, this.into(id));
    this.interrupt(event);
    this.settle();
  }

  /** The nearest boundary event or start of an event sub-process for an error from a node. */
  catcherOf(id, code) {
    const best = (events) =>
      events.find((each) => each.code === code) ?? events.find((each) => !each.code && !each.trigger);
    const attached = best(this.nodes.filter(({ host }) => host === id));
    if (attached) return attached;
    const { parent, kind } = this.byId.get(id);
    const isArmed = (start) =>
      start.kind === 'start' &&
      this.byId.get(start.parent)?.kind === 'eventSub' &&
      this.parentOf(start.parent) === parent;
    const inner = kind === 'eventSub' ? undefined : best(this.nodes.filter(isArmed));
    return inner ?? (parent && this.catcherOf(parent, code));
  }

  raise(id, code) {
    const catcher = this.catcherOf(id, code);
    if (catcher) return this.interrupt(catcher);
    this.clear(undefined);
    this.state = 'aborted';
  }

  interrupt(catcher) {
    if (catcher.host) {
      this.clear(catcher.host);
      for (const set of [this.open, this.running]) set.delete(catcher.host);
      this.leave(catcher.id);
    } else {
      this.clear(this.parentOf(catcher.parent));
      this.begin(catcher.parent);
    }
  }

  clear(scope) {
    this.marked = this.marked.filter(({ to }) => !this.isInside(to, scope));
    for (const set of [this.open, this.running])
      for (const id of set) if (this.isInside(id.replace(/\?$/, ''), scope)) set.delete(id);
  }

  begin(scope) {
    if (scope) this.wait(this.running, scope);
    this.leave(this.nodes.find(({ kind, parent }) => kind === 'start' && parent === scope).id);
  }

  wait(set, id) {
    if (set.has(id)) throw new Error(`Two tokens are at ${id}.`);
    set.add(id);
  }

  put(flows) {
    for (const flow of flows) {
      if (this.marked.includes(flow)) throw new Error(`Two tokens are on ${flow.id}.`);
      this.marked.push(flow);
      this.hasRepeated ||=
        this.reached.has(flow.to) && !/parallel|inclusive|end/.test(this.byId.get(flow.to).kind);
      this.reached.add(flow.to);
      this.taken.add(flow.id);
    }
  }

  leave(id) {
    const [{ kind }, flows] = [this.byId.get(id), this.outOf(id)];
    if (kind === 'parallel' || flows.length < 2) return this.put(flows);
    const isAsked = flows.some(({ condition }) => condition === '?');
    if (isAsked || (kind === 'exclusive' && !flows.some(({ condition }) => condition)))
      return this.wait(this.open, `${id}?`);
    const holding = flows.filter(
      ({ condition, isDefault }) => !isDefault && (!condition || this.data[condition]),
    );
    if (holding.length === 0) return this.put(flows.filter(({ isDefault }) => isDefault));
    this.put(kind === 'exclusive' ? holding.slice(0, 1) : holding);
  }

  /** The nodes from which a token can get to one of `flows` without passing `gateway`. */
  upstream(flows, gateway) {
    const found = new Set(flows.map(({ from }) => from));
    found.delete(gateway);
    for (const id of found) {
      for (const before of [...this.into(id).map(({ from }) => from), this.byId.get(id).host])
        if (before && before !== gateway) found.add(before);
    }
    return found;
  }

  isEnabled(id) {
    const { kind } = this.byId.get(id);
    const empty = this.into(id).filter((flow) => !this.marked.includes(flow));
    if (kind === 'parallel') return empty.length === 0;
    if (kind !== 'inclusive') return true;
    const filled = this.into(id).filter((flow) => this.marked.includes(flow));
    const [toEmpty, toFilled] = [this.upstream(empty, id), this.upstream(filled, id)];
    return !this.places().some((place) => toEmpty.has(place) && !toFilled.has(place));
  }

  places() {
    return [...this.marked.map(({ to }) => to), ...this.running, ...this.open].map((id) =>
      id.replace(/\?$/, ''),
    );
  }

  settle() {
    while (this.state === 'running') {
      const flow = this.marked.find(({ to }) => this.isEnabled(to));
      const isIdle = (scope) => !this.places().some((id) => this.isInside(id, scope));
      const over = flow ? undefined : [...this.running].find(isIdle);
      if (flow) this.fire(flow);
      else if (over) {
        this.running.delete(over);
        this.leave(over);
      } else if (this.places().length === 0) this.state = 'finished';
      else return;
    }
  }

  fire(flow) {
    const { id, kind, parent, code } = this.byId.get(flow.to);
    const isJoin = kind === 'parallel' || kind === 'inclusive';
    this.marked = this.marked.filter((each) => (isJoin ? each.to !== id : each !== flow));
    if (kind === 'task') this.wait(this.open, id);
    else if (kind === 'sub') this.begin(id);
    else if (kind === 'throw') this.raise(id, code);
    else if (kind === 'terminate') this.clear(parent);
    else this.leave(id);
  }
}
