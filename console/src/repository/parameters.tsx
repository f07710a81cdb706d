import { parameterKey } from '../../../src/domain/repository/declarations.js';
import type { Definition } from '../../../src/index.js';
import { DialogButton, Field, type FormText } from '../parts/forms.js';
import { Table } from '../parts/layout.js';
import { TypeField } from './configuration.js';
import type { PartProps } from './editor-part.js';

type Parameter = NonNullable<Definition['parameters']>[number];

export function Parameters({ draft: { parameters: mine = [] }, inherited, from, update }: PartProps) {
  const all = new Map([...(inherited?.parameters ?? []), ...mine].map((each) => [parameterKey(each), each]));
  const without = (parameter: Parameter) =>
    mine.filter((each) => parameterKey(each) !== parameterKey(parameter));
  const add = (text: FormText) => {
    const parameter = {
      name: text('name'),
      direction: text('direction'),
      type: text('type'),
      optional: text('optional') ? true : undefined,
    } as Parameter;
    return Promise.resolve(update?.({ parameters: [...without(parameter), parameter] }));
  };
  const originOf = (parameter: Parameter) =>
    mine.includes(parameter) ? (
      update && <button onClick={() => update({ parameters: without(parameter) })}>Remove</button>
    ) : (
      <span className="muted">from {from(`parameters.${parameterKey(parameter)}`)}</span>
    );
  return (
    <div>
      <div className="heading">
        <h3>Parameters</h3>
        {update && inherited?.parameterPolicy !== 'fixed' && (
          <DialogButton title="Declare a parameter" verb="Add" label="Add a parameter" onSubmit={add}>
            <Field label="Name">
              <input name="name" required />
            </Field>
            <Field label="Direction">
              <select name="direction">
                <option>in</option>
                <option>out</option>
              </select>
            </Field>
            <TypeField />
            <label>
              <input name="optional" type="checkbox" /> Optional
            </label>
          </DialogButton>
        )}
      </div>
      <Table
        items={[...all.values()]}
        empty="No parameters."
        columns={[
          ['Parameter', ({ name }) => name],
          ['Direction', ({ direction }) => direction],
          ['Type', ({ type, optional }) => (optional ? `${type}, optional` : type)],
          ['', (parameter) => <div className="row end">{originOf(parameter)}</div>],
        ]}
      />
    </div>
  );
}
