import { isoTime } from '../../../domain/clock.js';
import { dueDate } from '../../../domain/durations.js';
import { isExpression } from '../../../domain/process/model/expressions.js';
import type { StepTerms } from '../../../domain/process/model/step-terms.js';
import { clamped, numberIn } from './retries.js';
import { engineTerm, quoted, zeebeTerm, type Site } from './site.js';

/** Stands in for people who cannot be worked out, so that their step is not open to all. */
const UNASSIGNED = 'unassigned';
const FROM_NOW =
  /^[$#]\{\s*dateTime\(\)\.plus(Year|Month|Week|Day|Hour|Minute|Second)s\((\d+)\)(\.toDate\(\))?\s*\}$/;

/** Splits at the commas that are in no expression and no parentheses. */
function itemsIn(text = ''): string[] {
  if (text.startsWith('=')) return [text];
  const items = [''];
  let depth = 0;
  for (const sign of text) {
    if ('({'.includes(sign)) depth++;
    if (')}'.includes(sign)) depth--;
    items.push(sign === ',' && depth <= 0 ? '' : `${items.pop() ?? ''}${sign}`);
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

/** The standard's resource roles, with `user(a), group(b)` as the engines read it. */
function rolesOf({ tag, markup }: Site, role: string, byDefault: string): { kind: string; name: string }[] {
  return tag.all(role).flatMap((each) => {
    const assignment = each.one('resourceAssignmentExpression');
    const formula = assignment?.one('formalExpression') ?? assignment?.one('expression');
    const reference = each.one('resourceRef')?.text.trim().replace(/^\w+:/, '');
    each.get('name');
    if (!formula)
      return reference ? { kind: byDefault, name: markup.tagOf(reference).peek('name') ?? reference } : [];
    return itemsIn(formula.text.trim()).flatMap((item) => {
      const [, kind = byDefault, names = item] = /^(user|group)\s*\(([^]*)\)$/.exec(item) ?? [];
      return itemsIn(names.trim()).map((name) => ({ kind, name }));
    });
  });
}

function whoOf(site: Site): Pick<StepTerms, 'assignee' | 'users' | 'groups'> {
  const { tag } = site;
  const zeebe = tag.one('zeebe:assignmentDefinition');
  const [performers, owners] = [
    rolesOf(site, 'humanPerformer', 'user'),
    rolesOf(site, 'potentialOwner', 'group'),
  ];
  const given = zeebeTerm(zeebe?.get('assignee')) ?? engineTerm(tag.get('engine:assignee'));
  const sole =
    !given && performers.length === 1 && performers[0]?.kind === 'user' ? performers.pop() : undefined;
  const candidates = (attribute: string, kind: string) => [
    ...itemsIn(zeebe?.get(attribute)).flatMap((item) => zeebeTerm(item) ?? []),
    ...itemsIn(tag.get(`engine:${attribute}`)).flatMap((item) => engineTerm(item) ?? []),
    ...[...performers, ...owners].flatMap((role) => (role.kind === kind ? role.name : [])),
  ];
  const wanted = [
    given ?? sole?.name,
    candidates('candidateUsers', 'user'),
    candidates('candidateGroups', 'group'),
  ] as const;
  const kept = (names: string[], what: string) => {
    const left = [...new Set(names)].flatMap((name) => site.term(name, what) ?? []);
    return left.length > 1 || (left.length === 1 && !isExpression(left[0])) ? left : left[0];
  };
  const who = {
    assignee: site.term(wanted[0], 'assignee'),
    users: kept(wanted[1], 'candidate user'),
    groups: kept(wanted[2], 'candidate group'),
  };
  if (Object.values(who).some(Boolean) || !wanted.flat().some(Boolean)) return who;
  site.warn(
    'UNASSIGNED',
    `is for the group "${UNASSIGNED}" until it is handed over, since its people cannot be worked out.`,
  );
  return { groups: [UNASSIGNED] };
}

function dueOf(site: Site): string | undefined {
  const text = site.tag.one('zeebe:taskSchedule')?.get('dueDate') ?? site.tag.get('engine:dueDate');
  if (text === undefined) return undefined;
  const [, unit, count = ''] = FROM_NOW.exec(text) ?? [];
  if (unit) return `P${/Hour|Minute|Second/.test(unit) ? 'T' : ''}${count}${unit.charAt(0)}`;
  // The offset says all that a zone's name after it could.
  const due = text.replace(/(?<=Z|[+-]\d\d:\d\d)\[.*\]$/, '');
  if (dueDate(due, isoTime(0)) !== undefined) return due;
  if (isExpression(text)) return site.evaluable(text, 'due date');
  site.warn('NOT_EVALUATED', `loses its due date, since ${quoted(text)} is no date or duration of ISO 8601.`);
  return undefined;
}

function priorityOf(site: Site): StepTerms['priority'] {
  const text = site.tag.one('zeebe:priorityDefinition')?.get('priority') ?? site.tag.get('engine:priority');
  if (text === undefined) return undefined;
  const number = numberIn(text);
  if (number !== undefined) return clamped(site, 'priority', number, 0, 100);
  if (isExpression(text)) return site.evaluable(text, 'priority');
  site.warn('NOT_EVALUATED', `loses its priority, since ${quoted(text)} is no number.`);
  return undefined;
}

/** The fields of a step that a person does. */
export function assignmentOf(site: Site): StepTerms {
  const { tag } = site;
  // It only picks which of Camunda's task lists shows the task.
  tag.one('zeebe:userTask');
  const form =
    tag.one('zeebe:formDefinition')?.get('formKey', 'formId', 'externalReference') ??
    tag.get('engine:formKey', 'engine:formRef');
  return { ...whoOf(site), due: dueOf(site), priority: priorityOf(site), form };
}
