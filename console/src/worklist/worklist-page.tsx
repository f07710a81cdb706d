import { Heading, Tabs } from '../parts/layout.js';
import { Worklist } from './worklist.js';
import { useRole } from '../api/hooks.js';

const VIEWS = {
  mine: { title: 'For me', filter: { mine: true }, empty: 'Nothing is waiting for you or your groups.' },
  all: { title: 'All', filter: {}, empty: 'No work is open.' },
  failed: { title: 'Failed', filter: { state: 'FAILED' }, empty: 'Nothing has failed.' },
} as const;

export function WorklistPage({ view }: { view?: string }) {
  const usual = useRole('admin') ? 'all' : 'mine';
  const current = view === 'mine' || view === 'all' || view === 'failed' ? view : usual;
  return (
    <>
      <Heading title="Worklist" about="Steps and decisions that are open, oldest first." />
      <div className="card">
        <Tabs
          tabs={Object.entries(VIEWS).map(([name, { title }]) => [`/worklist/${name}`, title])}
          current={`/worklist/${current}`}
        />
        <Worklist filter={VIEWS[current].filter} empty={VIEWS[current].empty} />
      </div>
    </>
  );
}
