import { InvalidInputException, refuseOn } from '../../errors.js';
import { END, START, type Process } from '../model/model.js';
import { isWayBack, type Place } from '../model/nodes.js';
import { cover, executionOrder, placeAs, reaching, scopeOf } from '../model/precedence.js';
import { resolveNode, type NodeReference } from '../model/references.js';
import { structureOf, type Structure } from '../model/structure.js';
import { stateOf, type Run } from '../running/run.js';
import { isInHistory } from './history.js';

/** The nodes that cannot be made to wait any more, because they or some that depend on them have begun. */
function committed(structure: Structure, run: Run): Set<number> {
  const found = new Set<number>();
  for (const { id, next, syncOut } of executionOrder(structure).reverse()) {
    const record = run.nodes.get(id);
    if (
      (record && isInHistory(record)) ||
      (record?.state !== 'SKIPPED' && [...next, ...syncOut].some((other) => found.has(other)))
    )
      found.add(id);
  }
  return found;
}

/**
 * The nodes that may each be the succ of a step inserted after `preds`. It gives the verdicts of
 * InsertBetweenNodeSets for a step without data, in one pass instead of one check per node.
 */
export function possibleSuccessors(process: Process, references: NodeReference[], run?: Run): number[] {
  const structure = structureOf(process);
  const resolved = (references.length > 0 ? references : [START]).map((each) =>
    resolveNode(structure, each, 'last'),
  );
  refuseOn(
    resolved.filter((each) => typeof each !== 'number'),
    InvalidInputException,
  );
  const preds = resolved.map((id) => structure.node(id as number));
  const places = preds.map((pred) => placeAs(structure, pred, 'pred'));
  const [scope, ...otherScopes] = new Set(places.map(scopeOf));
  if (otherScopes.length > 0 || preds.some(({ id }) => id === END)) return [];

  const earlier = reaching(structure, preds);
  const fixed = run ? committed(structure, run) : new Set();
  const around = cover(places);
  const fitsHistory = (id: number, place: Place): boolean => {
    const { sequence, last } = cover([{ sequence: around.sequence, index: around.last }, place]);
    const { blocks, exit } = sequence;
    if (!run || (blocks[0] && stateOf(run, blocks[0].id) === 'SKIPPED')) return true;
    // The new parallel block holds back what follows it, too.
    const index = Math.min(last + 1, blocks.length);
    return !fixed.has(id) && (isWayBack({ sequence, index }) || !fixed.has(blocks[index]?.id ?? exit));
  };
  return structure.nodes.flatMap((node) => {
    const place = placeAs(structure, node, 'succ');
    return !earlier.has(node.id) && scopeOf(place) === scope && fitsHistory(node.id, place) ? node.id : [];
  });
}
