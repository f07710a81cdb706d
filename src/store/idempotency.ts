import { InvalidInputException } from '../domain/errors.js';
import type { EventMetadata } from '../domain/aggregate.js';
import type { RecordedEvent } from '../domain/events.js';

const REMEMBERED_MS = 24 * 60 * 60 * 1000;

/** The events that a command with an idempotency key appended. */
export interface KeyUse {
  payloadHash: string;
  commandId: string;
  at: number;
  afterVersion: number;
  toVersion: number;
}

/** The keys used on one stream, oldest first. */
export type KeyUses = Map<string, KeyUse>;

export function slot(agent: string, key: string): string {
  return JSON.stringify([agent, key]);
}

export function remember(uses: KeyUses, { metadata, streamVersion }: RecordedEvent): void {
  const { idempotency, agent, commandId } = metadata;
  if (!idempotency) return;
  const at = Date.parse(metadata.at);
  const name = slot(agent, idempotency.key);
  const earlier = uses.get(name);
  const afterVersion = earlier?.commandId === commandId ? earlier.afterVersion : streamVersion - 1;
  uses.set(name, {
    payloadHash: idempotency.payloadHash,
    commandId,
    at,
    afterVersion,
    toVersion: streamVersion,
  });
  for (const [oldName, use] of uses) {
    // The key that opened a stream is kept for good: the stream's name is derived from it.
    if (use.afterVersion === 0) continue;
    if (at - use.at <= REMEMBERED_MS) break;
    uses.delete(oldName);
  }
}

export function firstUse(uses: KeyUses, { agent, idempotency }: EventMetadata): KeyUse | undefined {
  if (!idempotency) return undefined;
  const use = uses.get(slot(agent, idempotency.key));
  if (use && use.payloadHash !== idempotency.payloadHash) {
    throw new InvalidInputException(
      `The idempotency key "${idempotency.key}" was already used for another command. Use a new key.`,
    );
  }
  return use;
}
