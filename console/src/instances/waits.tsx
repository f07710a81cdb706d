import { awaitedIn } from '../../../src/formats/graph-tree.js';
import type { Instance } from '../../../src/index.js';
import { titlesIn } from '../diagram/titles.js';
import { Card, Table } from '../parts/layout.js';
import { Time } from '../parts/status.js';

/** What is armed. None of it is on a worklist. */
export function Waits({ graph, waits }: Pick<Instance, 'graph' | 'waits'>) {
  if (waits.length === 0) return null;
  const title = titlesIn(graph);
  const owners = new Map(graph.nodes.map(({ id, owner }) => [id, owner]));
  const placeOf = ({ node, label }: Instance['waits'][number]) => {
    const owner = owners.get(node);
    const place = owner === graph.nodes[0]?.id ? 'Whole process' : title(owner ?? node);
    const part = label ?? (owner === undefined ? undefined : 'handler');
    return part === undefined ? place : `${place}: ${part}`;
  };
  return (
    <Card title="Waiting for">
      <Table
        items={waits}
        columns={[
          ['Where', placeOf],
          ['Event', (wait) => awaitedIn(wait)],
          ['Due', ({ due }) => due !== undefined && <Time at={due} />],
        ]}
      />
    </Card>
  );
}
