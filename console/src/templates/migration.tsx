import { useState } from 'react';
import { Link } from 'wouter';
import type { CheckReport } from '../../../src/index.js';
import { dispatch } from '../api/client.js';
import { useAction, useAsk } from '../api/hooks.js';
import { instanceTitle } from '../instances/instances-page.js';
import { ActionButton } from '../parts/forms.js';
import { Card, Table } from '../parts/layout.js';
import { Failure, Report } from '../parts/status.js';

const SLICE = 200;

interface Run {
  dryRun: boolean;
  isDone: boolean;
  verdicts: { instance: string; report?: CheckReport }[];
}

function InstanceLink({ id }: { id: string }) {
  const { data } = useAsk('GetInstance', { instance: id });
  return <Link href={`/instances/${id}`}>{instanceTitle(data ?? { id })}</Link>;
}

/** A dry run first, and then the real one. Both go in slices, which is what shows progress. */
export function Migration({ template, toVersion }: { template: string; toVersion: number }) {
  const action = useAction();
  const [run, setRun] = useState<Run>();
  const [expected, setExpected] = useState(0);
  const perform = (dryRun: boolean) => async () => {
    let verdicts: Run['verdicts'] = [];
    let after: string | undefined;
    do {
      const { kept, migrated, next } = await dispatch('MigrateInstances', {
        template,
        toVersion,
        dryRun,
        limit: SLICE,
        after,
      });
      verdicts = [...kept, ...verdicts, ...migrated.map((instance) => ({ instance }))];
      after = next;
      setRun({ dryRun, verdicts, isDone: next === undefined });
    } while (after !== undefined);
    if (dryRun) setExpected(verdicts.length);
  };
  const moving = run?.verdicts.filter(({ report }) => !report).length ?? 0;
  const tools = (
    <>
      <ActionButton action={action} work={perform(true)}>
        Check instances
      </ActionButton>
      {run?.dryRun && run.isDone && moving > 0 && (
        <ActionButton action={action} look="primary" work={perform(false)}>
          Migrate {moving}
        </ActionButton>
      )}
    </>
  );
  return (
    <Card title={`Migration to version ${toVersion}`} tools={tools}>
      <Failure error={action.error} />
      {!run ? (
        <p className="muted">
          Check which instances of earlier versions can move here. Checking changes nothing.
        </p>
      ) : (
        <>
          <div className="row" role="status">
            <strong>{`${moving} ${run.dryRun ? 'can move' : 'moved'}, ${run.verdicts.length - moving} must stay`}</strong>
            {!run.dryRun && (
              <progress max={Math.max(expected, 1)} value={run.isDone ? expected : run.verdicts.length} />
            )}
            {!run.isDone && action.isPending && <span className="muted">Working…</span>}
          </div>
          <Table
            items={run.verdicts}
            columns={[
              ['Instance', ({ instance }) => <InstanceLink id={instance} />],
              [
                'Verdict',
                ({ report }) =>
                  report ? <Report report={report} /> : `✓ ${run.dryRun ? 'Can move' : 'Moved'}`,
              ],
            ]}
          />
        </>
      )}
    </Card>
  );
}
