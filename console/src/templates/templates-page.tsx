import { Link } from 'wouter';
import { useAsk, useRole } from '../api/hooks.js';
import { Heading, Table, useCursor } from '../parts/layout.js';
import { Badge, Loaded, Time } from '../parts/status.js';
import { FileImport } from './file-import.js';

export function TemplatesPage() {
  const { paging, pager } = useCursor();
  const page = useAsk('ListTemplates', paging, true);
  return (
    <>
      <Heading title="Templates" about="The processes that instances start from." />
      <div className="card stack">
        {useRole('designer') && <FileImport />}
        <Loaded query={page}>
          {({ items, next }) => (
            <Table
              items={items}
              pager={pager(next)}
              empty="There are no templates yet."
              columns={[
                ['Template', ({ id, name }) => <Link href={`/templates/${id}`}>{name}</Link>],
                ['Key', ({ key }) => key],
                ['Newest version', ({ version }) => version],
                ['State', ({ state }) => <Badge state={state} />],
                ['Changed', ({ modifiedAt }) => <Time at={modifiedAt} />],
              ]}
            />
          )}
        </Loaded>
      </div>
    </>
  );
}
