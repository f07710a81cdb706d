import type { Aggregate, EventOf } from '../aggregate.js';
import { present, UnknownEntityException } from '../errors.js';
import { plain } from '../json.js';
import type { Edit } from './changes/operations.js';
import { graphOf, type Graph, type GraphDifference } from './graph.js';
import { FIRST_TEMPLATE_ID, type DataElement, type Process } from './model.js';

interface Draft {
  template: string;
  version: number;
  process: Process;
  /** The lowest node ID that the template has not used yet. */
  nextId: number;
}

export type TemplateEvent = EventOf<{
  TemplateDrafted: Draft;
  TemplateChanged: Draft & GraphDifference & { edits: Edit[]; steps: number[]; reason?: string };
  TemplateReleased: { template: string; version: number };
  DraftDiscarded: { template: string; version: number };
}>;

export interface TemplateState {
  id: string;
  /** Version 1 first. */
  released: Process[];
  draft?: Process;
  nextId: number;
}

export function template(id: string): Aggregate<TemplateState, TemplateEvent> {
  return {
    stream: `template-${id}`,
    initialState: () => ({ id, released: [], nextId: FIRST_TEMPLATE_ID }),
    evolve(state, { type, data }) {
      if (type === 'TemplateDrafted' || type === 'TemplateChanged') {
        state.draft = data.process;
        state.nextId = data.nextId;
        return;
      }
      if (type === 'TemplateReleased') state.released.push(present(state.draft, 'the draft'));
      state.draft = undefined;
    },
  };
}

export interface Template {
  id: string;
  key?: string;
  name: string;
  description?: string;
  open?: boolean;
  initiator?: string;
  version: number;
  state: 'draft' | 'released';
  elements: DataElement[];
  graph: Graph;
}

export function describeTemplate(
  id: string,
  version: number,
  state: Template['state'],
  process: Process,
): Template {
  const { name, description, open, initiator, data: elements } = process;
  return {
    ...plain({ id, name, description, open, initiator, version, state, elements }),
    graph: graphOf(process),
  };
}

export function unknownTemplate(id: string, version?: number): UnknownEntityException {
  return new UnknownEntityException(
    `There is no ${version === undefined ? '' : `version ${version} of the `}template ${id}.`,
  );
}

/** The draft, or else the latest release. */
export function newestOf(state: TemplateState): Process {
  const process = state.draft ?? state.released.at(-1);
  if (!process) throw unknownTemplate(state.id);
  return process;
}
