import type { Parallel } from '../model/model.js';
import type { ParallelOutline } from '../model/outline.js';
import { addWays, ON, waysSideBySide, type Kind } from './kind.js';

export const parallel: Kind<Parallel, ParallelOutline> = {
  noun: 'parallel block',
  marks: ['parallel'],

  build(outline, builder) {
    const [id, branches] = [builder.newId(), outline.parallel.map((flow) => builder.flow(flow))];
    return { type: 'parallel', id, end: builder.newId(), key: outline.key, branches };
  },

  parts: ({ id, end, branches }) =>
    branches.map((blocks) => ({ role: 'parallel', blocks, entry: id, exit: end, isConcurrent: true })),
  withFlows: (block, change) => ({ ...block, branches: block.branches.map(change) }),
  borders: () => [
    { type: 'andSplit', name: '' },
    { type: 'andJoin', name: '' },
  ],

  ways(block, survey) {
    const branches = waysSideBySide(survey.structure.sequencesOf(block), survey);
    const ways = branches.reduce((all, each) => addWays(all, each), new Map<number, number>());
    if (branches.every((each) => each.has(ON)))
      ways.set(
        ON,
        branches.reduce((all, each) => all & (each.get(ON) ?? 0), -1),
      );
    else ways.delete(ON);
    return ways;
  },
};
