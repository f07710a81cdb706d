import { InvalidStateException } from '../domain/errors.js';
import { MAX_TTL_MS } from '../domain/limits.js';
import { broadcastSignal, notice, publishMessage } from '../domain/messaging/messages.js';
import type { Values } from '../domain/process/model/model.js';
import { hasEnded, instance, requireStarted } from '../domain/process/running/instance.js';
import { Declare } from '../messages/message.js';
import { values } from '../messages/outline-shapes.js';
import { either, integer, name, number, optional, string, uuid } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import { messageStream, signalStream } from '../store/message-ids.js';
import { Command, handle, type CommandContext } from './command.js';

const correlationKey = either('must be text or a number', [
  [(value) => typeof value === 'string', string(1000)],
  [(value) => typeof value === 'number', number],
]);

@Declare(
  'PublishMessage',
  ['operator', 'service'],
  'Gives a message to the oldest wait for it in each template, or starts the template with it.',
)
export class PublishMessage extends Command<PublishMessage, { id: string }> {
  @Is(name) name!: string;
  /** What a wait's `correlate` must give. A number matches its text. */
  @Is(optional(correlationKey)) key?: string | number;
  @Is(optional(values)) data?: Values;
  /** How long it is kept for waits that have not begun. By default, an hour. */
  @Is(optional(integer(0, MAX_TTL_MS))) ttlMs?: number;
  /** A later message with the same name and ID is dropped. */
  @Is(optional(name)) id?: string;
  /** The only instance that may take it, whatever the key. */
  @Is(optional(uuid)) instance?: string;
}

async function requireReceiver({ aggregates }: CommandContext, id: string, message: string): Promise<void> {
  const state = await aggregates.read(instance(id));
  const status = requireStarted(state);
  if (hasEnded(state))
    throw new InvalidStateException(`Cannot give "${message}" to the instance ${id}: it is ${status}.`);
}

handle(PublishMessage, async ({ name, instance, data = {}, ttlMs, ...given }, context) => {
  const [id, key] = [given.id ?? context.newStreamId(), String(given.key ?? '') || undefined];
  await context.execute(notice(messageStream(name, id)), async (state, { at }) => {
    if (!state.sent && instance !== undefined) await requireReceiver(context, instance, name);
    return publishMessage(state, { id, name, key, instance, data }, at, ttlMs);
  });
  return { id };
});

@Declare(
  'BroadcastSignal',
  ['operator', 'service'],
  'Gives a signal to all that wait for it now, and starts the templates that it triggers.',
)
export class BroadcastSignal extends Command<BroadcastSignal, { id: string }> {
  @Is(name) name!: string;
  @Is(optional(values)) data?: Values;
}

handle(BroadcastSignal, async ({ name, data = {} }, { execute, newStreamId }) => {
  const id = newStreamId();
  await execute(notice(signalStream(name, id)), (state) => broadcastSignal(state, { id, name, data }));
  return { id };
});
