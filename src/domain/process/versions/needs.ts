import { distinct } from '../../collections.js';
import { remark, type ReportEntry } from '../../report.js';
import { stepsOf } from '../blocks/kinds.js';
import type { Process } from '../model/model.js';

/** What must be there for processes to run, as the last entries of a report. */
export function needsOf(processes: Process[]): ReportEntry[] {
  const steps = processes.flatMap(stepsOf);
  const workers = distinct(steps.flatMap(({ worker }) => worker ?? [])).sort();
  if (workers.length === 0) return [];
  return [remark('NEEDS_WORKERS', `These workers are needed: ${workers.join(', ')}.`, workers)];
}
