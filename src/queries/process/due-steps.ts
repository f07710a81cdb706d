import type { Role } from '../../domain/access/session.js';
import { isoTime } from '../../domain/clock.js';
import { STEP_ROLES } from '../../domain/process/running/actions.js';
import { Declare } from '../../messages/message.js';
import { integer, name } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { instancesProjection } from '../../projections/instances.js';
import { partiesOf, POOLS, poolsOf } from '../../projections/work-items.js';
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

const dueIn = (range: string) =>
  `SELECT instance, node, due_at AS due ${range} AND due_at <= @now ORDER BY due_at LIMIT +@limit`;
const IN_POOL = dueIn(`${OF_COMPONENT} AND pool = @owner`);
const LISTED = dueIn(
  'FROM work_parties INDEXED BY parties_by_due WHERE component = @component AND party = @owner',
);

answer(GetDueSteps, ({ component, limit }, { views, session, clock }) => {
  const has = (role: Role) => session.roles.includes(role);
  const values = { component, limit, now: isoTime(clock.now()) };
  return views.read(instancesProjection, (db) => {
    const from = (sql: string, owners: string[]) =>
      owners.flatMap((owner) =>
        db.all<{ instance: string; node: number; due: string }>(sql, { ...values, owner }),
      );
    const everyPool = () => db.all<{ pool: string }>(ALL_POOLS, values).map(({ pool }) => pool);
    const due =
      has('admin') && has('worker')
        ? from(IN_POOL, everyPool())
        : [
            ...(has('service') || has('admin') ? from(IN_POOL, [POOLS.service]) : []),
            ...(has('worker')
              ? [...from(IN_POOL, poolsOf(session)), ...from(LISTED, partiesOf(session))]
              : []),
          ];
    due.sort((a, b) => Number(a.due > b.due) - Number(a.due < b.due));
    // A step can be listed for several of the session's parties.
    const steps = new Map(due.map(({ instance, node }) => [`${instance} ${node}`, { instance, node }]));
    return [...steps.values()].slice(0, limit);
  });
});
