import { excerpt, type Json } from '../json.js';
import type { AttributeConflict } from './conflicts.js';
import type { Restriction } from './declarations.js';
import { kindOf, type ConfigurationEntry, type DefinitionKind, type Entity } from './entity.js';

type Kind = ReturnType<typeof kindOf>;

const the = (entity: Entity) => `the ${kindOf(entity)} "${entity.name}"`;
const The = (entity: Entity) => `The ${kindOf(entity)} "${entity.name}"`;
const shown = (value: unknown, absent: string) => (value === undefined ? absent : excerpt(value));

/** Every sentence of the repository's reports. */
export const english = {
  noContent: (resource: Entity) => `${The(resource)} has no content. Store its bytes.`,
  noImage: (icon: Entity) => `${The(icon)} has no image. Add a PNG to it.`,
  parentMissing: (child: Entity, kind: DefinitionKind, id?: string) =>
    id
      ? `${The(child)} names the parent ${id}, which does not exist.`
      : `${The(child)} needs a parent ${kind}.`,
  parentKind: (child: Entity, kind?: DefinitionKind, found?: Entity) =>
    kind && found
      ? `${The(child)} needs a parent ${kind}, but has ${the(found)}.`
      : `${The(child)} cannot have a parent.`,
  missing: (user: Entity, kind: Kind, id: string) =>
    `${The(user)} uses the ${kind} ${id}, which does not exist.`,
  nameTaken: (claimant: Entity, holder: Entity) =>
    `${The(claimant)} (${claimant.id}) has a name that ${holder.id} has taken. Choose another.`,
  usesOutdated: (user: Entity, used: Entity) =>
    `${The(user)} uses ${the(used)}, which is outdated. Use another, or store a new version of it.`,
  outdatedMeanwhile: (entity: Entity) =>
    `${The(entity)} was outdated after this branch stored it. Store it again to bring it back, or revert it.`,
  overridesFixed: (child: Entity, name: string, fixer: Entity) =>
    `${The(child)} sets "${name}", which ${the(fixer)} has fixed.`,
  madeOptional: (child: Entity, name: string, declarer: Entity) =>
    `${The(child)} makes the entry "${name}" optional, which ${the(declarer)} requires.`,
  typeChanged: (child: Entity, name: string, type: string, declarer: Entity, inherited: string) =>
    `${The(child)} declares the entry "${name}" as ${type}, and ${the(declarer)} as ${inherited}.`,
  widened: (child: Entity, name: string, restriction: Restriction, declarer: Entity) =>
    `${The(child)} allows more for the entry "${name}" than the ${restriction} of ${the(declarer)} does.`,
  noEntry: (child: Entity, name: string) => `${The(child)} sets "${name}", for which no entry is declared.`,
  wrongType: (child: Entity, name: string, value: Json, type: string) =>
    `${The(child)} has ${excerpt(value)} for "${name}", which is not of the type ${type}.`,
  restricted: (
    child: Entity,
    name: string,
    value: Json,
    restriction: Restriction,
    entry: ConfigurationEntry,
  ) =>
    `${The(child)} has ${excerpt(value)} for "${name}", which breaks ${restriction} ${excerpt(entry[restriction])}.`,
  policyLoosened: (child: Entity, policy: string, ruler: Entity) =>
    `${The(child)} loosens the parameter policy "${policy}" of ${the(ruler)}.`,
  policyBroken: (child: Entity, name: string, policy: string, ruler: Entity) =>
    `${The(child)} declares the parameter "${name}" in a way that the policy "${policy}" of ${the(ruler)} forbids.`,
  conflict: (entity: Entity, clashes: string[]) =>
    `${The(entity)} was changed both in this branch and in production: ${clashes.join('; ')}.`,
  clash: ({ attribute, base, branch, production }: AttributeConflict) =>
    `${attribute} was ${shown(base, 'not set')}, and is ${shown(branch, 'not set')} in the branch and ${shown(production, 'not set')} in production`,
  overruled: (entity: Entity, attributes: string[]) =>
    `The branch's version of ${the(entity)} replaces that of production, which differed in: ${attributes.join(', ')}.`,
};

export type Wording = typeof english;

const GERMAN_KINDS: Record<Kind, [article: string, noun: string]> = {
  resource: ['die', 'Ressource'],
  icon: ['das', 'Symbol'],
  component: ['die', 'Komponente'],
  operation: ['die', 'Operation'],
  activity: ['die', 'Aktivität'],
};

