import { groupBy, repeated } from '../../collections.js';
import type { Stage, Stages } from '../model/model.js';
import { lastIn, type Node, type Sequence } from '../model/nodes.js';
import type { StageOutline, StagesOutline } from '../model/outline.js';
import { isOver } from '../running/run.js';
import {
  addWays,
  allOf,
  DEPENDABLE,
  FREE,
  leftAt,
  ON,
  shownWhileInside,
  type Kind,
  type Survey,
  type Ways,
} from './kind.js';
import type { Building, Moves, Standing } from './ports.js';

// The history holds the path through the stages without its cycles. A stage is on that path while its node is completed.

export function buildStage({ stage: name, key, flow }: StageOutline, builder: Building): Stage {
  return { type: 'stage', id: builder.newId(), key, name, flow: builder.flow(flow) };
}

/** The node that a stage on the path has gone on to, if it has. */
function successorOf(stage: Sequence, standing: Standing): number | undefined {
  const { structure } = standing;
  const isTaken = (id: number) => standing.stateOf(id) === 'COMPLETED';
  for (const { id } of structure.nodesIn(stage)) {
    const target = structure.targets.get(id);
    if (target && target.sequence.depth <= stage.depth && isTaken(id)) return target.node;
  }
  return isTaken(lastIn(stage)) ? stage.exit : undefined;
}

/** The stages on the path from one of them, and the one of those that the last has gone back to. */
function pathFrom(first: Node, standing: Standing): { path: Node[]; backTo?: Node } {
  const path = new Set([first]);
  for (const stage of path) {
    const next = standing.structure.find(successorOf(stage.sequence, standing) ?? 0);
    if (next?.sequence.owner !== first.sequence.owner || next?.type !== 'stage') break;
    if (path.has(next)) return { path: [...path], backTo: next };
    if (standing.stateOf(next.id) === 'COMPLETED') path.add(next);
  }
  return { path: [...path] };
}

/** Adds a stage to the path, or erases the path from there. */
export function enterStage(stage: Node, execution: Moves): void {
  if (execution.stateOf(stage.id) !== 'COMPLETED') return execution.leave(stage);
  const erased = pathFrom(stage, execution).path.flatMap(({ sequence }) =>
    execution.structure.nodesIn(sequence),
  );
  execution.goRound(stage, erased.slice(1));
}

/** The stages from which a walk along ways with these qualities gets to one of `goals`. */
function leadingTo(
  goals: number[],
  edges: [from: number, to: number, qualities: number][],
  wanted: number,
): Set<number> {
  const into = groupBy(
    edges.filter(([, , qualities]) => (qualities & wanted) === wanted),
    ([, to]) => to,
  );
  const found = new Set(goals);
  for (const id of found) for (const [from] of into.get(id) ?? []) found.add(from);
  return found;
}

/** Stages that lie on or before a cycle of ways that meet nobody. */
function spinning(ids: number[], edges: [number, number, number][]): number[] {
  const free = edges.filter(([, , qualities]) => qualities & FREE);
  const [into, left] = [groupBy(free, ([, to]) => to), new Map(ids.map((id) => [id, 0]))];
  for (const [from] of free) left.set(from, (left.get(from) ?? 0) + 1);
  const harmless = ids.filter((id) => left.get(id) === 0);
  for (const id of harmless) {
    for (const [from] of into.get(id) ?? []) {
      left.set(from, (left.get(from) ?? 0) - 1);
      if (left.get(from) === 0) harmless.push(from);
    }
  }
  return ids.filter((id) => left.get(id) !== 0);
}

