import { distinct } from '../../domain/collections.js';
import type { Values } from '../../domain/process/model/model.js';
import type { NodeState } from '../../domain/process/running/run.js';
import { Declare } from '../../messages/message.js';
import { flag, name, oneOf, optional, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { instancesProjection } from '../../projections/instances.js';
import { groupParty, POOLS, userParty } from '../../projections/work-items.js';
import { conditionsOn, PagedQuery, pageOf } from '../paging.js';
import { answer } from '../query.js';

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
  /** The component of the step's activity, or the name of its worker. */
  component?: string;
  /** This and the next seven are what the step's terms gave. */
  worker?: string;
  assignee?: string;
  users?: string[];
  groups?: string[];
  due?: string;
  priority?: number;
  form?: string;
  inputs?: Values;
  /** What a decision can choose from. */
  labels?: string[];
  /** Who is working on it. */
  agent?: string;
  error?: string;
  since: string;
  /** Names this offer of the node. Pass it on when you act, and a later offer is not mistaken for it. */
  offer: string;
}

type WorkRow = WorkItem & { position: number; terms: string };

@Declare('GetWorklist', 'reader', 'Lists the open steps and decisions of running instances, oldest first.')
export class GetWorklist extends PagedQuery<GetWorklist, WorkItem> {
  @Is(optional(name)) group?: string;
  @Is(optional(name)) agent?: string;
  @Is(optional(name)) assignee?: string;
  /** Only what the session's agent holds, and what is free for them, for their groups or for anyone. */
  @Is(optional(flag)) mine?: boolean;
  @Is(optional(uuid)) instance?: string;
  @Is(optional(oneOf(WORK_STATES))) state?: WorkItem['state'];
}

const COLUMNS = `w.instance, i.name AS process, business_key AS businessKey, w.name, kind, w.state, component, terms,
  agent, error, since, offer`;
const JOINED = 'CROSS JOIN instances i ON i.id = w.instance WHERE w.live';
const ITEMS = `SELECT w.position, w.node, ${COLUMNS} FROM work_items w ${JOINED}`;
const LISTED = `SELECT p.position, p.node, ${COLUMNS} FROM work_parties p
  CROSS JOIN work_items w ON w.instance = p.instance AND w.node = p.node ${JOINED}`;

/** One SELECT for each pool and party lets each use its index in order; an OR would sort all their rows. */
function sourcesFor({ mine, group, assignee }: GetWorklist, groups: string[]): string[] {
  if (!mine) {
    if (assignee !== undefined) return [`${LISTED} AND party = @assigneeParty`];
    return group === undefined ? [ITEMS] : [`${ITEMS} AND pool = @group`, `${LISTED} AND party = @group`];
  }
  const isFree = 'agent IS NULL AND coalesce(assignee, @me) = @me';
  return [
    `${ITEMS} AND agent = @me`,
    ...['@anyone', ...groups].map((pool) => `${ITEMS} AND agent IS NULL AND pool = ${pool}`),
    ...['@myParty', ...groups].map((party) => `${LISTED} AND party = ${party} AND ${isFree}`),
  ];
}

answer(GetWorklist, async (query, { views, session }) => {
  const { group, agent, assignee, instance, state } = query;
  const where = conditionsOn(query, {
    group: '(pool = @group OR @group IN (SELECT value FROM json_each(parties)))',
    agent: 'agent = @agent',
    assignee: 'assignee = @assignee',
    instance: 'w.instance = @instance',
    // The second part lets the partial index be used.
    state: state === 'ACTIVATED' ? 'w.state = @state' : "w.state = @state AND w.state != 'ACTIVATED'",
  });
  const mine = distinct(session.groups).map((each, index) => [`group${index}`, groupParty(each)] as const);
  const selection = {
    selects: sourcesFor(
      query,
      mine.map(([name]) => `@${name}`),
    ).map((source) => `${source} AND ${where}`),
    values: {
      ...{ agent, assignee, instance, state, me: session.agent, anyone: POOLS.anyone },
      group: groupParty(group ?? ''),
      assigneeParty: userParty(assignee ?? ''),
      myParty: userParty(session.agent),
      ...Object.fromEntries(mine),
    },
    order: ['position', 'node'],
  };
  const page = await views.read(instancesProjection, (db) => pageOf<WorkRow>(db, selection, query));
  const itemOf = ({ position, terms, ...item }: WorkRow): WorkItem => ({
    ...item,
    ...(JSON.parse(terms) as object),
  });
  return { ...page, items: page.items.map(itemOf) };
});