const die = (entity: Entity) => `${GERMAN_KINDS[kindOf(entity)].join(' ')} „${entity.name}“`;
const Die = (entity: Entity) => `D${die(entity).slice(1)}`;

const german: Wording = {
  noContent: (resource) => `${Die(resource)} hat keinen Inhalt. Speichern Sie ihre Bytes.`,
  noImage: (icon) => `${Die(icon)} hat kein Bild. Fügen Sie ein PNG hinzu.`,
  parentMissing: (child, kind, id) =>
    id
      ? `${Die(child)} nennt das übergeordnete Element ${id}, das es nicht gibt.`
      : `${Die(child)} braucht eine übergeordnete ${GERMAN_KINDS[kind][1]}.`,
  parentKind: (child, kind, found) =>
    kind && found
      ? `${Die(child)} braucht eine übergeordnete ${GERMAN_KINDS[kind][1]}, nennt aber ${die(found)}.`
      : `${Die(child)} kann kein übergeordnetes Element haben.`,
  missing: (user, kind, id) =>
    `${Die(user)} verwendet ${GERMAN_KINDS[kind].join(' ')} ${id}; diese ID gibt es nicht.`,
  nameTaken: (claimant, holder) =>
    `${Die(claimant)} (${claimant.id}) trägt einen Namen, den ${holder.id} schon belegt. Wählen Sie einen anderen.`,
  usesOutdated: (user, used) =>
    `${Die(user)} verwendet etwas Veraltetes: ${die(used)}. Ersetzen Sie es, oder speichern Sie eine neue Version davon.`,
  outdatedMeanwhile: (entity) =>
    `${Die(entity)} wurde nach dem Speichern in diesem Zweig als veraltet markiert. Speichern Sie erneut, um das aufzuheben, oder verwerfen Sie die Änderung.`,
  overridesFixed: (child, name, fixer) =>
    `${Die(child)} setzt „${name}“, doch ${die(fixer)} hat den Wert festgelegt.`,
  madeOptional: (child, name, declarer) =>
    `${Die(child)} macht den Eintrag „${name}“ optional, den ${die(declarer)} verlangt.`,
  typeChanged: (child, name, type, declarer, inherited) =>
    `${Die(child)} deklariert den Eintrag „${name}“ als ${type}, ${die(declarer)} aber als ${inherited}.`,
  widened: (child, name, restriction, declarer) =>
    `${Die(child)} erlaubt für den Eintrag „${name}“ mehr, als ${die(declarer)} mit ${restriction} zulässt.`,
  noEntry: (child, name) => `${Die(child)} setzt „${name}“, wofür kein Eintrag deklariert ist.`,
  wrongType: (child, name, value, type) =>
    `${Die(child)} hat für „${name}“ den Wert ${excerpt(value)}, der nicht vom Typ ${type} ist.`,
  restricted: (child, name, value, restriction, entry) =>
    `${Die(child)} hat für „${name}“ den Wert ${excerpt(value)}, der ${restriction} ${excerpt(entry[restriction])} verletzt.`,
  policyLoosened: (child, policy, ruler) =>
    `${Die(child)} lockert die Parameterregel „${policy}“, die ${die(ruler)} vorgibt.`,
  policyBroken: (child, name, policy, ruler) =>
    `${Die(child)} verletzt mit dem Parameter „${name}“ die Regel „${policy}“, die ${die(ruler)} vorgibt.`,
  conflict: (entity, clashes) =>
    `${Die(entity)} wurde in diesem Zweig und in der Produktion geändert: ${clashes.join('; ')}.`,
  clash: ({ attribute, base, branch, production }) =>
    `${attribute} war ${shown(base, 'nicht gesetzt')}, ist im Zweig ${shown(branch, 'nicht gesetzt')} und in der Produktion ${shown(production, 'nicht gesetzt')}`,
  overruled: (entity, attributes) =>
    `Für ${die(entity)} ersetzt die Version des Zweigs die der Produktion, die hierin abwich: ${attributes.join(', ')}.`,
};

const LANGUAGES = new Map([
  ['en', english],
  ['de', german],
]);

/** The wording of the first locale whose language is known, such as `de` or `de-CH`. */
export function wordingFor(locales: string[] = []): Wording {
  const known = locales.map((locale) => LANGUAGES.get(locale.toLowerCase().replace(/[-_].*/, '')));
  return known.find(Boolean) ?? english;
}
