import { groupBy } from '../../collections.js';
import { isRecord } from '../../json.js';
import { allBlocks, flowsOf, mapFlows } from '../blocks/kinds.js';
import { impliedKey, isImpliedKey } from '../model/implied-keys.js';
import { lastNodeOf, nameOf, type Block, type Process } from '../model/model.js';
import { contains, enclosing } from '../model/nodes.js';
import { structureOf } from '../model/structure.js';

export type Matches = Map<Block, Block>;

/** Pairs blocks of the same type by key, and else by a name that is unique on both sides. */
export function matchByKeyOrName(blocks: Block[], others: Block[]): Matches {
  const matches: Matches = new Map();
  const taken = new Set<Block>();
  const keyOf = (block: Block) => block.key;
  const exportedAs = (block: Block) => block.key ?? impliedKey(block.type === 'loop' ? block.end : block.id);
  for (const [traitOf, otherTraitOf] of [
    [keyOf, exportedAs],
    [nameOf, nameOf],
  ] as const) {
    const candidates = groupBy(others, otherTraitOf);
    for (const [trait, [block, ...namesakes]] of groupBy(blocks, traitOf)) {
      const [other, ...rivals] = candidates.get(trait) ?? [];
      if (trait === undefined || !block || other?.type !== block.type || namesakes.length + rivals.length > 0)
        continue;
      if (matches.has(block) || taken.has(other)) continue;
      matches.set(block, other);
      taken.add(other);
    }
  }
  return matches;
}

/** Gives a parallel block the innermost free one of the old process that held the same. */
function matchParallels(blocks: Block[], previous: Process, matches: Matches): void {
  const structure = structureOf(previous);
  const taken = new Set(matches.values());
  for (const block of blocks.toReversed()) {
    if (block.type !== 'parallel' || matches.has(block)) continue;
    const held = flowsOf(block)
      .flatMap((flow) => allBlocks(flow))
      .flatMap((inner) => structure.find(matches.get(inner)?.id ?? 0) ?? []);
    const old = (held[0] ? enclosing(held[0].sequence) : [])
      .map(({ owner }) => owner?.block)
      .find(
        (other) =>
          other?.type === 'parallel' &&
          !taken.has(other) &&
          held.every((node) => structure.sequencesOf(other).some((branch) => contains(branch, node))),
      );
    if (!old) continue;
    matches.set(block, old);
    taken.add(old);
  }
}

export function idsOf(matches: Iterable<[Block, Block]>): Map<number, number> {
  return new Map(
    [...matches].flatMap(([block, other]): [number, number][] => [
      [block.id, other.id],
      [lastNodeOf(block), lastNodeOf(other)],
    ]),
  );
}

const ID_FIELDS = new Set([
  'id',
  'end',
  'split',
  'join',
  'node',
  'from',
  'to',
  'first',
  'last',
  'preds',
  'succs',
]);

/** These hold users' values, whose fields may have any name. */
const USERS_FIELDS = new Set(['activity', 'config', 'oneOf']);

/** A process or an edit with other node IDs. */
export function renumbered<T>(subject: T, ids: Map<number, number>): T {
  const visit = (value: unknown, field: string): unknown => {
    if (typeof value === 'number') return ID_FIELDS.has(field) ? (ids.get(value) ?? value) : value;
    if (Array.isArray(value)) return value.map((item) => visit(item, field));
    if (!isRecord(value) || USERS_FIELDS.has(field)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, visit(part, name)]));
  };
  return ids.size === 0 ? subject : (visit(subject, '') as T);
}

/** A newly built process in which each block that matches one of `previous` has that block's IDs. */
export function withIdsFrom(previous: Process, process: Process): Process {
  const blocks = allBlocks(process.flow);
  const matches = matchByKeyOrName(blocks, allBlocks(previous.flow));
  matchParallels(blocks, previous, matches);
  return renumbered(process, idsOf(matches));
}

export function withoutImpliedKeys(flow: Block[]): Block[] {
  return flow.map((block) => ({
    ...mapFlows(block, withoutImpliedKeys),
    key: isImpliedKey(block.key ?? '') ? undefined : block.key,
  }));
}
