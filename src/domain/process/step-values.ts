import { excerpt, own, type Json } from '../json.js';
import { problem, type ReportEntry } from '../report.js';
import { describeType, fitsType } from '../values.js';
import type { DataEdge, DataElement, Process, Step, Values } from './model.js';
import type { Run } from './run.js';

const indexes = new WeakMap<Process, Map<string, DataElement>>();

export function elementOf(process: Process, name: string): DataElement | undefined {
  let index = indexes.get(process);
  if (!index) indexes.set(process, (index = new Map(process.data.map((element) => [element.name, element]))));
  return index.get(name);
}

/** A step with an activity knows its values by the activity's parameters. */
export function portOf({ element, parameter }: DataEdge): string {
  return parameter?.name ?? element;
}

export function inputsOf(step: Step, run: Run): Values {
  const entries = (step.reads ?? []).map((edge) => [portOf(edge), run.data.get(edge.element)] as const);
  return Object.fromEntries(entries.filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

/** Checks given values against the edges that take them, and gives them by data element. */
export function takeValues(process: Process, edges: DataEdge[], given: Values) {
  const problems: ReportEntry[] = [];
  const values = new Map<string, Json>();
  const byName = new Map([
    ...edges.map((e) => [e.element, e] as const),
    ...edges.map((e) => [portOf(e), e] as const),
  ]);
  for (const name of Object.keys(given).filter((key) => !byName.has(key))) {
    const expected = edges.length > 0 ? `expected are ${excerpt(edges.map(portOf))}` : 'no value is expected';
    problems.push(problem('UNEXPECTED_VALUE', `"${name}" is unknown here: ${expected}.`, [name]));
  }
  for (const edge of edges) {
    const names = [portOf(edge), edge.element].filter((name) => byName.get(name) === edge);
    const value = names.map((name) => own(given, name)).find((each) => each !== undefined);
    const type = edge.parameter?.type ?? elementOf(process, edge.element)?.type ?? 'json';
    const complain = (code: string, complaint: string) =>
      problems.push(problem(code, `"${portOf(edge)}" ${complaint}.`, [edge.element]));
    if (value === undefined || (value === null && type !== 'json')) {
      if (!edge.optional) complain('MISSING_VALUE', `needs a value: ${describeType(type)}`);
    } else if (fitsType(value, type)) values.set(edge.element, value);
    else complain('VALUE_TYPE', `must be ${describeType(type)}, not ${excerpt(value)}`);
  }
  return { problems, values: Object.fromEntries(values) };
}
