import { present } from '../../errors.js';
import { START, type Section } from '../model/model.js';
import { lastIn } from '../model/nodes.js';
import type { SectionOutline } from '../model/outline.js';
import {
  arm,
  buildHandlers,
  handlerParts,
  hasFired,
  mayFire,
  sureOverAll,
  waysPastHandlers,
  withHandlerFlows,
} from './handlers.js';
import { leftAt, shownWhileInside, unsure, type Kind } from './kind.js';

export const section: Kind<Section, SectionOutline> = {
  noun: 'section',
  marks: ['section'],

  build({ section: name, key, ...outline }, builder) {
    const [id, flow, on] = [builder.newId(), builder.flow(outline.flow), buildHandlers(outline.on, builder)];
    return { type: 'section', id, end: builder.newId(), key, name, flow, on };
  },

  parts: ({ id, end, flow, on }) => [
    { role: id === START ? 'top' : 'section', blocks: flow, entry: id, exit: end, guards: on },
    ...handlerParts(on, end),
  ],
  withFlows: (block, change) => ({
    ...block,
    flow: change(block.flow, 0),
    ...withHandlerFlows(block.on, change, 1),
  }),
  borders: ({ name }) => [
    { type: 'sectionStart', name },
    { type: 'sectionEnd', name: '' },
  ],
  links: ({ id, flow, on = [] }) => on.map((handler) => [lastIn({ blocks: flow, entry: id }), handler.id]),

  enter(node, execution, { id, on }) {
    execution.leave(node);
    if (node.id === id) arm(on, execution);
  },
  shown(node, standing, { id, end, on }) {
    if (node.id !== id) return undefined;
    return hasFired(on, standing) ? 'CANCELLED' : shownWhileInside(node, end, standing);
  },

  sureBefore: (node, facts, block) =>
    node.id === block.end ? sureOverAll(facts.structure.sequencesOf(block), block.end, facts) : undefined,
  vouch(sequence, ifRun, facts, { id, end, on }) {
    const unlessLeft = ifRun & (facts.arrivals(end) | facts.over(sequence));
    return mayFire(on, facts) ? unsure(facts.after(id), unlessLeft, facts, sequence) : unlessLeft;
  },

  ways(block, survey) {
    const work = present(survey.structure.sequencesOf(block.id === START ? undefined : block)[0], 'a flow');
    return leftAt(block.end, waysPastHandlers(block, survey.waysOutOf(work), survey));
  },
};
