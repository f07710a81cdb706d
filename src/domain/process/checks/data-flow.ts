import { distinct, ensure } from '../../collections.js';
import { present } from '../../errors.js';
import { problem, warning, type ReportEntry } from '../../report.js';
import { accessAt, elementOf, variableOf, type Access } from '../model/data-access.js';
import { lastNodeOf, type Choice, type DataEdge, type Process } from '../model/model.js';
import { guardsOf, Outlook, type Decisions } from './outlook.js';
import { executionOrder } from '../model/precedence.js';
import { newRun, stateOf, type Run } from '../running/run.js';
import {
  capitalised,
  enclosing,
  mention,
  structureOf,
  type Node,
  type Sequence,
  type Structure,
} from '../model/structure.js';

// Both checks pass sets along the graph once. The sets are bits of a bigint, which keeps large processes quick.

const union = (sets: bigint[]) => sets.reduce((a, b) => a | b, 0n);

/** What holds on reaching a node over its control edges: after any branch of a parallel block, or every one of a choice. */
function overControlEdges(node: Node, decisions: Decisions, after: (id: number) => bigint): bigint {
  if (node.type !== 'xorJoin') return union(node.previous.map(after));
  const choice = node.block as Choice;
  const taken = decisions(choice);
  return choice.branches
    .filter((_, index) => taken === undefined || index === taken)
    .map(({ flow }) => flow.at(-1))
    .map((last) => after(last ? lastNodeOf(last) : choice.id))
    .reduce((a, b) => a & b);
}

/** The elements that surely have a value when each node begins, and when it has completed. */
function surelyWritten(
  order: Node[],
  structure: Structure,
  decisions: Decisions,
  gained: (node: Node) => bigint,
) {
  const [before, after] = [new Map<number, bigint>(), new Map<number, bigint>()];
  const afterOf = (id: number) => after.get(id) ?? 0n;
  for (const node of order) {
    const sources = node.syncIn.map((id) => guardsOf(structure.node(id), node, decisions)[0]?.entry ?? id);
    const written = overControlEdges(node, decisions, afterOf) | union(sources.map(afterOf));
    before.set(node.id, written);
    after.set(node.id, written | gained(node));
  }
  return { before, afterOf };
}

function missingInputs(order: Node[], outlook: Outlook, given: string[]): ReportEntry[] {
  const { structure } = outlook;
  const bits = new Map(structure.process.data.map(({ name }, index) => [name, 1n << BigInt(index)]));
  const setOf = (names: string[]) => union(names.map((name) => bits.get(name) ?? 0n));
  const required = (node: Node, verb: keyof Access) =>
    accessAt(structure.process, node)[verb].flatMap(({ element, optional }) =>
      optional || !bits.has(element) ? [] : element,
    );
  const gained = (node: Node) => setOf(node.type === 'start' ? given : required(node, 'writes'));
  // What a completed step wrote may have been cleared since. If not, it is among the given.
  const now = surelyWritten(order, structure, outlook.thisPass, (node) =>
    node.type === 'step' && stateOf(outlook.run, node.id) === 'COMPLETED' ? 0n : gained(node),
  );
  const mayRepeat = order.some((node) => outlook.mayRepeat(node.sequence));
  // A later pass may decide otherwise, but it finds all that this pass is sure to write.
  const carried = ({ type, id, block }: Node) =>
    type === 'loopStart' &&
    block &&
    outlook.run.nodes.get(id)?.state === 'COMPLETED' &&
    !outlook.isOver(lastNodeOf(block))
      ? now.afterOf(lastNodeOf(block))
      : 0n;
  const later = mayRepeat
    ? surelyWritten(order, structure, outlook.forGood, (node) => gained(node) | carried(node))
    : now;
  return structure.nodes.flatMap((node) => {
    const passes = [
      ...(outlook.isOver(node.id) ? [] : [now]),
      ...(outlook.mayRepeat(node.sequence) ? [later] : []),
    ];
    const lacks = (element: string) =>
      passes.some(({ before }) => ((before.get(node.id) ?? 0n) & setOf([element])) === 0n);
    return distinct(required(node, 'reads'))
      .filter(lacks)
      .map((element) =>
        problem(
          'MISSING_DATA',
          node.type === 'end'
            ? `The output "${element}" may have no value at the end. Write it on every way there.`
            : `${capitalised(mention(node))} reads "${element}", which may have no value by then. Write it on every way there, or make the read optional.`,
          [node.id, element],
        ),
      );
  });
}

/** Numbers some nodes in reading order, so that those of any block or sequence form a run of bits. */
class NodeSets {
  private readonly ranks = [0];
  private readonly alongside = new Map<Sequence, bigint>();

  constructor(
    private readonly structure: Structure,
    readonly members: Node[],
  ) {
    const isMember = new Set(members);
    let rank = 0;
    for (const node of structure.nodes) this.ranks.push(isMember.has(node) ? ++rank : rank);
  }

  range({ from, to }: { from: number; to: number }): bigint {
    const [low = 0, high = 0] = [this.ranks[from], this.ranks[to]];
    return ((1n << BigInt(high - low)) - 1n) << BigInt(low);
  }

  single({ order }: Node): bigint {
    return this.range({ from: order, to: order + 1 });
  }

  /** The members in other branches of the parallel blocks around a sequence. */
  parallelTo(sequence: Sequence): bigint {
    return ensure(this.alongside, sequence, () => {
      if (!sequence.owner) return 0n;
      const { block, place } = sequence.owner;
      const siblings =
        block.type === 'parallel' ? this.range(this.structure.rangeOf(block)) ^ this.range(sequence) : 0n;
      return siblings | this.parallelTo(place.sequence);
    });
  }

