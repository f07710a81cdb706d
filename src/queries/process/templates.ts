import type { Change } from '../../domain/process/changes/operations.js';
import { planTemplateChange } from '../../domain/process/design.js';
import { environmentOf } from '../../domain/process/loading.js';
import { describeTemplate, template, type Template } from '../../domain/process/template.js';
import { reportOf, type CheckReport } from '../../domain/report.js';
import { changes } from '../../messages/change-shapes.js';
import { Declare } from '../../messages/message.js';
import { optional, serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, Query } from '../query.js';
import { templateVersion } from './template-view.js';

@Declare('GetTemplate', 'reader', 'Gives one version of a template, by default the newest.')
export class GetTemplate extends Query<GetTemplate, Template> {
  @Is(uuid) template!: string;
  @Is(optional(serial)) version?: number;
}

answer(GetTemplate, async (query, context) => {
  const { version, state, process } = await templateVersion(context, query.template, query.version);
  return describeTemplate(query.template, version, state, process);
});

@Declare(
  'CheckTemplateChange',
  'reader',
  'Tells whether a template would take a list of changes, and why not.',
)
export class CheckTemplateChange extends Query<CheckTemplateChange, CheckReport> {
  @Is(uuid) template!: string;
  @Is(changes) changes!: Change[];
}

answer(CheckTemplateChange, async (query, context) => {
  const environment = await environmentOf(context);
  const state = await context.aggregates.read(template(query.template));
  return reportOf(planTemplateChange(state, query.changes, environment).entries);
});
