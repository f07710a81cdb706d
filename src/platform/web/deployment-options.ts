import { namedEntries, visibleFields } from '../../domain/fields.js';

const OPTIONS = ['contextAttrs', 'initParams', 'urlMapping', 'resourceRoot'];

type Attributes = Record<string, unknown>;

export interface CheckedOptions {
  contextAttrs: Attributes;
  initParams: Record<string, string>;
  urlMapping?: string;
  resourceRoot?: string;
}

export function readDeploymentOptions(given: unknown, refuse: (why: string) => Error): CheckedOptions {
  const fields = visibleFields(given instanceof Map ? { contextAttrs: given } : (given ?? {}));
  if (!fields) throw refuse('the options must be an object');
  const options = Object.fromEntries(fields);
  const unknown = Object.keys(options).find((option) => !OPTIONS.includes(option));
  if (unknown !== undefined) throw refuse(`"${unknown}" is no option (known are ${OPTIONS.join(', ')})`);
  const table = (option: string) => {
    const entries = namedEntries(options[option] ?? {});
    if (!entries)
      throw refuse(`${option} must be an object with public fields, or a Map whose keys are text`);
    return Object.fromEntries(entries);
  };
  const text = (option: string) => {
    const value = options[option] ?? undefined;
    if (value !== undefined && typeof value !== 'string') throw refuse(`${option} must be text`);
    return value;
  };
  return {
    contextAttrs: table('contextAttrs'),
    initParams: table('initParams') as Record<string, string>,
    urlMapping: text('urlMapping'),
    resourceRoot: text('resourceRoot'),
  };
}

/** Adds attributes for an app that starts, and takes them back if it fails: other apps may share the target. */
export async function withAttributes(
  target: Attributes,
  added: Attributes,
  start: () => Promise<void>,
): Promise<void> {
  const before = new Map(Object.entries(Object.getOwnPropertyDescriptors(target)));
  Object.defineProperties(target, Object.getOwnPropertyDescriptors(added));
  try {
    await start();
  } catch (error) {
    for (const [name, value] of Object.entries(added)) {
      if (!Object.is(target[name], value)) continue;
      const earlier = before.get(name);
      if (earlier) Object.defineProperty(target, name, earlier);
      else Reflect.deleteProperty(target, name);
    }
    throw error;
  }
}
