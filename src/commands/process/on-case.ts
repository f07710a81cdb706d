import { instance, type InstanceEvent } from '../../domain/process/instance.js';
import { withCase } from '../../domain/process/loading.js';
import type { Case } from '../../domain/process/running.js';
import type { CommandContext } from '../command.js';

/** Executes a decision on an instance and the process that it follows. */
export function onCase(context: CommandContext, id: string, decide: (current: Case) => InstanceEvent[]) {
  return context.execute(instance(id), (state) => withCase(context, state, decide));
}
