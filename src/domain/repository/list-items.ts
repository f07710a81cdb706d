import { same } from '../json.js';
import type { Attributes } from './attributes.js';
import type { Sides } from './conflicts.js';
import { parameterKey } from './declarations.js';
import type { Parameter } from './entity.js';

/** The lists that are merged item by item, and what identifies an item. */
const KEYS = { parameters: (item: unknown) => parameterKey(item as Parameter), resources: String };

/** One list as attributes of its own, such as `parameters.in:dose`. */
export function itemsOf(
  name: keyof typeof KEYS,
  { base, branch, production }: Sides<unknown>,
): Sides<Attributes> {
  const items = (list: unknown) =>
    new Map(((list ?? []) as unknown[]).map((item) => [`${name}.${KEYS[name](item)}`, item]));
  return { base: items(base), branch: items(branch), production: items(production) };
}

/** The items that survive, in the order of production, unless the branch has rearranged them. */
export function listFrom({ base, branch, production }: Sides<Attributes>, merged: Attributes): unknown[] {
  const shared = (side: Attributes, other: Attributes) => [...side.keys()].filter((key) => other.has(key));
  const order = same(shared(base, branch), shared(branch, base))
    ? [...production.keys(), ...branch.keys()]
    : [...branch.keys(), ...production.keys()];
  return [...new Set(order)].flatMap((key) => merged.get(key) ?? []);
}
