import type { Session } from '../../domain/access/session.js';
import { isoTime } from '../../domain/clock.js';
import { distinct } from '../../domain/collections.js';
import { STEP_ROLES } from '../../domain/process/running/actions.js';
import { Declare } from '../../messages/message.js';
import { integer, name } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { instancesProjection } from '../../projections/instances.js';
import { groupParty, POOLS, userParty } from '../../projections/work-items.js';
import { answer, Query } from '../query.js';

@Declare(
  'GetDueSteps',
  STEP_ROLES,
  "Lists a component's steps that the session could claim now, longest due first.",
)
export class GetDueSteps extends Query<GetDueSteps, { instance: string; node: number }[]> {
  @Is(name) component!: string;
  @Is(integer(1, 1000)) limit!: number;
}

const OF_COMPONENT = 'FROM work_items WHERE component = @component AND live';

/** Finds each pool by one step through the index. */
const ALL_POOLS = `WITH RECURSIVE pools(pool) AS (
    SELECT min(pool) ${OF_COMPONENT}
    UNION ALL SELECT (SELECT min(pool) ${OF_COMPONENT} AND pool > pools.pool) FROM pools WHERE pool NOT NULL
  ) SELECT pool FROM pools WHERE pool NOT NULL`;

const DUE = `SELECT instance, node, due_at AS due ${OF_COMPONENT} AND pool = @pool AND due_at <= @now
  AND (@isAdmin OR parties IS NULL OR coalesce(assignee, @me) = @me
    AND EXISTS (SELECT 1 FROM json_each(parties) WHERE value IN (SELECT value FROM json_each(@parties))))
  ORDER BY due_at LIMIT @limit`;

function poolsOf({ roles, groups }: Session): string[] {
  return [
    ...(roles.includes('service') ? [POOLS.service] : []),
    ...(roles.includes('worker') ? [POOLS.anyone, POOLS.listed, ...distinct(groups).map(groupParty)] : []),
  ];
}

answer(GetDueSteps, ({ component, limit }, { views, session, clock }) => {
  const { agent: me, roles, groups } = session;
  const isAdmin = roles.includes('admin');
  const parties = JSON.stringify([userParty(me), ...groups.map(groupParty)]);
  const values = { component, limit, now: isoTime(clock.now()), isAdmin: Number(isAdmin), me, parties };
  return views.read(instancesProjection, (db) => {
    const everyPool = () => db.all<{ pool: string }>(ALL_POOLS, values).map(({ pool }) => pool);
    const pools = !isAdmin ? poolsOf(session) : roles.includes('worker') ? everyPool() : [POOLS.service];
    return pools
      .flatMap((pool) => db.all<{ instance: string; node: number; due: string }>(DUE, { ...values, pool }))
      .sort((a, b) => Number(a.due > b.due) - Number(a.due < b.due))
      .slice(0, limit)
      .map(({ instance, node }) => ({ instance, node }));
  });
});
