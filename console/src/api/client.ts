import type * as Graftwork from '../../../src/index.js';
import type { Fields, ResultOf } from '../../../src/messages/message.js';
import { currentToken } from './token.js';

type Exports = typeof Graftwork;
type MessageOf<Name extends keyof Exports> = Exports[Name] extends new (...fields: never[]) => infer Message
  ? Message
  : never;

export type MessageName = keyof Exports;
export type FieldsOf<Name extends MessageName> = Fields<MessageOf<Name>>;
export type Result<Name extends MessageName> = ResultOf<MessageOf<Name>>;

export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly report?: Graftwork.CheckReport,
  ) {
    super(message);
  }
}

export async function request(
  path: string,
  init: RequestInit = {},
  token = currentToken(),
): Promise<Response> {
  const response = await fetch(`api/${path}`, {
    ...init,
    headers: { Authorization: `Bearer ${token ?? ''}` },
  }).catch(() => {
    throw new ApiError('The server cannot be reached.', 0);
  });
  if (response.ok) return response;
  const problem = (await response.json().catch(() => ({}))) as {
    detail?: string;
    report?: Graftwork.CheckReport;
  };
  throw new ApiError(problem.detail ?? response.statusText, response.status, problem.report);
}

async function post<T>(path: string, body: BodyInit): Promise<T> {
  return (await (await request(path, { method: 'POST', body })).json()) as T;
}

export function ask<Name extends MessageName>(name: Name, fields: FieldsOf<Name>): Promise<Result<Name>> {
  return post(`queries/${name}`, JSON.stringify(fields));
}

export function dispatch<Name extends MessageName>(
  name: Name,
  fields: FieldsOf<Name>,
): Promise<Result<Name>> {
  return post(`commands/${name}`, JSON.stringify(fields));
}

/** Sends a command whose bytes are a file. */
export function upload<Name extends MessageName>(
  name: Name,
  fields: Partial<FieldsOf<Name>>,
  file: Blob,
): Promise<Result<Name>> {
  return post(`commands/${name}?fields=${encodeURIComponent(JSON.stringify(fields))}`, file);
}

export function save(name: string, content: BlobPart): void {
  // Whatever the bytes are, they must not open as a page of this origin.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `crypto.randomUUID` is missing on a page that is served without TLS. */
export function newId(): string {
  const hex = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-');
}
