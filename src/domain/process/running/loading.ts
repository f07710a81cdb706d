import type { Session } from '../../access/session.js';
import type { Aggregate, DomainEvent } from '../../aggregate.js';
import { isoTime, type Clock } from '../../clock.js';
import { repository } from '../../repository/repository.js';
import type { Environment } from '../model/builder.js';
import type { ExpressionLanguage } from '../model/expressions.js';
import type { Schedules } from '../model/schedules.js';
import { requireReleased } from '../versions/design.js';
import type { Target } from '../versions/migration.js';
import { template } from '../versions/template.js';
import type { Case } from './case.js';
import { occasionOf } from './evaluation.js';
import { processOf, requireStarted, type InstanceState } from './instance.js';

/** What both buses offer their handlers. Decisions and their dry runs gather their facts in the same way. */
export interface Sources {
  session: Session;
  expressions: ExpressionLanguage;
  schedules: Schedules;
  clock: Pick<Clock, 'now'>;
  aggregates: {
    read<State>(aggregate: Aggregate<State, DomainEvent>, known?: (state: State) => boolean): Promise<State>;
  };
}

export async function environmentOf({
  aggregates,
  expressions,
  schedules,
  clock,
}: Sources): Promise<Environment> {
  return { repository: await aggregates.read(repository), expressions, schedules, now: isoTime(clock.now()) };
}

export async function releasedProcess({ aggregates }: Sources, id: string, version: number) {
  // A released version never changes, so a cached state that has it is recent enough.
  const state = await aggregates.read(template(id), ({ released }) => released.length >= version);
  return requireReleased(state, version).process;
}

/** The state is live, so `use` is called at the very moment at which state and process are known to match. */
export async function withCase<T>(
  sources: Sources,
  state: InstanceState,
  use: (current: Case) => T,
  now = isoTime(sources.clock.now()),
): Promise<T> {
  requireStarted(state);
  const { session } = sources;
  const occasion = occasionOf(sources, now, state.businessKey);
  for (;;) {
    const { version } = state;
    const base = await releasedProcess(sources, state.template, version);
    if (state.version === version)
      return use({ state, base, process: processOf(state, base), session, occasion });
  }
}

export async function withMigration<T>(
  sources: Sources,
  state: InstanceState,
  version: number,
  use: (current: Case, target: Target) => T,
  now?: string,
): Promise<T> {
  requireStarted(state);
  const process = await releasedProcess(sources, state.template, version);
  return withCase(sources, state, (current) => use(current, { version, process }), now);
}
