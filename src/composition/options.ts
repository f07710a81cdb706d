import { ROLES, type Role, type Session } from '../domain/access/session.js';
import type { Clock } from '../domain/clock.js';
import { DEFAULT_LIMITS, type Limits } from '../domain/limits.js';
import { integer, list, name, nested, oneOf, optional, string, withMethods } from '../messages/rules.js';
import { Is, readShape, shapeOf } from '../messages/shape.js';

const limitsShape = shapeOf(
  'Limits',
  Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((limit) => [limit, optional(integer(1))])),
);

export class OpenOptions {
  /** The folder for the embedded event store and the views. It is made if it is missing. */
  @Is(string(4096, { test: /\S/, complaint: 'must name a folder' })) data!: string;
  @Is(optional(nested(() => limitsShape))) limits?: Partial<Limits>;
  /** For tests: see `FakeClock` in `graftwork/testing`. */
  @Is(optional(withMethods('now', 'after'))) clock?: Clock;
}

export class SessionOptions {
  /** By default, every role. */
  @Is(optional(list(oneOf(ROLES)))) roles?: readonly Role[];
  @Is(optional(list(name))) groups?: readonly string[];
  @Is(optional(name)) position?: string;
}

class SessionInput extends SessionOptions {
  @Is(name) agent!: string;
}

export function localSession(agent: string, options: SessionOptions = {}): Session {
  const session = readShape(SessionInput, Object.assign({}, options, { agent }), 'session');
  return Object.freeze({ roles: [...ROLES], groups: [], ...(session as Pick<SessionInput, 'agent'>) });
}
