import { AccessDeniedException } from '../errors.js';

export const ROLES = [
  'reader',
  'designer',
  'releaser',
  'operator',
  'worker',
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

export function requireRole(session: Session, role: Role, action: string): void {
  // Plain JavaScript callers can pass anything.
  const { agent, roles } = (session as Partial<Session> | null) ?? {};
  if (typeof agent !== 'string' || !Array.isArray(roles)) {
    throw new AccessDeniedException(`${action} needs a session as its first argument.`);
  }
  if (!roles.includes(role)) {
    throw new AccessDeniedException(`${action} needs the role "${role}", which "${agent}" does not have.`);
  }
}
