import { present } from '../../errors.js';
import { EXIT, lastNodeOf, REPEAT, type Loop } from '../model/model.js';
import type { Node } from '../model/nodes.js';
import type { LoopOutline } from '../model/outline.js';
import { addWays, FREE, leftAt, ON, type Kind } from './kind.js';
import type { Details, Moves } from './ports.js';

function goRound(block: Loop, execution: Moves): void {
  const { structure } = execution;
  const { from, to } = structure.rangeOf(block);
  execution.goRound(structure.node(block.id), structure.nodesIn({ from: from + 1, to }));
}

function take(node: Node, [label]: string[], execution: Moves, block: Loop, details?: Details): void {
  const redo = present(execution.structure.sequencesOf(block)[1], 'the redo part');
  // The end runs while the redo part does, and completes only on exit.
  execution.set(node, label === REPEAT ? 'RUNNING' : 'COMPLETED', { label, ...details });
  if (label !== REPEAT) {
    execution.abandon(redo);
    execution.passOn(node);
  } else if (redo.blocks[0]) execution.consider([redo.blocks[0].id]);
  else goRound(block, execution);
}

export const loop: Kind<Loop, LoopOutline> = {
  noun: 'loop',
  marks: ['loop'],

  build(outline, builder) {
    const { loop: name, key, group } = outline;
    const [id, body, end] = [builder.newId(), builder.flow(outline.body), builder.newId()];
    const repeatIf = builder.condition(outline.repeatIf, end);
    return { type: 'loop', id, end, key, name, group, repeatIf, body, redo: builder.flow(outline.redo) };
  },

  parts: ({ id, end, body, redo }) => [
    { role: 'body', blocks: body, entry: id, exit: end, isScope: true },
    { role: 'redo', blocks: redo, entry: end, exit: id, isScope: true },
  ],
  withFlows: (block, change) => ({ ...block, body: change(block.body, 0), redo: change(block.redo, 1) }),
  borders: ({ name }) => [
    { type: 'loopStart', name: '' },
    { type: 'loopEnd', name },
  ],

  enter(node, execution, block) {
    const { repeatIf } = block;
    if (node.id === block.id) execution.leave(node);
    else if (!repeatIf) execution.offer(node);
    else {
      const label = execution.attempt(node, () => {
        if (!execution.holds(repeatIf)) return EXIT;
        execution.countPass();
        return REPEAT;
      });
      if (label !== undefined) take(node, [label], execution, block, { automatic: true });
    }
  },
  take,
  ended({ role }, execution, block) {
    if (role === 'redo') goRound(block, execution);
    return role === 'redo';
  },
  resume(block, execution) {
    const last = block.redo.at(-1);
    if (
      execution.stateOf(block.end) === 'RUNNING' &&
      (!last || execution.stateOf(lastNodeOf(last)) === 'COMPLETED')
    )
      goRound(block, execution);
  },

  sureAfter: ({ end }, atEnd, facts) => atEnd & facts.arrivals(end),

  ways(block, survey) {
    const [body = new Map<number, number>(), redo = body] = survey.structure
      .sequencesOf(block)
      .map((part) => survey.waysOutOf(part));
    if (!body.has(ON))
      survey.complain(
        block.end,
        'UNREACHABLE',
        'can never decide, since its body always ends in an exit. Make the exit a branch of a choice.',
      );
    const atEnd = (body.get(ON) ?? 0) & (block.repeatIf ? -1 : ~FREE);
    if (atEnd & (redo.get(ON) ?? 0) & FREE)
      survey.complain(
        block.end,
        'LOOP_COULD_SPIN',
        'decides by itself, and could go round without waiting for anyone. Put a step in it.',
      );
    return leftAt(block.end, addWays(new Map(body), redo, atEnd).set(ON, atEnd));
  },
};
