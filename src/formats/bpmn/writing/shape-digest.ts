import { normalised } from '../conventions.js';

/** What a flow element or sync edge means, apart from where it is drawn. Other elements are given by their IDs. */
export interface ElementShape {
  id: string;
  /** Its tag, such as `userTask`. */
  kind: string;
  name?: string;
  /** The sub-process that holds it. */
  parent?: string;
  from?: string;
  to?: string;
  /** A flow's, or the text of an event's condition or timer. */
  condition?: string;
  default?: string;
  attachedTo?: string;
  triggeredByEvent?: boolean;
  /** The tag of its event definition, and its code, the name of its link, message or signal, or the tag of its timer. */
  event?: string;
  code?: string;
  details?: object;
}

function lineOf(shape: ElementShape): string {
  const { id, kind, name, parent, from, to, condition = '', attachedTo, event, code, details = {} } = shape;
  // Spaces count within a condition, but XML cannot hold every control character.
  const text = condition.replace(/[\p{Cc}\uFFFE\uFFFF]/gu, ' ').trim();
  return JSON.stringify([
    [id, kind, normalised(name), parent, shape.triggeredByEvent === true, details],
    [from, to, text, shape.default],
    [attachedTo, event, normalised(code)],
  ]);
}

/** It tells an edit from none, and is no defence against forgery. A browser has no hash that answers at once. */
function hashOf(text: string): string {
  return [0x01000193, 0x2c1b3c6d]
    .map((factor) => {
      let hash = text.length;
      for (let at = 0; at < text.length; at++) {
        hash = Math.imul(hash ^ text.charCodeAt(at), factor);
        hash ^= hash >>> 15;
      }
      return (hash >>> 0).toString(16).padStart(8, '0');
    })
    .join('');
}

/** Ties an outline to the diagram that shows it. The order of the elements does not count. */
export function shapeDigest(elements: ElementShape[], structure: unknown): string {
  return hashOf([...elements.map(lineOf).sort(), JSON.stringify(structure)].join('\n'));
}
