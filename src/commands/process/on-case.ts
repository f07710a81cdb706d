import type { EventMetadata } from '../../domain/aggregate.js';
import type { Case } from '../../domain/process/running/case.js';
import { instance, type InstanceEvent } from '../../domain/process/running/instance.js';
import { withCase } from '../../domain/process/running/loading.js';
import type { CommandContext } from '../command.js';

/** Executes a decision on an instance and the process that it follows. */
export function onCase(
  context: CommandContext,
  id: string,
  decide: (current: Case, metadata: EventMetadata) => InstanceEvent[],
) {
  return context.execute(instance(id), (state, metadata) =>
    withCase(context, state, (current) => decide(current, metadata), metadata.at),
  );
}
