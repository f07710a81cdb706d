import { useEffect, useRef, useState } from 'react';
import type { DataElement, StepOutline } from '../../../src/index.js';
import { useAsk } from '../api/hooks.js';
import { Field, textsOf } from '../parts/forms.js';
import { Failure } from '../parts/status.js';
import { ValueFields, valuesOf, type Slot } from '../parts/typed-values.js';

/** Describes a new step: its name, and an activity with its configuration and data. It reports each edit. */
export function StepForm({
  elements,
  onChange,
}: {
  elements: DataElement[];
  onChange: (step?: StepOutline) => void;
}) {
  const form = useRef<HTMLFormElement>(null);
  const [id, setId] = useState('');
  const [error, setError] = useState<Error | null>(null);
  const definitions = useAsk('GetEntities', { type: 'definition', productionOnly: true });
  const activities = (definitions.data ?? []).filter((each) => 'kind' in each && each.kind === 'activity');
  const { data: activity } = useAsk('ResolveActivity', id ? { id } : undefined);
  const values = new Map(Object.entries(activity?.values ?? {}));
  const slots = Object.entries(activity?.entries ?? {})
    .filter(([name]) => !values.get(name)?.fixed)
    .map(([name, { type, required, oneOf }]): Slot => ({
      name,
      type,
      oneOf,
      optional: !required || values.has(name),
    }));
  const parameters = [...new Set(activity?.parameters.map(({ name }) => name))];

  const report = () => {
    if (!form.current) return;
    const text = textsOf(form.current);
    const step = text('name').trim() || activity?.name;
    const map = Object.fromEntries(
      parameters.flatMap((name) => (text(`map:${name}`) ? [[name, text(`map:${name}`)]] : [])),
    );
    try {
      const binding = activity && { activity: activity.id, config: valuesOf(slots, text), map };
      onChange(step ? { step, group: text('group').trim() || undefined, ...binding } : undefined);
      setError(null);
    } catch (failure) {
      onChange(undefined);
      setError(failure as Error);
    }
  };
  // eslint-disable-next-line react-hooks/exhaustive-deps, react-hooks/set-state-in-effect -- the fields of another activity are an edit too
  useEffect(report, [activity]);

  return (
    <form ref={form} className="fields" onChange={report} onSubmit={(event) => event.preventDefault()}>
      <Field label="Activity">
        <select value={id} onChange={(event) => setId(event.target.value)}>
          <option value="">None: a manual step</option>
          {activities.map((each) => (
            <option key={each.id} value={each.id}>
              {each.name}
            </option>
          ))}
        </select>
      </Field>
      <Field label="Name">
        <input name="name" placeholder={activity?.name} />
      </Field>
      <Field label="Group" hint="optional">
        <input name="group" placeholder={activity?.group} />
      </Field>
      <ValueFields key={id} slots={slots} />
      {parameters.map((name) => (
        <Field key={`${id} ${name}`} label={`Data for ${name}`}>
          <select name={`map:${name}`} defaultValue={name}>
            <option value="" />
            {elements.map((element) => (
              <option key={element.name} value={element.name}>
                {element.name}
              </option>
            ))}
          </select>
        </Field>
      ))}
      <Failure error={error ?? definitions.error} />
    </form>
  );
}