  any(set: bigint): Node {
    return present(this.members[set.toString(2).length - 1], 'a member');
  }
}

/** For each node, the members that are sure to be completed or skipped when it begins. */
function surelyOver(order: Node[], { structure, forGood }: Outlook, sets: NodeSets): Map<number, bigint> {
  const before = new Map<number, bigint>();
  for (const node of order) {
    const after = (id: number): bigint => {
      const { block, type } = structure.node(id);
      const isLeft = type === 'xorJoin' || (type === 'loopEnd' && node.sequence.entry !== id);
      const passed =
        isLeft && block && block.type !== 'step'
          ? sets.range(structure.rangeOf(block))
          : sets.single(structure.node(id));
      return (before.get(id) ?? 0n) | passed;
    };
    // A source that may be skipped vouches only for what would be skipped with it.
    const overSyncEdge = (id: number) => {
      const guards = guardsOf(structure.node(id), node, forGood);
      const within = guards.map((guard, index) => after(guards[index + 1]?.entry ?? id) & sets.range(guard));
      return after(guards[0]?.entry ?? id) | union(within);
    };
    before.set(node.id, overControlEdges(node, forGood, after) | union(node.syncIn.map(overSyncEdge)));
  }
  return before;
}

function races(order: Node[], outlook: Outlook): ReportEntry[] {
  const { structure } = outlook;
  const { process } = structure;
  const isGuarded = ({ element }: DataEdge) => variableOf(process, element)?.shared !== true;
  const guardedAt = (node: Node): Access => {
    const { reads, writes } = accessAt(process, node);
    return { reads: reads.filter(isGuarded), writes: writes.filter(isGuarded) };
  };
  const members = structure.nodes.filter((node) => {
    const { reads, writes } = guardedAt(node);
    if (reads.length + writes.length === 0 || (outlook.isOver(node.id) && !outlook.mayRepeat(node.sequence)))
      return false;
    return enclosing(node.sequence).some(({ role }) => role === 'parallel');
  });
  if (members.length < 2) return [];
  const sets = new NodeSets(structure, members);
  const before = surelyOver(order, outlook, sets);
  const seen = { reads: new Map<string, bigint>(), writes: new Map<string, bigint>() };
  const entries: ReportEntry[] = [];
  const isMember = new Set(members);
  for (const node of order.filter((each) => isMember.has(each))) {
    const unordered = sets.parallelTo(node.sequence) & ~(before.get(node.id) ?? 0n);
    const access = guardedAt(node);
    for (const element of new Set([...access.reads, ...access.writes].map((edge) => edge.element))) {
      const verb = access.writes.some((edge) => edge.element === element) ? 'writes' : 'reads';
      const writers = unordered & (seen.writes.get(element) ?? 0n);
      const rivals = writers || (verb === 'writes' ? unordered & (seen.reads.get(element) ?? 0n) : 0n);
      seen[verb].set(element, (seen[verb].get(element) ?? 0n) | sets.single(node));
      if (rivals === 0n) continue;
      const rival = sets.any(rivals);
      const message = `${capitalised(mention(node))} ${verb} "${element}" and ${mention(rival)} ${writers ? 'writes' : 'reads'} it, in no fixed order. Order them, for example with a sync edge.`;
      entries.push(problem('DATA_RACE', message, [node.id, rival.id, element]));
    }
  }
  return entries;
}

/**
 * The required reads that some run reaches without a value, and the accesses that race with a write. With `run`,
 * the values and decisions of an instance count. The process must be free of structural problems.
 */
export function dataFlowProblems(process: Process, run?: Run): ReportEntry[] {
  if (process.data.length === 0) return [];
  const structure = structureOf(process);
  const outlook = new Outlook(structure, run ?? newRun({}));
  const given = process.data.filter(({ name, input }) =>
    run ? run.data.get(name) !== undefined : input === true || name === process.initiator,
  );
  const order = executionOrder(structure);
  return [
    ...missingInputs(
      order,
      outlook,
      given.map(({ name }) => name),
    ),
    ...races(order, outlook),
  ];
}

/** In an open process: what a change may have broken where the checks cannot see it. */
export function unprovenData(before: Process, after: Process, run?: Run): ReportEntry[] {
  if (!after.open) return [];
  const [old, structure] = [structureOf(before), structureOf(after)];
  const deleted = old.nodes.filter(({ type, id }) => type === 'step' && !structure.find(id));
  const readsAt = (process: Process, node?: Node) =>
    node ? accessAt(process, node).reads.map(({ element }) => element) : [];
  return [
    ...deleted.map((node) => {
      const message = `${capitalised(mention(node))} is deleted, and may have written undeclared variables that are read later. Declare them to have that checked.`;
      return warning('UNPROVEN_DATA', message, [node.id]);
    }),
    ...structure.nodes.flatMap((node) => {
      const former = old.find(node.id);
      if (former?.block === node.block) return [];
      const known = new Set(readsAt(before, former));
      return distinct(readsAt(after, node))
        .filter((name) => !known.has(name) && !elementOf(after, name) && run?.data.get(name) === undefined)
        .map((name) => {
          const message = `${capitalised(mention(node))} reads "${name}", which is not declared and has no value yet. It may be null by then.`;
          return warning('UNPROVEN_DATA', message, [node.id, name]);
        });
    }),
  ];
}
