import { InvalidInputException, refuseOn } from '../../domain/errors.js';
import { createTemplate, draftVersion, draftWarnings } from '../../domain/process/design.js';
import { environmentOf } from '../../domain/process/loading.js';
import { describeTemplate, template, type Template } from '../../domain/process/template.js';
import { reportOf, type CheckReport } from '../../domain/report.js';
import { readBpmn } from '../../formats/bpmn/import.js';
import { Declare } from '../../messages/message.js';
import { OutlineInput } from '../../messages/outline-shapes.js';
import { bytes, flag, name, optional, uuid } from '../../messages/rules.js';
import { Is, readShape } from '../../messages/shape.js';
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
  @Is(optional(uuid)) template?: string;
  /** Without it, a draft that is already there is an error. */
  @Is(optional(flag)) replaceDraft?: boolean;
}

handle(ImportBpmn, async (command, context) => {
  const imported = await readBpmn(command.content, command.process);
  const outline = readShape(OutlineInput, imported.outline, 'BPMN file');
  const [id, environment] = [command.template ?? context.newStreamId(), await environmentOf(context)];
  const { events } = await context.execute(template(id), (state) => {
    const refuse = (problems: CheckReport['entries']) =>
      refuseOn([...problems, ...imported.entries], InvalidInputException, 'Cannot import the file:');
    const source = { outline, replaceDraft: command.replaceDraft, refuse, fromFile: true };
    return command.template === undefined
      ? createTemplate(state, source, environment)
      : draftVersion(state, source, environment);
  });
  const { version, process } = eventOf(events, 'TemplateDrafted').data;
  return {
    template: describeTemplate(id, version, 'draft', process),
    report: reportOf([...imported.entries, ...draftWarnings(process)]),
  };
});
