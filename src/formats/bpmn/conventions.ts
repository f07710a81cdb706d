// What export and import agree on.

export const NAMESPACE = 'urn:graftwork:bpmn:1';

/** The ID of an exported process whose key cannot be one, or that has none. */
export const KEYLESS = 'Graftwork_process';

export function normalised(label = ''): string {
  return label.replace(/[\s\p{Cc}\uFFFE\uFFFF]+/gu, ' ').trim();
}
