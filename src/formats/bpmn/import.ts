import { InvalidInputException, LimitExceededException, present, refuseOn } from '../../domain/errors.js';
import { isRecord } from '../../domain/json.js';
import { MAX_NODES } from '../../domain/limits.js';
import { allBlocks } from '../../domain/process/blocks/kinds.js';
import type { Process } from '../../domain/process/model/model.js';
import type { BlockOutline, Outline, SyncOutline } from '../../domain/process/model/outline.js';
import type { FileFacts } from '../../domain/process/versions/succession.js';
import type { ReportEntry } from '../../domain/report.js';
import { mapBlocks } from '../outline-tree.js';
import { drawnConditions, executedConditions } from './conditions.js';
import { KEYLESS } from './conventions.js';
import { isSound } from './diagnosis.js';
import { detailsOf, Findings, idOf, is, nameOf, readDefinitions, type Element } from './document.js';
import type { Reading } from './elements.js';
import { Behaviour } from './execution/behaviour.js';
import { reportUnread } from './execution/unread.js';
import { Markup } from './markup.js';
import { NetBuilder } from './net-builder.js';
import type { Net } from './net.js';
import {
  chooseProcess,
  elementsOf,
  executablesIn,
  noteMessageFlows,
  titleOf,
  type Candidate,
} from './pools.js';
import { Reduction } from './reduction.js';
import { Untangling } from './untangling.js';

/** Copying may add this many blocks, or as many as three times the elements that there are. */
const COPIES_ALLOWED = 500;
const MOST_TANGLED_GATEWAYS = 150;

function noteLanes(lanes: Element[] | undefined, found: Map<Element, string>): void {
  for (const lane of lanes ?? []) {
    if (nameOf(lane)) for (const node of lane.flowNodeRef ?? []) found.set(node, nameOf(lane));
    noteLanes(lane.childLaneSet?.lanes, found);
  }
}

class Recovery implements Reading {
  readonly anchors: Reading['anchors'] = new Map();
  readonly lanes = new Map<Element, string>();
  readonly copiedKeys = new Set<string | undefined>();
  private elements = 0;

  constructor(
    readonly findings: Findings,
    readonly conditions: Reading['conditions'],
    readonly behaviour: Reading['behaviour'],
    private readonly formerKeys: string[],
  ) {}

  /** After an error the flow is of no use, but the walk goes on so that the report is whole. */
  readonly flowOf = (container: Element, group?: string): BlockOutline[] => {
    this.elements += container.flowElements?.filter((element) => is(element, 'FlowNode')).length ?? 0;
    if (this.elements > MAX_NODES)
      throw new LimitExceededException(`The process has more than ${MAX_NODES} elements.`);
    for (const { lanes } of container.laneSets ?? []) noteLanes(lanes, this.lanes);
    const before = this.findings.entries.length;
    const { net } = new NetBuilder(container, this, group);
    const isBroken = this.findings.entries.slice(before).some(({ severity }) => severity === 'error');
    // Folding what is reachable still finds the terminate events that lie among parallel branches.
    const flow = new Reduction(net, this).run();
    return (isBroken ? [] : (flow ?? this.untangle(net))) ?? [];
  };

  private untangle(net: Net): BlockOutline[] | undefined {
    const { findings } = this;
    const before = findings.entries.length;
    const untangling = new Untangling(net, Math.max(COPIES_ALLOWED, 3 * this.elements), this.formerKeys);
    const tangled = () =>
      new Set(
        [...net.junctions]
          .filter(({ ins, outs }) => outs.size > 1 || (ins.size > 1 && outs.size > 0))
          .map(({ element }) => element),
      );
    const knot = tangled();
    const isTractable = net.junctions.size <= MOST_TANGLED_GATEWAYS && isSound(net, findings);
    if (findings.entries.length > before) return undefined;
    let flow;
    while (isTractable && !flow && net.junctions.size <= 2 * MOST_TANGLED_GATEWAYS && untangling.step())
      flow = new Reduction(net, this).run();
    if (flow && this.behaviour && untangling.copiedAfter.size > 0) {
      const why =
        'is reached in ways that form no block, and an element that runs is never copied. Let each split have its own merge, or draw what the ways share once for each.';
      for (const { element } of untangling.copiedAfter) findings.add('error', 'UNSTRUCTURED', element, why);
      return undefined;
    }
    if (flow && untangling.budget >= 0) {
      for (const key of untangling.copiedKeys) this.copiedKeys.add(key);
      for (const { element } of untangling.copiedAfter) {
        findings.add(
          'info',
          'COPIED',
          element,
          'is reached in ways that form no block, so each way gets its own copy of what they share from there.',
        );
      }
      return flow;
    }
    const isTooLarge = untangling.budget < 0 || !isTractable;
    const why = isTooLarge
      ? 'is part of a tangle that is too large to be turned into blocks by copying. Let each split have its own merge.'
      : 'is part of a shape that forms no blocks, such as a loop with several exits or parallel paths that cross. Let each split have its own merge, and each loop one exit.';
    for (const element of isTooLarge ? knot : tangled()) findings.add('error', 'UNSTRUCTURED', element, why);
    return undefined;
  }

