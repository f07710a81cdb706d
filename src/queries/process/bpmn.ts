import { describeInstance } from '../../domain/process/instance.js';
import { describeTemplate } from '../../domain/process/template.js';
import { writeBpmn, type BpmnExport } from '../../formats/bpmn/export.js';
import { Declare } from '../../messages/message.js';
import { optional, serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, Query } from '../query.js';
import { fromCase } from './from-case.js';
import { templateVersion } from './template-view.js';

@Declare('ExportBpmn', 'reader', 'Writes a version of a template, by default the newest, as BPMN 2.0.')
export class ExportBpmn extends Query<ExportBpmn, BpmnExport> {
  @Is(uuid) template!: string;
  @Is(optional(serial)) version?: number;
}

answer(ExportBpmn, async (query, context) => {
  const { version, state, process } = await templateVersion(context, query.template, query.version);
  return writeBpmn(describeTemplate(query.template, version, state, process));
});

@Declare('ExportInstanceBpmn', 'reader', "Writes an instance's process, with its own changes, as BPMN 2.0.")
export class ExportInstanceBpmn extends Query<ExportInstanceBpmn, BpmnExport> {
  @Is(uuid) instance!: string;
}

answer(ExportInstanceBpmn, (query, context) =>
  fromCase(context, query.instance, ({ state, process }) =>
    writeBpmn({ ...describeInstance(state, process), description: process.description }),
  ),
);
