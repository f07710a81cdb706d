import { isoTime } from '../domain/clock.js';
import { Declare } from '../messages/message.js';
import { name, oneOf, optional } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import { instancesProjection } from '../projections/instances.js';
import { withoutNulls } from './listing.js';
import { conditionsOn, PagedQuery, pageOf, rangesFor } from './paging.js';
import { answer } from './query.js';

export interface MessageSummary {
  id: string;
  name: string;
  key?: string;
  instance?: string;
  /** `rejected` if a template could not be started with it, whoever else has taken it. */
  state: 'waiting' | 'delivered' | 'expired' | 'rejected';
  publishedAt: string;
  expiresAt: string;
  /** For each template that has had it, the instance that took it or the reason why none could start. */
  receivers: { template: string; instance?: string; rejected?: string }[];
}

type State = MessageSummary['state'];

/** The view's states that may be listed as each. An open message expires by the clock. */
const STORED: Record<State, string[]> = {
  waiting: ['open', 'reserved'],
  delivered: ['delivered'],
  expired: ['open', 'expired'],
  rejected: ['rejected'],
};

const STATE = `CASE state WHEN 'reserved' THEN 'waiting' WHEN 'open' THEN iif(expires > @now, 'waiting', 'expired')
  ELSE state END`;

const RECEIVERS = `SELECT template, instance, reason AS rejected FROM receipts
  WHERE message = ? AND state IN ('delivered', 'rejected') ORDER BY template`;

type Row = Omit<MessageSummary, 'publishedAt' | 'expiresAt' | 'receivers'> &
  Record<'position' | 'published' | 'expires', number>;

@Declare('ListMessages', 'reader', 'Lists messages and what became of them, oldest first.')
export class ListMessages extends PagedQuery<ListMessages, MessageSummary> {
  @Is(optional(name)) name?: string;
  @Is(optional(oneOf(Object.keys(STORED)))) state?: State;
}

answer(ListMessages, (query, { views, clock }) =>
  views.read(instancesProjection, (db) => {
    const values = { name: query.name, wanted: query.state, now: clock.now() };
    const stored = query.state ? STORED[query.state] : [...new Set(Object.values(STORED).flat())];
    const range = {
      table: `messages INDEXED BY messages_by_${query.name === undefined ? 'state' : 'name'}`,
      bounds: `messages.state = @stored AND ${conditionsOn(values, { name: 'name = @name' })}`,
    };
    const selection = {
      columns: `id, name, nullif(key, '') AS key, instance, ${STATE} AS state, published, expires`,
      ways: [rangesFor(range, { stored })],
      where: conditionsOn(values, { wanted: `${STATE} = @wanted` }),
      values,
      order: ['position'],
    };
    const page = pageOf<Row>(db, selection, query);
    const items = page.items.map(({ position, published, expires, ...item }) => ({
      ...item,
      publishedAt: isoTime(published),
      expiresAt: isoTime(expires),
      receivers: db.all<MessageSummary['receivers'][number]>(RECEIVERS, position).map(withoutNulls),
    }));
    return { ...page, items };
  }),
);
