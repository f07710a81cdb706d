import { problem } from '../../report.js';
import { bind } from '../model/binding.js';
import type { Step } from '../model/model.js';
import type { Node } from '../model/nodes.js';
import { edgesOf, type StepOutline } from '../model/outline.js';
import { termsOf } from '../model/step-terms.js';
import type { Execution } from '../running/execution.js';
import { ON, type Kind } from './kind.js';

function compute(node: Node, execution: Execution, block: Step): void {
  const writes = execution.attempt(node, () => execution.evaluator.computed(block));
  if (writes) execution.leave(node, { ...writes, reads: [], automatic: true });
}

export const step: Kind<Step, StepOutline> = {
  noun: 'step',
  marks: ['step'],

  build(outline, builder) {
    const id = builder.newId();
    builder.steps.push(id);
    const subject = `The step "${outline.step}"`;
    const bound = bind(builder.environment.repository, outline, builder.data, (code, complaint) =>
      builder.problems.push(problem(code, `${subject} ${complaint}`, [id])),
    );
    return {
      type: 'step',
      id,
      key: outline.key,
      name: outline.step,
      group: outline.group ?? bound?.group,
      // In an open process, no reads at all would stand for all data.
      reads: edgesOf(outline.reads, bound?.reads) ?? (builder.isOpen && outline.reads ? [] : undefined),
      writes: edgesOf(outline.writes, bound?.writes),
      activity: bound?.activity,
      ...termsOf(outline),
      config: outline.worker === undefined ? undefined : outline.config,
      parsed: builder.expressionsIn(outline, id, subject),
    };
  },

  parts: () => [],
  withFlows: (block) => block,
  borders: ({ name }) => [{ type: 'step', name }],

  enter(node, execution, block) {
    if (block.compute) compute(node, execution, block);
    else execution.offer(node);
  },

  ways: () => new Map([[ON, 0]]),
};
