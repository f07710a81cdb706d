import { isExpression } from '../../../domain/process/model/expressions.js';
import { EVENT_KINDS, type EventTrigger } from '../../../domain/process/model/triggers.js';
import type { Tree, TreeBlock } from '../../graph-tree.js';
import type { EventDefinition, Shape } from './figure.js';

export function definitionOf({ timer, message, signal, when }: EventTrigger = {}):
  EventDefinition | undefined {
  if (timer !== undefined) return { type: 'timer', code: timer };
  if (message !== undefined) return { type: 'message', code: message };
  if (signal !== undefined) return { type: 'signal', code: signal };
  return when === undefined ? undefined : { type: 'conditional', code: when };
}

/** For an event that stands for a trigger alone. */
export function triggered(trigger?: EventTrigger): Pick<Shape, 'event' | 'name' | 'trigger'> {
  const event = definitionOf(trigger);
  return { event, name: event?.code, trigger };
}

/** The element that holds a timer's text. What an expression will give is unknown, and most often a duration. */
export function timerTag(timer: string): string {
  const text = timer.trim();
  if (isExpression(timer) || /^[+-]?P/i.test(text)) return 'timeDuration';
  return /^R|^(\S+\s+){4}/i.test(text) ? 'timeCycle' : 'timeDate';
}

export function isByEvents({ strands }: TreeBlock): boolean {
  return strands.some(({ edges }) => edges[0]?.trigger);
}

/** The choice that the trigger of an instance decides. */
export interface Opening {
  block: TreeBlock;
  /** Start triggers and branches match one to one. */
  paired: boolean;
}

export function openingOf({ blocks: [block] }: Tree, start: EventTrigger[] = []): Opening | undefined {
  if (!block || start.length === 0 || !isByEvents(block)) return undefined;
  const keyOf = (trigger: EventTrigger) =>
    JSON.stringify([trigger.zone, ...EVENT_KINDS.map((kind) => trigger[kind])]);
  const branches = block.strands.flatMap(({ edges }) => edges[0]?.trigger ?? []).map(keyOf);
  const paired = branches.length === start.length && start.every((each) => branches.includes(keyOf(each)));
  return { block, paired };
}