function ways(block: Stages, survey: Survey): Ways {
  const ids = block.stages.map(({ id }) => id);
  const isStage = new Set(ids);
  const all = survey.structure
    .sequencesOf(block)
    .flatMap((stage) =>
      [...survey.waysOutOf(stage)].map(([to, qualities]): [number, number, number] => [
        stage.entry,
        to === ON ? stage.exit : to,
        qualities,
      ]),
    );
  const [inner, outward] = [
    all.filter(([, to]) => isStage.has(to)),
    all.filter(([, to]) => !isStage.has(to)),
  ];
  const backwards = inner.map(([from, to, qualities]): [number, number, number] => [to, from, qualities]);
  const reachedBy = (quality: number) => leadingTo(ids.slice(0, 1), backwards, quality);
  const [reached, freely, dependably] = [reachedBy(0), reachedBy(FREE), reachedBy(DEPENDABLE)];
  const leaving = leadingTo(
    outward.flatMap(([from, , qualities]) => (qualities & DEPENDABLE ? from : [])),
    inner,
    DEPENDABLE,
  );
  for (const id of ids) {
    if (!reached.has(id))
      survey.complain(id, 'UNREACHABLE', 'cannot be reached. Add a goto to it, or remove it.');
    else if (!leaving.has(id))
      survey.complain(
        id,
        'NO_WAY_OUT',
        'has no way out of its stages. Add a branch that leaves them, or leads to the last.',
      );
  }
  const spinner = spinning(ids, inner).at(-1);
  if (spinner !== undefined)
    survey.complain(
      spinner,
      'LOOP_COULD_SPIN',
      'leads round a cycle of stages that waits for nobody. Put a step in it.',
    );
  for (const name of repeated(block.stages.map(({ key, name }) => key ?? name)))
    survey.complain(
      block.id,
      'DUPLICATE_LABEL',
      `has two stages called "${name}". Rename one, or give them keys.`,
    );
  const result: Ways = new Map();
  for (const [from, to, qualities] of outward)
    if (reached.has(from))
      addWays(
        result,
        [[to, qualities]],
        (freely.has(from) ? FREE : 0) | (dependably.has(from) ? DEPENDABLE : 0),
      );
  return leftAt(block.end, result);
}

export const stages: Kind<Stages, StagesOutline> = {
  noun: 'block of stages',
  marks: ['stages'],

  build({ name, key, stages: outlines }, builder) {
    const [id, built] = [builder.newId(), outlines.map((each) => buildStage(each, builder))];
    return { type: 'stages', id, end: builder.newId(), key, name, stages: built };
  },

  parts: (block) =>
    block.stages.map((head, index) => {
      const exit = block.stages[index + 1]?.id ?? block.end;
      return { role: 'stage', blocks: head.flow, entry: head.id, exit, head, isScope: true };
    }),
  withFlows: (block, change) => ({
    ...block,
    stages: block.stages.map((each, index) => ({ ...each, flow: change(each.flow, index) })),
  }),
  borders: ({ name = '' }) => [
    { type: 'stagesStart', name },
    { type: 'stagesEnd', name: '' },
  ],
  links: (block) => block.stages.slice(0, 1).map(({ id }) => [block.id, id]),

  ended({ exit }, execution, block) {
    if (exit === block.end) execution.leaveBlock(block);
    else if (execution.stateOf(exit) === 'COMPLETED') enterStage(execution.structure.node(exit), execution);
    else execution.consider([exit]);
    return true;
  },
  resume({ stages: [first], end }, execution) {
    if (!first || execution.stateOf(first.id) !== 'COMPLETED' || isOver(execution.stateOf(end))) return;
    const { backTo } = pathFrom(execution.structure.node(first.id), execution);
    if (backTo) enterStage(backTo, execution);
  },
  shown(node, standing, { id, end }) {
    if (node.id === id) return shownWhileInside(node, end, standing);
    const isCurrent = node.type === 'stage' && successorOf(node.sequence, standing) === undefined;
    return isCurrent ? shownWhileInside(node, end, standing) : undefined;
  },

  sureBefore: (node, facts, { id }) =>
    node.id === id
      ? undefined
      : allOf(node.previous.map((each) => facts.after(each))) & facts.arrivals(node.id),
  ways,
};
