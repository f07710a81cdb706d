import { distinct } from '../../collections.js';
import { isExpression } from './expressions.js';
import { triggerExpressions, type EventTrigger, type Sending } from './triggers.js';

/** From names to expressions. Each sees the results of those before it. */
export type Mapping = Record<string, string>;

/** Who does a step, and with what. An outline, a stored step and a graph's node all have these as they were written. */
export interface StepTerms {
  /** This and the next five are a person's. All but `form` are literals, unless they start with = or hold ${ or #{. */
  assignee?: string;
  users?: string | string[];
  groups?: string | string[];
  /** A date, or a duration from the moment at which the step is offered. */
  due?: string;
  /** From 0 to 100. */
  priority?: number | string;
  /** A key that is passed on to the work item. */
  form?: string;
  /** The name of the workers that do it. */
  worker?: string;
  /** These two beat the worker's own. */
  attempts?: number;
  backoffMs?: number;
  /** The engine does the step, at once: it writes these elements. */
  compute?: Mapping;
  /** The step is done when this comes. A message's or signal's data is its result. */
  wait?: EventTrigger;
  /** The engine publishes this, at once. Its `reads` and `inputs` are the data. */
  send?: Sending;
  /** Computed inputs, besides its `reads`. */
  inputs?: Mapping;
  /** The elements to write, from the step's result over the data. Of the result itself, only `writes` are kept. */
  outputs?: Mapping;
  /** With `outputs`: the whole result is written too. */
  keepResult?: boolean;
}

/** The order of its entries counts. */
export function sameMapping(a?: Mapping, b?: Mapping): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

export const ASSIGNMENT_TERMS = ['assignee', 'users', 'groups', 'due', 'priority', 'form'] as const;

export const STEP_TERMS = [
  ...ASSIGNMENT_TERMS,
  ...([
    'worker',
    'attempts',
    'backoffMs',
    'compute',
    'wait',
    'send',
    'inputs',
    'outputs',
    'keepResult',
  ] as const),
] satisfies (keyof StepTerms)[];

export function termsOf(step: StepTerms): StepTerms {
  return Object.fromEntries(
    STEP_TERMS.flatMap((term) => (step[term] === undefined ? [] : [[term, step[term]]])),
  );
}

/** A handler or a choice's branch has its trigger among its own fields. */
type Terms = StepTerms & EventTrigger;

/** The expressions that say who does a step, when, and what it waits for. */
export function termExpressions(terms: Terms): string[] {
  const { worker, assignee, users, groups, due, priority, wait, send } = terms;
  return [
    ...[worker, assignee, users, groups, due, priority].flat().filter(isExpression),
    ...[wait, send, terms].flatMap(triggerExpressions),
  ];
}

export function expressionsOf(terms: Terms): string[] {
  const mappings = [terms.inputs, terms.compute, terms.outputs];
  const watched = terms.wait?.when ?? terms.when ?? [];
  return distinct(
    [...termExpressions(terms), ...mappings.flatMap((each) => Object.values(each ?? {})), watched].flat(),
  );
}
