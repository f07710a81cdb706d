import { AccessDeniedException } from '../errors.js';

export const ROLES = [
  'reader',
  'designer',
  'releaser',
  'operator',
  'worker',
  'service',
  'changer',
  'analyst',
  'admin',
] as const;
export type Role = (typeof ROLES)[number];

/** Who acts, and with which rights. */
export interface Session {
  readonly agent: string;
  readonly roles: readonly Role[];
  readonly groups: readonly string[];
  /** The agent's position in the organisation. */
  readonly position?: string;
}

/** Of several roles, any will do. */
export function requireRole(session: Session, role: Role | readonly Role[], action: string): void {
  // Plain JavaScript callers can pass anything.
  const { agent, roles } = (session as Partial<Session> | null) ?? {};
  if (typeof agent !== 'string' || !Array.isArray(roles)) {
    throw new AccessDeniedException(`${action} needs a session as its first argument.`);
  }
  if (typeof role === 'string' ? roles.includes(role) : role.some((each) => roles.includes(each))) return;
  const wanted = [role].flat().join('" or "');
  throw new AccessDeniedException(`${action} needs the role "${wanted}", which "${agent}" does not have.`);
}
