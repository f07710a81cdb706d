import { Readable } from 'node:stream';
import { isRecord } from '../domain/json.js';
import type { CheckReport, Graph, RemoteIterator } from '../index.js';
import { draw } from './draw.js';
import { print, printContent, visible } from './terminal.js';

/** A result that has been printed already. */
export const SHOWN = Symbol('shown');

function cell(value: unknown): string {
  return visible(
    typeof value === 'string' ? value : value === undefined || value === null ? '' : JSON.stringify(value),
  );
}

export function table(columns: string[], rows: unknown[][]): string {
  const lines = [columns, ...rows].map((row) => row.map(cell));
  const widths = columns.map((_, index) =>
    lines.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
  );
  return lines
    .map((line) =>
      line
        .map((text, index) => text.padEnd(Math.min(widths[index] ?? 0, 60)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function reportText({ ok, entries }: CheckReport): string {
  return [
    ...entries.map(({ severity, code, message }) => `${severity} ${code}: ${visible(message)}`),
    ok ? 'OK' : 'Not OK',
  ].join('\n');
}

function isReport(value: unknown): value is CheckReport {
  return isRecord(value) && typeof value.ok === 'boolean' && Array.isArray(value.entries);
}

function textOf(result: unknown): string {
  if (isReport(result)) return reportText(result);
  if (Array.isArray(result)) {
    if (!result.every(isRecord) || result.length === 0) return result.map(cell).join('\n') || '(none)';
    const columns = [...new Set(result.flatMap(Object.keys))];
    return table(
      columns,
      result.map((item) => columns.map((column) => item[column])),
    );
  }
  if (!isRecord(result)) return cell(result);
  const part = ([name, value]: [string, unknown]) => {
    if (name === 'graph') return draw(value as Graph);
    const isBlock =
      (Array.isArray(value) && value.length > 0) ||
      (isRecord(value) && ('graph' in value || isReport(value)));
    return isBlock
      ? `${visible(name)}:\n${textOf(value).replace(/^/gm, '  ')}`
      : `${visible(name)}: ${cell(value)}`;
  };
  return Object.entries(result).map(part).join('\n');
}

/** Prints a result. A report that is not OK makes the exit code 1. */
export async function show(result: unknown, json = false): Promise<void> {
  if (result === SHOWN || (result === undefined && !json)) return;
  if (result instanceof Uint8Array || result instanceof Readable) return printContent(result);
  if (result instanceof Object && 'getAll' in result)
    return show(await (result as RemoteIterator<unknown>).getAll(), json);
  if (isReport(result) && !result.ok) process.exitCode = 1;
  print(json ? JSON.stringify(result ?? null, null, 2) : textOf(result));
}
