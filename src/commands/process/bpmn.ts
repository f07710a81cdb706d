import { InvalidInputException, refuseOn } from '../../domain/errors.js';
import { stepsOf } from '../../domain/process/blocks/kinds.js';
import { graphOf } from '../../domain/process/model/graph.js';
import type { Process } from '../../domain/process/model/model.js';
import { environmentOf } from '../../domain/process/running/loading.js';
import {
  createTemplate,
  draftVersion,
  draftWarnings,
  predecessorIn,
} from '../../domain/process/versions/design.js';
import { needsOf } from '../../domain/process/versions/needs.js';
import { lossesFrom } from '../../domain/process/versions/succession.js';
import { describeTemplate, template, type Template } from '../../domain/process/versions/template.js';
import { remark, reportOf, type CheckReport, type ReportEntry } from '../../domain/report.js';
import { readBpmn, type Imported } from '../../formats/bpmn/import.js';
import { fileDigest } from '../../formats/bpmn/xml.js';
import { Declare } from '../../messages/message.js';
import { OutlineInput } from '../../messages/outline-shapes.js';
import { bytes, flag, idOrKey, name, optional } from '../../messages/rules.js';
import { Is, readShape } from '../../messages/shape.js';
import { templateIdOf, templateNamed } from '../../store/ids.js';
import { Command, eventOf, handle } from '../command.js';

export interface BpmnImport {
  template: Template;
  report: CheckReport;
}

@Declare(
  'ImportBpmn',
  'designer',
  'Makes a draft from a BPMN file, as a new template or as the next version of one.',
)
export class ImportBpmn extends Command<ImportBpmn, BpmnImport> {
  @Is(bytes) content!: Uint8Array;
  /** The ID or name of a process or pool, if the file holds several. */
  @Is(optional(name)) process?: string;
  @Is(optional(idOrKey)) template?: string;
  /** Without it, a draft that is already there is an error. */
  @Is(optional(flag)) replaceDraft?: boolean;
  /** Reads what the elements do, as `Deploy` does. Without it, people do every step. */
  @Is(optional(flag)) execute?: boolean;
}

function againstPrevious({ entries, facts }: Imported, previous: Process, process: Process): ReportEntry[] {
  const automatic = new Set<unknown>(
    graphOf(process).nodes.flatMap((node) => (node.automatic ? node.key : [])),
  );
  const hadDetails =
    previous.data.length + previous.sync.length > 0 ||
    stepsOf(previous).some(({ activity, group }) => activity ?? (!facts.hasLanes && group));
  const message =
    'The file is plain BPMN, so what it cannot say of data, activities, groups, conditions and sync edges is as in the previous version.';
  return [
    ...entries.filter(({ code, subjects }) => code !== 'MANUAL_DECISION' || !automatic.has(subjects[0])),
    ...(facts.isPlain && hadDetails ? [remark('CARRIED_OVER', message)] : []),
    ...lossesFrom(previous, process),
  ];
}

handle(ImportBpmn, async (command, context) => {
  const previous =
    command.template === undefined
      ? undefined
      : predecessorIn(await context.aggregates.read(templateNamed(command.template)));
  const imported = await readBpmn(command.content, command.process, previous, { execute: command.execute });
  // A draft from a file goes where it is told to, whatever the ID of its process.
  const outline = readShape(OutlineInput, { ...imported.outline, key: undefined }, 'BPMN file');
  const [id, environment] = [
    templateIdOf(command.template ?? context.newStreamId()),
    await environmentOf(context),
  ];
  // The blob goes first: an event must never name bytes that a crash could lose.
  const stored = { ...(await context.blobs.put(command.content)), digest: fileDigest(command.content) };
  const { events } = await context.execute(template(id, command.template), (state) => {
    const refuse = (problems: ReportEntry[]) =>
      refuseOn([...problems, ...imported.entries], InvalidInputException, 'Cannot import the file:');
    const source = { outline, replaceDraft: command.replaceDraft, refuse, stored, file: imported.facts };
    return command.template === undefined
      ? createTemplate(state, source, environment)
      : draftVersion(state, source, environment);
  });
  const { version, process } = eventOf(events, 'TemplateDrafted').data;
  return {
    template: describeTemplate(id, version, 'draft', process),
    report: reportOf([
      ...(previous ? againstPrevious(imported, previous, process) : imported.entries),
      ...draftWarnings(process),
      ...needsOf([process]),
    ]),
  };
});
