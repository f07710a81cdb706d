import { distinct } from '../../collections.js';
import { present } from '../../errors.js';
import { excerpt, own } from '../../json.js';
import { problem, type ReportEntry } from '../../report.js';
import { brokenRestriction } from '../../repository/declarations.js';
import { find, kindOf, type Entity, type Parameter } from '../../repository/entity.js';
import { revisionView, type RepositoryState } from '../../repository/repository.js';
import { assemble, barredAmong, type Merged } from '../../repository/resolution.js';
import { describeType, fitsType } from '../../values.js';
import type { Binding, DataEdge, DataElement, Step, Values } from './model.js';
import type { StepOutline } from './outline.js';

type Complain = (code: string, complaint: string) => void;

function pinned(repository: RepositoryState, id: string, revision: number) {
  const lookup = revisionView(repository, revision);
  const seen = revision <= repository.revision ? find(lookup, 'definition', id) : undefined;
  return seen && assemble(lookup, seen);
}

function outdatedParts(
  repository: RepositoryState,
  { id, revision }: Pick<Binding, 'id' | 'revision'>,
): Entity[] {
  return barredAmong(pinned(repository, id, revision)?.parts ?? []);
}

function usesOutdated(part: Entity): string {
  return `uses the ${kindOf(part)} "${part.name}", which is outdated. Bind the step to a current activity.`;
}

function configure({ entries, values }: Merged, config: Values, complain: Complain): Values {
  for (const [name, value] of Object.entries(config)) {
    const entry = own(entries, name);
    const refuse = (why: string) =>
      complain('INVALID_CONFIG', `sets "${name}" to ${excerpt(value)}, ${why}.`);
    if (!entry) refuse('but its activity has no such entry');
    else if (own(values, name)?.fixed) refuse('but its activity has fixed that value');
    else if (!fitsType(value, entry.type)) refuse(`which is not ${describeType(entry.type)}`);
    else {
      const broken = brokenRestriction(entry, value);
      if (broken) refuse(`which breaks ${broken} ${excerpt(entry[broken])}`);
    }
  }
  const all = {
    ...Object.fromEntries(Object.entries(values).map(([name, { value }]) => [name, value])),
    ...config,
  };
  for (const [name, { required }] of Object.entries(entries)) {
    if (required && own(all, name) === undefined)
      complain('INVALID_CONFIG', `must set "${name}" in its config.`);
  }
  return all;
}

function mapParameters(
  parameters: Parameter[],
  outline: StepOutline,
  data: DataElement[],
  complain: Complain,
) {
  for (const name of Object.keys(outline.map ?? {})) {
    if (parameters.some((parameter) => parameter.name === name)) continue;
    complain('UNKNOWN_PARAMETER', `maps "${name}", which is no parameter of its activity.`);
  }
  const edges = (wanted: Parameter['direction']) =>
    parameters.flatMap(({ name, type, direction, optional }): DataEdge[] => {
      const element = own(outline.map, name) ?? data.find((each) => each.name === name)?.name;
      if (direction !== wanted) return [];
      if (element !== undefined)
        return [{ element, optional: optional || undefined, parameter: { name, type } }];
      if (direction === 'in' && !optional) {
        complain(
          'UNMAPPED_PARAMETER',
          `needs data for the parameter "${name}". Map it, or declare an element of that name.`,
        );
      }
      return [];
    });
  return { reads: edges('in'), writes: edges('out') };
}

/** The activity that a step's outline names, with the data edges and the group that follow from it. */
export function bind(
  repository: RepositoryState,
  outline: StepOutline,
  data: DataElement[],
  complain: Complain,
) {
  const { activity: id, config = {} } = outline;
  if (id === undefined) {
    if ((outline.map ?? outline.revision) !== undefined)
      complain('INVALID_CONFIG', 'has a map or revision, but no activity.');
    if (outline.config && outline.worker === undefined)
      complain('INVALID_CONFIG', 'has a config, but no activity or worker.');
    return undefined;
  }
  const found = pinned(repository, id, outline.revision ?? repository.revision);
  if (found?.merged.kind !== 'activity') {
    const what = found ? `the ${found.merged.kind} "${found.merged.name}"` : 'not released';
    complain('UNKNOWN_ACTIVITY', `needs a released activity, and ${id} is ${what}.`);
    return undefined;
  }
  const { merged, chain, parts } = found;
  const activity: Binding = {
    id,
    revision: parts.reduce((newest, part) => Math.max(newest, part.revision), 0),
    name: merged.name,
    component: present(chain[0], 'the component').entity.name,
    operation: present(chain[1], 'the operation').entity.name,
    icon: merged.icon,
    resources: merged.resources,
    config,
    values: configure(merged, config, complain),
  };
  for (const part of outdatedParts(repository, activity)) complain('ACTIVITY_OUTDATED', usesOutdated(part));
  return { activity, group: merged.group, ...mapParameters(merged.parameters, outline, data, complain) };
}

/** The steps whose activity may no longer be put to new use. */
export function outdatedBindings(repository: RepositoryState, steps: Step[]): ReportEntry[] {
  return steps.flatMap(({ id, name, activity }) =>
    distinct(activity ? outdatedParts(repository, activity) : []).map((part) =>
      problem('ACTIVITY_OUTDATED', `The step "${name}" ${usesOutdated(part)}`, [id, part.id]),
    ),
  );
}
