import { Link, useLocation } from 'wouter';
import { dispatch } from '../api/client.js';
import { useAsk, useRole } from '../api/hooks.js';
import { DialogButton, Field, type FormText } from '../parts/forms.js';
import { Card, Heading, Table } from '../parts/layout.js';
import { Loaded, Time } from '../parts/status.js';
import { BranchPanel } from './branch-panel.js';
import { useCatalogue, type Catalogue } from './catalogue.js';
import { EntityPanel } from './entity-panel.js';
import { History } from './history.js';
import { NewEntities } from './new-entities.js';
import { Tree } from './tree.js';

function Overview() {
  return (
    <>
      <Card title="Open branches">
        <Loaded query={useAsk('GetAllBranches', {})}>
          {(branches) => (
            <Table
              items={branches}
              empty="None. Changes are made in a branch, and then released."
              columns={[
                [
                  'Branch',
                  ({ branch }) => <Link href={`/repository/branch-${branch}`}>Branch {branch}</Link>,
                ],
                ['Comment', ({ comment }) => comment],
                ['By', ({ creator }) => creator],
                ['Changed', ({ modifiedAt }) => <Time at={modifiedAt} />],
              ]}
            />
          )}
        </Loaded>
      </Card>
      <Card title="Revision history">
        <Loaded query={useAsk('GetRevisions', {})}>
          {(revisions) => (
            <Table
              items={revisions.slice(1).reverse()}
              empty="Nothing has been released yet."
              columns={[
                [
                  'Revision',
                  ({ revision }) => (
                    <Link href={`/repository/revision-${revision}`}>Revision {revision}</Link>
                  ),
                ],
                ['Comment', ({ comment }) => comment],
                ['By', ({ creator }) => creator],
                ['Released', ({ createdAt }) => <Time at={createdAt} />],
              ]}
            />
          )}
        </Loaded>
      </Card>
    </>
  );
}

function Detail({ catalogue, id }: { catalogue: Catalogue; id?: string }) {
  const { branch } = catalogue.scope;
  if (id !== undefined) return <EntityPanel key={`${catalogue.place} ${id}`} catalogue={catalogue} id={id} />;
  return branch === undefined ? <Overview /> : <BranchPanel key={branch} branch={branch} />;
}

export function RepositoryPage({ place = 'latest', id }: { place?: string; id?: string }) {
  const [, navigate] = useLocation();
  const catalogue = useCatalogue(place);
  const mayDesign = useRole('designer');
  const { data: branches = [] } = useAsk('GetAllBranches', {});
  const title =
    place === 'latest'
      ? 'Latest revision'
      : place.replace(/^(.)(\w*)-/, (_, first: string, rest: string) => `${first.toUpperCase()}${rest} `);
  const places = new Map([
    ['latest', 'Latest revision'],
    [place, title],
    ...branches.map(({ branch, comment }) => [`branch-${branch}`, `Branch ${branch}: ${comment}`] as const),
  ]);
  const createBranch = async (text: FormText) => {
    const { branch } = await dispatch('CreateBranch', { comment: text('comment') });
    navigate(`/repository/branch-${branch}${id ? `/${id}` : ''}`);
  };
  const branch = catalogue.data?.scope.branch;
  return (
    <>
      <Heading
        title="Repository"
        about={
          id ? (
            <Link href={`/repository/${place}`}>← {title}</Link>
          ) : (
            'The activities that processes are built from.'
          )
        }
      >
        <select
          aria-label="Revision or branch"
          value={place}
          onChange={(event) => navigate(`/repository/${event.target.value}`)}
        >
          {[...places].map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
        {mayDesign && catalogue.data && branch !== undefined && (
          <NewEntities catalogue={catalogue.data} branch={branch} />
        )}
        {mayDesign && branch === undefined && (
          <DialogButton
            title="Open a branch"
            verb="Open"
            label="New branch"
            look="primary"
            onSubmit={createBranch}
          >
            <Field label="What will it change?">
              <input name="comment" required />
            </Field>
          </DialogButton>
        )}
      </Heading>
      <Loaded query={catalogue}>
        {(data) => (
          <div className="columns sided">
            <Tree catalogue={data} selected={id} />
            <div>
              <Detail catalogue={data} id={id} />
              <History key={`${place} ${id ?? ''}`} id={id} branch={id ? undefined : data.scope.branch} />
            </div>
          </div>
        )}
      </Loaded>
    </>
  );
}
