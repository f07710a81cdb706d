import { useState } from 'react';
import type { Result } from '../api/client.js';
import { useAsk } from '../api/hooks.js';
import { Card, Table } from '../parts/layout.js';
import { Loaded, Time } from '../parts/status.js';

const PAGE = 10;

function words(name: string): string {
  return name.replace(/\B[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function summaryOf({ type, data }: Result<'GetInstanceEvents'>[number]): string {
  const reason = 'reason' in data && data.reason ? ` (${data.reason})` : '';
  if (type === 'InstanceMigrated') return `Migrated to version ${data.version}`;
  if (type === 'DataSet') return `Set ${Object.keys(data.outputs).join(', ')}${reason}`;
  if (type === 'StepAssigned')
    return `${(data.open[0] ?? data.transitions[0])?.name ?? ''}: assigned to ${data.assignee ?? 'nobody'}`;
  if (type === 'InstanceChanged') {
    const edits = data.edits.map((edit) =>
      'block' in edit && edit.block.type === 'step' ? `Inserted ${edit.block.name}` : words(edit.type),
    );
    return edits.join(', ') + reason;
  }
  const own =
    'node' in data && 'transitions' in data
      ? data.transitions.find(({ node }) => node === data.node)
      : undefined;
  if (!own) return words(type) + reason;
  return `${own.name}: ${own.label ?? words(type).replace('Step ', '')}${own.error ? ` (${own.error})` : ''}`;
}

/** An instance's events, newest first. */
export function History({
  instance,
  events,
  onShow,
}: {
  instance: string;
  events: number;
  onShow: (event: number) => void;
}) {
  const [skipped, setSkipped] = useState(0);
  const end = events - skipped;
  const page = useAsk(
    'GetInstanceEvents',
    { instance, after: Math.max(0, end - PAGE), limit: Math.min(PAGE, end) },
    true,
  );
  const pager = {
    previous: skipped > 0 ? () => setSkipped(skipped - PAGE) : undefined,
    next: end > PAGE ? () => setSkipped(skipped + PAGE) : undefined,
  };
  return (
    <Card title="History">
      <Loaded query={page}>
        {(items) => (
          <Table
            items={items.toReversed()}
            pager={pager}
            columns={[
              [
                'Event',
                (event) => (
                  <button className="link" onClick={() => onShow(event.streamVersion)}>
                    {summaryOf(event)}
                  </button>
                ),
              ],
              ['By', ({ metadata }) => metadata.agent],
              ['At', ({ metadata }) => <Time at={metadata.at} />],
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}
