import { own } from '../../../src/domain/json.js';
import { VALUE_TYPES } from '../../../src/domain/values.js';
import type { Definition, ValueType } from '../../../src/index.js';
import { DialogButton, Field, type FormText } from '../parts/forms.js';
import { Table, Value } from '../parts/layout.js';
import { valueOf, ValueInput, valuesOf } from '../parts/typed-values.js';
import type { PartProps } from './editor-part.js';

type Entry = NonNullable<Definition['entries']>[string];

function withPart<T>(
  table: Record<string, T> | undefined,
  name: string,
  part: T | undefined,
): Record<string, T> {
  const others = Object.entries(table ?? {}).filter(([key]) => key !== name);
  return Object.fromEntries(part === undefined ? others : [...others, [name, part]]);
}

function rulesOf({ type, required, oneOf, min, max }: Entry): string {
  const listed = oneOf
    ?.map((value) => (typeof value === 'string' ? value : JSON.stringify(value)))
    .join(' | ');
  return [
    type,
    required && 'required',
    listed,
    min !== undefined && `min ${min}`,
    max !== undefined && `max ${max}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function TypeField() {
  return (
    <Field label="Type">
      <select name="type">
        {VALUE_TYPES.map((type) => (
          <option key={type}>{type}</option>
        ))}
      </select>
    </Field>
  );
}

function NewEntry({ draft, update }: PartProps) {
  const add = (text: FormText) => {
    const [name, type] = [text('name'), text('type') as ValueType];
    const bound = (field: string) => (text(field) ? Number(text(field)) : undefined);
    const oneOf = text('oneOf')
      ? text('oneOf')
          .split(',')
          .map((item) => valueOf({ name, type }, item.trim()) ?? '')
      : undefined;
    const entry = {
      type,
      required: text('required') ? true : undefined,
      min: bound('min'),
      max: bound('max'),
      oneOf,
    };
    return Promise.resolve(update?.({ entries: withPart(draft.entries, name, entry) }));
  };
  return (
    <DialogButton title="Declare an entry" verb="Add" label="Add an entry" onSubmit={add}>
      <Field label="Name">
        <input name="name" required />
      </Field>
      <TypeField />
      <Field label="Allowed values" hint="optional, with commas">
        <input name="oneOf" />
      </Field>
      <div className="fields">
        {['min', 'max'].map((bound) => (
          <Field key={bound} label={bound} hint="optional">
            <input name={bound} type="number" step="any" />
          </Field>
        ))}
      </div>
      <label>
        <input name="required" type="checkbox" /> Required
      </label>
    </DialogButton>
  );
}

export function Configuration(props: PartProps) {
  const { draft, inherited, from, update } = props;
  const entries = { ...inherited?.entries, ...draft.entries };
  const names = [...new Set([...Object.keys(entries), ...Object.keys(draft.values ?? {})])].sort();
  const valueFor = (name: string) => {
    const [mine, theirs] = [own(draft.values, name), own(inherited?.values, name)];
    const { value, fixed } = mine ?? theirs ?? {};
    const origin = [
      fixed && 'fixed',
      !mine && theirs && `${fixed ? 'by' : 'from'} ${from(`values.${name}`) ?? ''}`,
    ];
    return (
      <>
        <Value value={value} /> <span className="muted">{origin.filter(Boolean).join(' ')}</span>
      </>
    );
  };
  const toolsFor = (name: string) => {
    const [mine, slot] = [
      own(draft.values, name),
      { name, type: 'json' as const, ...own(entries, name), optional: true },
    ];
    const set = (text: FormText) => {
      const value = own(valuesOf([slot], text), name);
      const part = value === undefined ? undefined : { value, fixed: text('fixed') ? true : undefined };
      return Promise.resolve(update?.({ values: withPart(draft.values, name, part) }));
    };
    return (
      <div className="row end">
        {(mine ?? !own(inherited?.values, name)?.fixed) && (
          <DialogButton title={`Set ${name}`} verb="Set" onSubmit={set}>
            <Field label="Value" hint="leave it empty to inherit">
              <ValueInput slot={slot} initial={mine?.value} />
            </Field>
            <label>
              <input name="fixed" type="checkbox" defaultChecked={mine?.fixed} /> Fixed: nothing below may
              change it
            </label>
          </DialogButton>
        )}
        {own(draft.entries, name) && (
          <button onClick={() => update?.({ entries: withPart(draft.entries, name, undefined) })}>
            Remove
          </button>
        )}
      </div>
    );
  };
  const rulesFor = (name: string) => {
    const entry = own(entries, name);
    return (
      <>
        {entry ? rulesOf(entry) : 'no entry'}{' '}
        {entry && !own(draft.entries, name) && <span className="muted">from {from(`entries.${name}`)}</span>}
      </>
    );
  };
  return (
    <div>
      <div className="heading">
        <h3>Configuration</h3>
        {update && <NewEntry {...props} />}
      </div>
      <Table
        items={names}
        keyOf={String}
        empty="No entries."
        columns={[
          ['Entry', String],
          ['Rules', rulesFor],
          ['Value', valueFor],
          ['', (name) => update && toolsFor(name)],
        ]}
      />
    </div>
  );
}
