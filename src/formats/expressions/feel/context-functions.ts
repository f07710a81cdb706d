import { own } from '../../../domain/json.js';
import { asText, contextOf, entriesOf, isContext, type Value } from '../values.js';
import type { Work } from '../work.js';
import { any, context, define, list, overItems, type Builtin, type Builtins } from './builtin.js';

function entryOf(target: Value, key: Value, work: Work): Value {
  const name = asText(key);
  if (!isContext(target) || typeof name !== 'string') return null;
  work.chargeText(name.length + 1);
  return own(target, name) ?? null;
}

function put(target: Value, keys: Value[], index: number, value: Value, work: Work): Value {
  const key = asText(keys[index]);
  if (!isContext(target) || typeof key !== 'string') return null;
  work.enter();
  const isLast = index === keys.length - 1;
  const entry = isLast ? value : put(own(target, key) ?? {}, keys, index + 1, value, work);
  return work.leave(
    entry === null && !isLast ? null : contextOf([...entriesOf(target, work), [key, entry]], work),
  );
}

/** The standard and Camunda name the same parameters differently. */
function withAliases(aliases: Record<string, string>, builtin: Builtin): Builtin {
  return (values, names, call) =>
    builtin(
      values,
      names?.map((name) => own(aliases, name) ?? name),
      call,
    );
}

const contextPut = withAliases(
  { key: 'keys' },
  define({ context, keys: list, value: any }, (given, work) =>
    put(given.context, given.keys, 0, given.value, work),
  ),
);

const contextMerge = overItems(
  (items, work) =>
    items.every(isContext)
      ? contextOf(
          items.flatMap((item) => entriesOf(item, work)),
          work,
        )
      : null,
  'contexts',
);

export const CONTEXT_FUNCTIONS: Builtins = {
  'get value': withAliases(
    { context: 'm', keys: 'key' },
    define({ m: context, key: list }, ({ m, key }, work) => {
      work.charge(key.length);
      return key.length === 0 ? null : key.reduce<Value>((target, name) => entryOf(target, name, work), m);
    }),
  ),
  'get entries': withAliases(
    { context: 'm' },
    define({ m: context }, ({ m }, work) => entriesOf(m, work).map(([key, value]) => ({ key, value }))),
  ),
  context: overItems((items, work) => {
    const entries: [string, Value][] = [];
    for (const item of items) {
      const key = asText(entryOf(item, 'key', work));
      if (typeof key !== 'string') return null;
      entries.push([key, entryOf(item, 'value', work)]);
    }
    return contextOf(entries, work);
  }, 'entries'),
  'context put': contextPut,
  put: contextPut,
  'context merge': contextMerge,
  'put all': contextMerge,
};
