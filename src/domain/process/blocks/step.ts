import { problem } from '../../report.js';
import { bind } from '../model/binding.js';
import { lastNodeOf, type Step } from '../model/model.js';
import type { Node } from '../model/nodes.js';
import { edgesOf, type StepOutline } from '../model/outline.js';
import { termsOf } from '../model/step-terms.js';
import {
  arm,
  buildHandlers,
  handlerParts,
  sureOverAll,
  waysPastHandlers,
  withHandlerFlows,
} from './handlers.js';
import { DEPENDABLE, ON, unsure, type Kind } from './kind.js';
import type { Moves } from './ports.js';

function compute(node: Node, execution: Moves, block: Step): void {
  const writes = execution.attempt(node, () => execution.computed(block));
  if (writes) execution.leave(node, { ...writes, reads: [], automatic: true });
}

function send(node: Node, execution: Moves, block: Step): void {
  const sends = execution.attempt(node, () => execution.sent(block));
  if (sends)
    execution.leave(node, { sends, outputs: {}, reads: execution.availableTo(block), automatic: true });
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
    const on = buildHandlers(outline.on, builder);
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
      ...(on && { on, end: builder.newId() }),
    };
  },

  parts: ({ on, end }) => (end === undefined ? [] : handlerParts(on, end)),
  withFlows: (block, change) => (block.on ? { ...block, ...withHandlerFlows(block.on, change, 0) } : block),
  borders: ({ name, end }) => [
    { type: 'step', name },
    end === undefined ? undefined : { type: 'merge', name: '' },
  ],
  links: (block) => [lastNodeOf(block), ...(block.on ?? []).map(({ id }) => id)].map((to) => [block.id, to]),

  enter(node, execution, block) {
    if (node.type === 'merge') execution.leave(node);
    else if (block.compute) compute(node, execution, block);
    else if (block.send) send(node, execution, block);
    else execution.offer(node);
    if (execution.stateOf(node.id) !== 'COMPLETED') arm(block.on, execution);
  },

  sureBefore: ({ id, type }, facts, block) =>
    type === 'merge'
      ? facts.after(block.id) & sureOverAll(facts.structure.sequencesOf(block), id, facts)
      : undefined,
  vouch: (sequence, ifRun, facts, { id }) => unsure(facts.entering(id), ifRun, facts, sequence),
  ways: (block, survey) => waysPastHandlers(block, new Map([[ON, DEPENDABLE]]), survey),
};
