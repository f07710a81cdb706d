import { own, same } from '../json.js';
import { problem, type ReportEntry } from '../report.js';
import { fitsType } from '../values.js';
import { brokenRestriction, parameterKey, widenedRestriction } from './declarations.js';
import { PARAMETER_POLICIES, type DefinitionEntity, type Parameter, type ParameterPolicy } from './entity.js';
import { merge } from './resolution.js';
import type { Wording } from './wording.js';

type Check = (child: DefinitionEntity, ancestors: DefinitionEntity[], say: Wording) => Generator<ReportEntry>;

const fixedValues: Check = function* (child, ancestors, say) {
  for (const name of Object.keys(child.values ?? {})) {
    const fixer = ancestors.find(({ values }) => own(values, name)?.fixed);
    if (fixer)
      yield problem('FIXED_VALUE_OVERRIDDEN', say.overridesFixed(child, name, fixer), [child.id, fixer.id]);
  }
};

const entriesDeclaredAgain: Check = function* (child, ancestors, say) {
  for (const [name, entry] of Object.entries(child.entries ?? {})) {
    const declarer = ancestors.findLast(({ entries }) => own(entries, name));
    const inherited = own(declarer?.entries, name);
    if (!declarer || !inherited) continue;
    const subjects = [child.id, declarer.id];
    if (inherited.required && !entry.required) {
      yield problem('ENTRY_MADE_OPTIONAL', say.madeOptional(child, name, declarer), subjects);
    }
    if (entry.type !== inherited.type) {
      yield problem(
        'ENTRY_TYPE_CHANGED',
        say.typeChanged(child, name, entry.type, declarer, inherited.type),
        subjects,
      );
      continue;
    }
    const widened = widenedRestriction(entry, inherited);
    if (widened) yield problem('ENTRY_WIDENED', say.widened(child, name, widened, declarer), subjects);
  }
};

const valuesAgainstEntries: Check = function* (child, ancestors, say) {
  const { entries, values } = merge([...ancestors, child], child);
  for (const [name, { value }] of Object.entries(values)) {
    // What the child merely inherits is reported where it is declared.
    if (!own(child.values, name) && !own(child.entries, name)) continue;
    const entry = own(entries, name);
    if (!entry) {
      yield problem('VALUE_WITHOUT_ENTRY', say.noEntry(child, name), [child.id]);
    } else if (!fitsType(value, entry.type)) {
      yield problem('VALUE_TYPE', say.wrongType(child, name, value, entry.type), [child.id]);
    } else {
      const broken = brokenRestriction(entry, value);
      if (broken)
        yield problem('VALUE_RESTRICTED', say.restricted(child, name, value, broken, entry), [child.id]);
    }
  }
};

function strictness(policy: ParameterPolicy = 'open'): number {
  return PARAMETER_POLICIES.indexOf(policy);
}

function signature({ type, optional = false }: Parameter): unknown {
  return [type, optional];
}

const parameterPolicy: Check = function* (child, ancestors, say) {
  const [ruler] = ancestors.toSorted((a, b) => strictness(b.parameterPolicy) - strictness(a.parameterPolicy));
  const policy = ruler?.parameterPolicy ?? 'open';
  if (!ruler || policy === 'open') return;
  const subjects = [child.id, ruler.id];
  if (child.parameterPolicy && strictness(child.parameterPolicy) < strictness(policy)) {
    yield problem('POLICY_LOOSENED', say.policyLoosened(child, policy, ruler), subjects);
  }
  const inherited = new Map(merge(ancestors, child).parameters.map((each) => [parameterKey(each), each]));
  const inheritedNames = new Set([...inherited.values()].map(({ name }) => name));
  const declared = new Set(child.parameters?.map(parameterKey));
  for (const parameter of child.parameters ?? []) {
    const before = inherited.get(parameterKey(parameter));
    const opposite = parameterKey({ ...parameter, direction: parameter.direction === 'in' ? 'out' : 'in' });
    // Naming an inherited parameter only with the other direction turns it round; it adds nothing.
    const isTurned = inheritedNames.has(parameter.name) && !declared.has(opposite);
    const isAllowed = before
      ? same(signature(before), signature(parameter))
      : policy === 'extend' && !isTurned;
    if (!isAllowed)
      yield problem('PARAMETER_POLICY', say.policyBroken(child, parameter.name, policy, ruler), subjects);
  }
};

/** Where a definition does not fit its ancestors, which are given from the top down. */
export function inheritanceConflicts(child: DefinitionEntity, ancestors: DefinitionEntity[], say: Wording) {
  const checks = [fixedValues, entriesDeclaredAgain, valuesAgainstEntries, parameterPolicy];
  return checks.flatMap((check) => [...check(child, ancestors, say)]);
}