  syncEdges({ artifacts = [] }: Element): SyncOutline[] {
    return artifacts.flatMap((association) => {
      if (detailsOf(association)?.sync !== true) return [];
      const [from, to] = [association.sourceRef, association.targetRef].map(
        (end) => end && this.anchors.get(end),
      );
      if (
        from?.block.key &&
        to?.block.key &&
        ![from, to].some(({ block }) => this.copiedKeys.has(block.key))
      ) {
        return { from: from.block.key, fromSide: from.side, to: to.block.key, toSide: to.side };
      }
      this.findings.add(
        'error',
        'SYNC_EDGE',
        association,
        'is a sync edge whose ends are not one step or gateway each. Delete it, and add it again in Graftwork.',
      );
      return [];
    });
  }
}

/** Keys that were made up from several IDs could meet by chance. */
function withDistinctKeys(flow: BlockOutline[]): BlockOutline[] {
  const used = new Set<string>();
  return mapBlocks(flow, (block) => {
    let key = block.key ?? '';
    for (let n = 2; used.has(key); n++) key = `${block.key ?? ''}.${n}`;
    used.add(key);
    return { ...block, key };
  });
}

export interface Imported {
  /** Still to be checked like any other outline, since parts of it come from the file as they are. */
  outline: Outline;
  facts: FileFacts;
  entries: ReportEntry[];
}

function factsOf(process: Element): FileFacts {
  const within = (element: Element): Element[] => [
    element,
    ...[...(element.flowElements ?? []), ...(element.artifacts ?? [])].flatMap(within),
  ];
  const all = within(process);
  return {
    isPlain: all.every((element) => !detailsOf(element)),
    hasLanes: all.some(({ laneSets }) => laneSets?.some(({ lanes }) => lanes?.some(nameOf))),
    labels: new Set(all.filter((element) => is(element, 'SequenceFlow')).map(nameOf)),
  };
}

export interface ReadOptions {
  /** Read what the elements do, and not only how they are connected. */
  execute?: boolean;
}

function recover(
  { process, pool }: Candidate,
  markup: Markup,
  findings: Findings,
  previous: Process | undefined,
  { execute = false }: ReadOptions,
): Imported {
  const [details, given] = [detailsOf(process), factsOf(process)];
  // An executable file says all there is to say, so nothing is carried over into it.
  const facts = { ...given, isPlain: given.isPlain && !execute };
  const { data, open, initiator } = ((facts.isPlain ? previous : details) ?? {
    open: execute,
  }) as Partial<Outline>;
  const declared = [data ?? []].flat().flatMap((element) => (isRecord(element) ? element.name : []));
  const written = elementsOf(process).flatMap(({ conditionExpression }) => conditionExpression ?? []);
  const conditions =
    open && !details
      ? executedConditions(markup, written)
      : drawnConditions(declared, { isExport: !!details, isOpen: open });
  const behaviour = execute ? new Behaviour(process, markup, findings) : undefined;
  const formerKeys = allBlocks(previous?.flow ?? []).flatMap(({ key }) => key ?? []);
  const recovery = new Recovery(findings, conditions, behaviour, formerKeys);
  const flow = recovery.flowOf(process);
  const sync = findings.failed ? [] : recovery.syncEdges(process);
  reportUnread(process, markup, findings, execute);
  const fields = behaviour?.forms.elements.filter(({ name }) => !declared.includes(name)) ?? [];
  const outline = {
    name: titleOf({ process, pool }),
    description: process.documentation?.[0]?.text?.trim().slice(0, 20_000) || undefined,
    open: open || undefined,
    initiator: behaviour?.initiator ?? initiator,
    data: fields.length > 0 ? [data ?? [], fields].flat() : data,
    flow: withDistinctKeys(flow),
    sync,
  };
  return { outline, facts, entries: findings.entries };
}

function keyFor(candidate: Candidate): string {
  const [id, key] = [idOf(candidate.process), detailsOf(candidate.process)?.key];
  if (id !== '' && id !== KEYLESS) return id;
  return typeof key === 'string' ? key : titleOf(candidate);
}

/** Recovers the blocks of one process in a BPMN file, or throws with a report of all that stands against it. */
export async function readBpmn(
  bytes: Uint8Array,
  wanted?: string,
  previous?: Process,
  options: ReadOptions = {},
): Promise<Imported> {
  const findings = new Findings();
  const chosen = chooseProcess(await readDefinitions(bytes, findings), wanted, findings);
  const imported = chosen && recover(chosen, new Markup(bytes), findings, previous, options);
  refuseOn(findings.entries, InvalidInputException, 'Cannot import the file:');
  return present(imported, 'the process');
}

/** Every executable process of a file, with the entries about the file as a whole. One refusal refuses all. */
export async function readExecutables(
  bytes: Uint8Array,
): Promise<{ processes: Imported[]; entries: ReportEntry[] }> {
  const whole = new Findings();
  const definitions = await readDefinitions(bytes, whole);
  const markup = new Markup(bytes);
  const processes = executablesIn(definitions, whole).map((candidate) => {
    const findings = new Findings();
    noteMessageFlows(definitions, candidate, findings);
    const imported = recover(candidate, markup, findings, undefined, { execute: true });
    return { ...imported, outline: { ...imported.outline, key: keyFor(candidate) } };
  });
  const all = [...whole.entries, ...processes.flatMap(({ entries }) => entries)];
  refuseOn(all, InvalidInputException, 'Cannot deploy the file:');
  return { processes, entries: whole.entries };
}
