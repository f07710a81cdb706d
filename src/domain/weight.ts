// Estimates of the heap that values take in 64-bit V8. Text is a poor guide: `[1,2],` takes twelve times its length.
const CONTAINER_BYTES = 64;
const KEY_BYTES = 48;
const SLOT_BYTES = 16;
const CHARACTER_BYTES = 2;

const SURCHARGES = new Uint8Array(128);
for (const [mark, bytes] of Object.entries({
  '[': CONTAINER_BYTES,
  '{': CONTAINER_BYTES,
  ':': KEY_BYTES,
  ',': SLOT_BYTES,
}))
  SURCHARGES[mark.charCodeAt(0)] = bytes;

/** What a JSON text takes once it is parsed. Punctuation inside strings counts too, which errs on the safe side. */
export function weightOfJson(text: string): number {
  let bytes = CHARACTER_BYTES * text.length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < SURCHARGES.length) bytes += SURCHARGES[code] ?? 0;
  }
  return bytes;
}

/** What a value takes with all that it holds. It costs a visit to each part. */
export function weightOf(root: object): number {
  const seen = new Set([root]);
  let bytes = 0;
  const add = (part: unknown) => {
    bytes += SLOT_BYTES + (typeof part === 'string' ? CHARACTER_BYTES * part.length : 0);
    if (typeof part === 'object' && part !== null) seen.add(part);
  };
  // The loop over a set also meets what is added to it meanwhile.
  for (const value of seen) {
    bytes += CONTAINER_BYTES;
    if (Array.isArray(value) || value instanceof Set) value.forEach(add);
    else
      for (const [key, part] of value instanceof Map ? value : Object.entries(value)) {
        add(key);
        add(part);
      }
  }
  return bytes;
}
