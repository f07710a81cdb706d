import type { WorkItem } from '../../../src/index.js';
import { dispatch } from '../api/client.js';
import { useAsk } from '../api/hooks.js';
import { Dialog } from '../parts/forms.js';
import { Table, Value } from '../parts/layout.js';
import { Loaded } from '../parts/status.js';
import { ValueFields, valuesOf, type Slot } from '../parts/typed-values.js';

/** Shows what a step reads, and asks for what it writes. */
export function CompleteDialog({
  item: { instance, node, name, offer, inputs },
  onClose,
}: {
  item: WorkItem;
  onClose: () => void;
}) {
  const query = useAsk('GetInstance', { instance });
  const { reads, writes = [] } = query.data?.graph.nodes.find(({ id }) => id === node) ?? {};
  const slots = writes.map(({ element, optional, parameter }): Slot => {
    const { type = 'json', label, oneOf } = query.data?.elements.find((each) => each.name === element) ?? {};
    return { name: element, type, label, oneOf, optional, ...parameter };
  });
  return (
    <Dialog
      title={`Complete ${name}`}
      verb="Complete"
      onClose={onClose}
      onSubmit={(text) => dispatch('CompleteStep', { instance, node, offer, outputs: valuesOf(slots, text) })}
    >
      <Loaded query={query}>
        {({ data, open }) => (
          <>
            <Table
              items={[
                ...(reads?.map(({ element }) => element) ?? (open ? Object.keys(data) : [])).map(
                  (element) => [element, Object.hasOwn(data, element) ? data[element] : undefined] as const,
                ),
                ...Object.entries(inputs ?? {}),
              ]}
              columns={[
                ['Input', ([input]) => input],
                ['Value', ([, value]) => <Value value={value} />],
              ]}
            />
            {slots.length > 0 ? (
              <ValueFields slots={slots} />
            ) : (
              <p className="muted">This step has no outputs.</p>
            )}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
