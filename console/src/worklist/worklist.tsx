import { useState } from 'react';
import { Link } from 'wouter';
import type { WorkItem } from '../../../src/index.js';
import { dispatch, type FieldsOf } from '../api/client.js';
import { useAction, useAsk, useSession, type Action } from '../api/hooks.js';
import { instanceTitle } from '../instances/instances-page.js';
import { ActionButton } from '../parts/forms.js';
import { Table, useCursor } from '../parts/layout.js';
import { Badge, Failure, Loaded } from '../parts/status.js';
import { CompleteDialog } from './complete-dialog.js';

function ItemActions({
  item,
  action,
  onComplete,
}: {
  item: WorkItem;
  action: Action;
  onComplete: () => void;
}) {
  const { instance, node, state, labels, agent, group } = item;
  const { roles = [], groups = [], agent: me } = useSession().data ?? {};
  const isMine =
    roles.includes('admin') ||
    (agent === undefined ? group === undefined || groups.includes(group) : agent === me);
  if (!roles.includes('worker') || !isMine) return null;
  const button = (label: string, command: 'StartStep' | 'RetryStep' | 'ResetStep' | 'ResumeStep') => (
    <ActionButton action={action} work={() => dispatch(command, { instance, node })}>
      {label}
    </ActionButton>
  );
  const isOpenStep = !labels && (state === 'ACTIVATED' || state === 'RUNNING');
  return (
    <div className="row end">
      {state === 'FAILED' && button('Retry', 'RetryStep')}
      {state === 'SUSPENDED' && button('Resume', 'ResumeStep')}
      {isOpenStep && (state === 'RUNNING' ? button('Put back', 'ResetStep') : button('Take', 'StartStep'))}
      {isOpenStep && <button onClick={onComplete}>Complete</button>}
      {labels?.map((label) => (
        <ActionButton key={label} action={action} work={() => dispatch('Decide', { instance, node, label })}>
          {label}
        </ActionButton>
      ))}
    </div>
  );
}

function Work({ name, group, agent, error }: WorkItem) {
  return (
    <>
      <strong>{name}</strong>
      <div className="muted">{[group, agent && `taken by ${agent}`, error].filter(Boolean).join(' · ')}</div>
    </>
  );
}

function InstanceLink({ instance: id, businessKey, process }: WorkItem) {
  return (
    <>
      <Link href={`/instances/${id}`}>{instanceTitle({ id, businessKey })}</Link>
      <div className="muted">{process}</div>
    </>
  );
}

export function Worklist({ filter, empty }: { filter: FieldsOf<'GetWorklist'>; empty: string }) {
  const { paging, pager } = useCursor();
  const page = useAsk('GetWorklist', { ...filter, ...paging }, true);
  const action = useAction();
  const [completing, setCompleting] = useState<WorkItem>();
  const where: Parameters<typeof Table<WorkItem>>[0]['columns'] = filter.instance
    ? []
    : [['Instance', (item) => <InstanceLink {...item} />]];
  return (
    <>
      <Failure error={action.error} />
      <Loaded query={page}>
        {({ items, next }) => (
          <Table
            items={items}
            keyOf={({ instance, node }) => `${instance} ${node}`}
            pager={pager(next)}
            empty={empty}
            columns={[
              ['Work', (item) => <Work {...item} />],
              ...where,
              ['State', ({ state }) => <Badge state={state} />],
              [
                '',
                (item) => <ItemActions item={item} action={action} onComplete={() => setCompleting(item)} />,
              ],
            ]}
          />
        )}
      </Loaded>
      {completing && <CompleteDialog item={completing} onClose={() => setCompleting(undefined)} />}
    </>
  );
}
