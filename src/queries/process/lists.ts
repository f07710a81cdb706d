import { INSTANCE_STATUSES, type InstanceStatus } from '../../domain/process/instance.js';
import type { NodeState } from '../../domain/process/run.js';
import { Declare } from '../../messages/message.js';
import { flag, name, oneOf, optional, serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { instancesProjection } from '../../projections/instances.js';
import { templatesProjection } from '../../projections/templates.js';
import { conditionsOn, PagedQuery, pageOf } from '../paging.js';
import { answer } from '../query.js';

export interface TemplateSummary {
  id: string;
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
  const select = `SELECT id, name, version, state, modified_at AS modifiedAt FROM template_versions t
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
  startedAt: string;
  endedAt?: string;
}

@Declare('ListInstances', 'reader', 'Lists instances in the order of their start.')
export class ListInstances extends PagedQuery<ListInstances, InstanceSummary> {
  @Is(optional(uuid)) template?: string;
  @Is(optional(serial)) version?: number;
  @Is(optional(oneOf(INSTANCE_STATUSES))) state?: InstanceStatus;
  @Is(optional(name)) businessKey?: string;
  @Is(optional(flag)) newestFirst?: boolean;
}

answer(ListInstances, async (query, { views }) => {
  const { template, version, state, businessKey } = query;
  const where = conditionsOn(query, {
    template: 'template = @template',
    version: 'version = @version',
    state: 'state = @state',
    businessKey: 'business_key = @businessKey',
  });
  const select = `SELECT position, id, template, version, name, business_key AS businessKey, state,
    started_at AS startedAt, ended_at AS endedAt FROM instances WHERE ${where}`;
  const selection = {
    selects: [select],
    values: { template, version, state, businessKey },
    order: ['position'],
    descending: query.newestFirst,
  };
  const page = await views.read(instancesProjection, (db) =>
    pageOf<InstanceSummary & { position: number }>(db, selection, query),
  );
  return { ...page, items: page.items.map(({ position, ...summary }) => summary) };
});

const WORK_STATES = ['ACTIVATED', 'RUNNING', 'SUSPENDED', 'FAILED'] as const satisfies NodeState[];

export interface WorkItem {
  instance: string;
  /** The name of the instance's process. */
  process: string;
  businessKey?: string;
  node: number;
  name: string;
  kind: 'step' | 'decision';
  state: (typeof WORK_STATES)[number];
  group?: string;
  component?: string;
  /** What a decision can choose from. */
  labels?: string[];
  /** Who is working on it. */
  agent?: string;
  error?: string;
  since: string;
}

type WorkRow = Omit<WorkItem, 'labels'> & { position: number; labels?: string };

@Declare('GetWorklist', 'reader', 'Lists the open steps and decisions of running instances, oldest first.')
export class GetWorklist extends PagedQuery<GetWorklist, WorkItem> {
  @Is(optional(name)) group?: string;
  @Is(optional(name)) agent?: string;
  /** Only what the session's agent holds, and what is free for their groups or for anyone. */
  @Is(optional(flag)) mine?: boolean;
  @Is(optional(uuid)) instance?: string;
  @Is(optional(oneOf(WORK_STATES))) state?: WorkItem['state'];
}

answer(GetWorklist, async (query, { views, session }) => {
  const { group, agent, instance, state } = query;
  const where = conditionsOn(query, {
    group: 'w."group" = @group',
    agent: 'agent = @agent',
    instance: 'instance = @instance',
    state: 'w.state = @state',
  });
  const select = `SELECT w.position, instance, i.name AS process, business_key AS businessKey, node, w.name, kind,
    w.state, nullif(w."group", '') AS "group", component, labels, agent, error, since
    FROM work_items w CROSS JOIN instances i ON i.id = instance WHERE i.state = 'running' AND ${where}`;
  const groups = [...new Set(['', ...session.groups])];
  // One SELECT a group lets each use the index in order; an OR would sort all their rows.
  const mine = ['agent = @me', ...groups.map((_, index) => `agent IS NULL AND w."group" = @group${index}`)];
  const selection = {
    selects: query.mine ? mine.map((condition) => `${select} AND ${condition}`) : [select],
    values: {
      group,
      agent,
      instance,
      state,
      me: session.agent,
      ...Object.fromEntries(groups.map((each, index) => [`group${index}`, each])),
    },
    order: ['position', 'node'],
  };
  const page = await views.read(instancesProjection, (db) => pageOf<WorkRow>(db, selection, query));
  const itemOf = ({ position, labels, ...item }: WorkRow): WorkItem =>
    labels === undefined ? item : { ...item, labels: JSON.parse(labels) as string[] };
  return { ...page, items: page.items.map(itemOf) };
});
