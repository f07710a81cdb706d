// What export and import agree on.

export const NAMESPACE = 'urn:graftwork:bpmn:1';

export function normalised(label = ''): string {
  return label.replace(/[\s\p{Cc}\uFFFE\uFFFF]+/gu, ' ').trim();
}
