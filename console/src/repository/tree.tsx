import { useState } from 'react';
import { Link } from 'wouter';
import { groupBy } from '../../../src/domain/collections.js';
import type { DefinitionDescriptor, EntityState } from '../../../src/index.js';
import { PageButtons, usePages } from '../parts/layout.js';
import { Empty, Sign } from '../parts/status.js';
import type { Catalogue } from './catalogue.js';
import { Icon } from './icon.js';

interface Line {
  id: string;
  name: string;
  state: EntityState;
  icon?: string;
  depth?: number;
}

/** Each definition after its parent, with the icon that it inherits. One with a faulty parent stands at the top. */
function linesOf(definitions: DefinitionDescriptor[]): Line[] {
  const kinds = new Map(definitions.map(({ id, kind }) => [id, kind]));
  const above = { component: undefined, operation: 'component', activity: 'operation' };
  const children = groupBy(definitions, ({ parent, kind }) =>
    parent && above[kind] && kinds.get(parent) === above[kind] ? parent : undefined,
  );
  const under = (parent: string | undefined, depth: number, inherited?: string): Line[] =>
    (children.get(parent) ?? []).flatMap(({ id, name, state, icon = inherited }) => [
      { id, name, state, icon, depth },
      ...under(id, depth + 1, icon),
    ]);
  return under(undefined, 0);
}

function Section({
  title,
  lines,
  catalogue,
  selected,
}: {
  title: string;
  lines: Line[];
  catalogue: Catalogue;
  selected?: string;
}) {
  const [shown, pager] = usePages(lines, 50);
  return (
    <>
      <h3>{title}</h3>
      {lines.length === 0 && <Empty>None</Empty>}
      <ul className="tree">
        {shown.map(({ id, name, state, icon, depth = 0 }) => (
          <li key={id} data-depth={depth}>
            <Link
              href={`/repository/${catalogue.place}/${id}`}
              aria-current={id === selected ? 'page' : undefined}
            >
              <Icon id={icon} scope={catalogue.scope} /> <span className="grow">{name}</span>{' '}
              {state !== 'IN_PRODUCTION' && <Sign state={state} />}
            </Link>
          </li>
        ))}
      </ul>
      <PageButtons {...pager} />
    </>
  );
}

export function Tree({ catalogue, selected }: { catalogue: Catalogue; selected?: string }) {
  const [search, setSearch] = useState('');
  const sections: [string, Line[]][] = [
    ['Activities', linesOf(catalogue.definitions)],
    [
      'Icons',
      catalogue.icons.map((icon) => ({ ...icon, icon: icon.dimensions.length > 0 ? icon.id : undefined })),
    ],
    ['Resources', catalogue.resources],
  ];
  return (
    <nav className="card" aria-label="Catalogue">
      <input
        className="wide"
        type="search"
        aria-label="Search"
        placeholder="Search"
        value={search}
        onChange={(event) => setSearch(event.target.value)}
      />
      {sections.map(([title, lines]) => (
        <Section
          key={title}
          {...{ title, catalogue, selected }}
          lines={lines.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()))}
        />
      ))}
    </nav>
  );
}
