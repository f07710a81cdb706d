import { same } from '../../json.js';
import type { Process } from '../model/model.js';
import { termsOf } from '../model/step-terms.js';
import { structureOf } from '../model/structure.js';
import type { Execution } from './execution.js';
import { isOpen, type Work } from './run.js';
import { keepingHandover, workAt, workOffered } from './work.js';

/** A node's work as it is from now on. */
export interface OpenWork {
  node: number;
  name: string;
  work: Work;
  /** True if its inputs have changed, which makes the token of the offer stale. */
  isNewOffer?: boolean;
}

/**
 * Brings the open work up to date with other terms or data. An offer is evaluated again, as of its own moment, if
 * they touch it; it fails if that does. A step that has started keeps the inputs that it got.
 */
export function refreshedWork(
  execution: Execution,
  before: Process,
  written: ReadonlySet<string>,
): OpenWork[] {
  const { structure, run } = execution;
  const offered = new Set(execution.transitions.flatMap(({ node, work }) => (work ? node : [])));
  return structure.nodes.flatMap((node) => {
    const record = run.nodes.get(node.id);
    if (!record || !isOpen(record)) return [];
    const { work: former, state, offeredOn, startedAt } = record;
    const [step, was] = [node.block, structureOf(before).find(node.id)?.block];
    const isJustOffered = offered.has(node.id);
    const entry = (work: Work) =>
      (isJustOffered || structureOf(before).find(node.id)?.name === node.name) && same(work, former)
        ? []
        : {
            node: node.id,
            name: node.name,
            work,
            isNewOffer: !same(work.inputs, former?.inputs) || undefined,
          };
    if (step?.type !== 'step' || (state === 'FAILED' && startedAt === undefined))
      return entry(keepingHandover(workAt(node), former));
    const { group, component } = workAt(node);
    const kept = { ...(former ?? workAt(node)), group, component: former?.worker ?? component };
    const readsWritten = step.parsed?.some(({ reads, readsAny }) =>
      readsAny ? written.size > 0 : reads.some((name) => written.has(name)),
    );
    const hasOtherTerms =
      was?.type === 'step' && JSON.stringify(termsOf(was)) !== JSON.stringify(termsOf(step));
    if (!hasOtherTerms && !(readsWritten && state === 'ACTIVATED')) return entry(kept);
    const evaluate = () => workOffered(node, execution.evaluator.at(offeredOn), former);
    if (state === 'ACTIVATED') {
      const work = execution.attempt(node, evaluate);
      return work ? entry(work) : [];
    }
    try {
      return entry({ ...evaluate(), inputs: kept.inputs });
    } catch {
      return entry(kept);
    }
  });
}
