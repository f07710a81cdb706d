import type { Aggregate, EventOf } from '../../aggregate.js';
import { present, UnknownEntityException } from '../../errors.js';
import { plain } from '../../json.js';
import { UUID } from '../../values.js';
import type { Edit } from '../changes/operations.js';
import { graphOf, type Graph, type GraphDifference } from '../model/graph.js';
import { FIRST_TEMPLATE_ID, type DataElement, type Process } from '../model/model.js';
import { patched, type Patch } from '../model/patch.js';
import type { Armed, EventTrigger } from '../model/triggers.js';

interface Draft {
  template: string;
  version: number;
  process: Process;
  /** The lowest node ID that the template has not used yet. */
  nextId: number;
}

/** The file that a version came from. Its digest is the same however the text was encoded. */
export interface SourceFile {
  sha256: string;
  size: number;
  digest: string;
}

export type TemplateEvent = EventOf<{
  TemplateDrafted: Draft & { file?: SourceFile };
  /** It has a patch of the draft, or else of the latest release; in format 1, the whole process. */
  TemplateChanged: Omit<Draft, 'process'> & { process?: Process; patch?: Patch } & GraphDifference & {
      edits: Edit[];
      steps: number[];
      reason?: string;
    };
  /** `starts` are its start triggers, a timer with its first due time. */
  TemplateReleased: { template: string; version: number; starts?: Armed[] };
  DraftDiscarded: { template: string; version: number };
}>;

export interface TemplateState {
  id: string;
  asked: string;
  /** Version 1 first. */
  released: Process[];
  draft?: Process;
  /** The digests of the files that the draft and the latest release came from. */
  digests: { draft?: string; released?: string };
  nextId: number;
}

/** `asked` is what a refusal calls the template while there is none. */
export function template(id: string, asked = id): Aggregate<TemplateState, TemplateEvent> {
  return {
    stream: `template-${id}`,
    initialState: () => ({ id, asked, released: [], digests: {}, nextId: FIRST_TEMPLATE_ID }),
    evolve(state, { type, data }) {
      if (type === 'TemplateDrafted' || type === 'TemplateChanged') {
        state.draft = 'patch' in data && data.patch ? patched(newestOf(state), data.patch) : data.process;
        state.nextId = data.nextId;
        state.digests.draft = 'file' in data ? data.file?.digest : undefined;
        return;
      }
      if (type === 'TemplateReleased') {
        state.released.push(present(state.draft, 'the draft'));
        state.digests.released = state.digests.draft;
      }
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
  start?: EventTrigger[];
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
  const { key, name, description, open, initiator, start, data: elements } = process;
  return {
    ...plain({ id, key, name, description, open, initiator, start, version, state, elements }),
    graph: graphOf(process),
  };
}

export function unknownTemplate(id: string, version?: number): UnknownEntityException {
  return new UnknownEntityException(
    `There is no ${version === undefined ? '' : `version ${version} of the `}template ${UUID.test(id) ? id : `with the key "${id}"`}.`,
  );
}

/** The draft, or else the latest release. */
export function newestOf(state: TemplateState): Process {
  const process = state.draft ?? state.released.at(-1);
  if (!process) throw unknownTemplate(state.asked);
  return process;
}
