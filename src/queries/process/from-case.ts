import type { Case } from '../../domain/process/running/case.js';
import { instance } from '../../domain/process/running/instance.js';
import { withCase } from '../../domain/process/running/loading.js';
import type { QueryContext } from '../query.js';

/** One instance is the fold of its own stream. A table of node states would only add writes to every step. */
export async function fromCase<T>(context: QueryContext, id: string, read: (current: Case) => T): Promise<T> {
  return withCase(context, await context.aggregates.read(instance(id)), read);
}
