import type { WorkItem } from '../../../src/index.js';
import { dispatch } from '../api/client.js';
import { useAsk } from '../api/hooks.js';
import { Dialog } from '../parts/forms.js';
import { Table, Value } from '../parts/layout.js';
import { Loaded } from '../parts/status.js';
import { ValueFields, valuesOf, type Slot } from '../parts/typed-values.js';

/** Shows what a step reads, and asks for what it writes. */
export function CompleteDialog({
  item: { instance, node, name },
  onClose,
}: {
  item: WorkItem;
  onClose: () => void;
}) {
  const query = useAsk('GetInstance', { instance });
  const { reads = [], writes = [] } = query.data?.graph.nodes.find(({ id }) => id === node) ?? {};
  const slots = writes.map(({ element, optional, parameter }): Slot => {
    const type = query.data?.elements.find((each) => each.name === element)?.type ?? 'json';
    return { name: element, type, optional, ...parameter };
  });
  return (
    <Dialog
      title={`Complete ${name}`}
      verb="Complete"
      onClose={onClose}
      onSubmit={(text) => dispatch('CompleteStep', { instance, node, outputs: valuesOf(slots, text) })}
    >
      <Loaded query={query}>
        {({ data }) => (
          <>
            <Table
              items={reads}
              columns={[
                ['Input', ({ element }) => element],
                [
                  'Value',
                  ({ element }) => <Value value={Object.hasOwn(data, element) ? data[element] : undefined} />,
                ],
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
