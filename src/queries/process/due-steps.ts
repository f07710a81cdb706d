import { isoTime } from '../../domain/clock.js';
import { Declare } from '../../messages/message.js';
import { integer, name } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { instancesProjection } from '../../projections/instances.js';
import { answer, Query } from '../query.js';

@Declare(
  'GetDueSteps',
  'worker',
  "Lists a component's steps that the session could claim now, longest due first.",
)
export class GetDueSteps extends Query<GetDueSteps, { instance: string; node: number }[]> {
  @Is(name) component!: string;
  @Is(integer(1, 1000)) limit!: number;
}

answer(GetDueSteps, ({ component, limit }, { views, session, clock }) => {
  const sql = `SELECT instance, node FROM work_items w CROSS JOIN instances i ON i.id = instance
    WHERE component = @component AND due_at <= @now AND i.state = 'running'
    AND (@isAdmin OR "group" IN (SELECT value FROM json_each(@groups))) ORDER BY due_at LIMIT @limit`;
  const access = {
    isAdmin: Number(session.roles.includes('admin')),
    groups: JSON.stringify(['', ...session.groups]),
  };
  return views.read(instancesProjection, (db) =>
    db.all(sql, { component, limit, now: isoTime(clock.now()), ...access }),
  );
});
