import { LimitExceededException } from '../../domain/errors.js';
import { INSTANCE_STATUSES, type InstanceStatus } from '../../domain/process/running/instance.js';
import { Declare } from '../../messages/message.js';
import {
  dictionary,
  either,
  flag,
  idOrKey,
  json,
  name,
  oneOf,
  optional,
  serial,
  string,
} from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { folded, instancesProjection, searchKey } from '../../projections/instances.js';
import { templatesProjection } from '../../projections/templates.js';
import { templateIdOf } from '../../store/ids.js';
import { conditionsOn, PagedQuery, pageOf } from '../paging.js';
import { answer } from '../query.js';

export interface TemplateSummary {
  id: string;
  key?: string;
  /** Name, version and state are those of the newest version. */
  name: string;
  version: number;
  state: 'draft' | 'released';
  modifiedAt: string;
}

@Declare('ListTemplates', 'reader', 'Lists the templates by name, each with its newest version.')
export class ListTemplates extends PagedQuery<ListTemplates, TemplateSummary> {
  @Is(optional(name)) name?: string;
}

answer(ListTemplates, (query, { views }) => {
  const select = `SELECT id, key, name, version, state, modified_at AS modifiedAt FROM template_versions t
    WHERE version = (SELECT max(version) FROM template_versions WHERE id = t.id)
    AND ${conditionsOn(query, { name: 'name = @name' })}`;
  const selection = { selects: [select], values: { name: query.name }, order: ['name', 'id'] };
  return views.read(templatesProjection, (db) => pageOf<TemplateSummary>(db, selection, query));
});

export interface InstanceSummary {
  id: string;
  template: string;
  version: number;
  name: string;
  businessKey?: string;
  state: InstanceStatus;
  /** True while one of its nodes is FAILED. */
  failed: boolean;
  startedAt: string;
  endedAt?: string;
}

const scalar = either('must be a string, a number or a boolean', [
  [(value) => ['string', 'number', 'boolean'].includes(typeof value), json],
]);
const MOST_CONDITIONS = 20;
const FAILED_WORK = "FROM work_items WHERE state = 'FAILED' AND state != 'ACTIVATED'";

@Declare('ListInstances', 'reader', 'Lists instances in the order of their start.')
export class ListInstances extends PagedQuery<ListInstances, InstanceSummary> {
  @Is(optional(idOrKey)) template?: string;
  @Is(optional(serial)) version?: number;
  @Is(optional(oneOf(INSTANCE_STATUSES))) state?: InstanceStatus;
  @Is(optional(name)) businessKey?: string;
  /** Top-level values that their data must have, at most 20. */
  @Is(optional(dictionary(scalar))) where?: Record<string, string | number | boolean>;
  @Is(optional(flag)) failed?: boolean;
  /** Part of the business key or of the name, in any letter case. */
  @Is(optional(string(1000))) text?: string;
  @Is(optional(flag)) newestFirst?: boolean;
}

answer(ListInstances, async (query, { views }) => {
  const { version, state, businessKey } = query;
  const template = query.template && templateIdOf(query.template);
  const wanted = Object.entries(query.where ?? {});
  if (wanted.length > MOST_CONDITIONS)
    throw new LimitExceededException(`where has ${wanted.length} names; the limit is ${MOST_CONDITIONS}.`);
  const hasFailed = `EXISTS (SELECT 1 ${FAILED_WORK} AND instance = id)`;
  const where = conditionsOn(query, {
    template: 'template = @template',
    version: 'version = @version',
    state: 'state = @state',
    businessKey: 'business_key = @businessKey',
    failed: query.failed ? `id IN (SELECT instance ${FAILED_WORK})` : `NOT ${hasFailed}`,
    text: '(instr(folded_key, @text) OR instr(folded_name, @text))',
  });
  const having = wanted.map(
    (_, n) =>
      `AND position IN (SELECT instance FROM instance_values WHERE name = @name${n} AND value = @value${n})`,
  );
  const select = `SELECT position, id, template, version, name, business_key AS businessKey, state, ${hasFailed} AS failed,
    started_at AS startedAt, ended_at AS endedAt FROM instances WHERE ${where} ${having.join(' ')}`;
  const sought = wanted.flatMap(([name, value], n): [string, string][] => [
    [`name${n}`, name],
    [`value${n}`, searchKey(value)],
  ]);
  const selection = {
    selects: [select],
    values: {
      template,
      version,
      state,
      businessKey,
      text: folded(query.text ?? ''),
      ...Object.fromEntries(sought),
    },
    order: ['position'],
    descending: query.newestFirst,
  };
  const page = await views.read(instancesProjection, (db) =>
    pageOf<Omit<InstanceSummary, 'failed'> & { position: number; failed: number }>(db, selection, query),
  );
  return { ...page, items: page.items.map(({ position, ...row }) => ({ ...row, failed: row.failed === 1 })) };
});
