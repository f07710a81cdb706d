import { expect } from 'chai';
import { checkBranch } from '../../../src/domain/repository/branch-check.js';
import { repository } from '../../../src/domain/repository/repository.js';
import { wordingFor } from '../../../src/domain/repository/wording.js';
import { activity, component, id, operation } from '../../support/repository.js';
import { branchCreated, outdated, released, stored } from '../../support/repository-events.js';

function check(history, locales) {
  const state = repository.initialState();
  history.forEach((event, index) => repository.evolve(state, { ...event, streamVersion: index + 1 }));
  return checkBranch(state, state.branches.get(9), wordingFor(locales));
}

const branch = (base, ...entities) => [
  branchCreated(9, base),
  ...entities.map((entity) => stored(9, entity)),
];
const family = (top, bottom) => branch(0, component(top), operation(), activity(bottom));
const entry = (more) => ({ entries: { n: { type: 'integer', ...more } } });
const value = (content, fixed) => ({ values: { n: { value: content, fixed } } });
const parameter = (more) => ({ parameters: [{ name: 'p', direction: 'in', type: 'string', ...more }] });
const policy = (parameterPolicy) => ({ ...parameter(), parameterPolicy });
const icon = { type: 'icon', id: id(6), name: 'Flask', images: { '1x1': {} } };

const CONFLICTS = {
  'a fixed value that is overridden': [
    'FIXED_VALUE_OVERRIDDEN',
    family({ ...entry(), ...value(1, true) }, value(2)),
  ],
  'an entry of another type': ['ENTRY_TYPE_CHANGED', family(entry(), entry({ type: 'float' }))],
  'a required entry made optional': ['ENTRY_MADE_OPTIONAL', family(entry({ required: true }), entry())],
  'a lower min': ['ENTRY_WIDENED', family(entry({ min: 2 }), entry({ min: 1 }))],
  'a dropped max': ['ENTRY_WIDENED', family(entry({ max: 2 }), entry())],
  'a further allowed value': ['ENTRY_WIDENED', family(entry({ oneOf: [1] }), entry({ oneOf: [1, 2] }))],
  'a value without an entry': ['VALUE_WITHOUT_ENTRY', family({}, { values: { constructor: { value: 1 } } })],
  'a value of the wrong type': ['VALUE_TYPE', family(entry(), value(1.5))],
  'a day that does not exist': ['VALUE_TYPE', family(entry({ type: 'date' }), value('2026-02-30'))],
  'a value past a restriction': ['VALUE_RESTRICTED', family(entry({ max: 2 }), value(3))],
  'a restriction against an inherited value': [
    'VALUE_RESTRICTED',
    family({ ...entry(), ...value(3) }, entry({ max: 2 })),
  ],
  'a parameter changed under "extend"': [
    'PARAMETER_POLICY',
    family(policy('extend'), parameter({ type: 'uri' })),
  ],
  'a parameter turned round under "extend"': [
    'PARAMETER_POLICY',
    family(policy('extend'), parameter({ direction: 'out' })),
  ],
  'a parameter added under "fixed"': ['PARAMETER_POLICY', family(policy('fixed'), parameter({ name: 'q' }))],
  'a loosened policy': ['POLICY_LOOSENED', family(policy('fixed'), { parameterPolicy: 'extend' })],
  'a missing parent': ['PARENT_MISSING', branch(0, operation())],
  'no parent at all': ['PARENT_MISSING', branch(0, operation({ parent: undefined }))],
  'a parent of the wrong kind': ['PARENT_KIND', branch(0, component(), activity({ parent: id(1) }))],
  'a component that is its own parent': ['PARENT_KIND', branch(0, component({ parent: id(1) }))],
  'a missing icon': ['ICON_MISSING', branch(0, component({ icon: id(6) }))],
  'an icon named as a resource': ['RESOURCE_MISSING', branch(0, icon, component({ resources: [id(6)] }))],
  'a name taken in the branch': ['NAME_TAKEN', branch(0, component(), component({ id: id(8) }))],
  'a name taken in production': [
    'NAME_TAKEN',
    [...released(1, 1, component(), operation()), ...branch(1, operation({ id: id(8) }))],
  ],
  'an inherited icon that is outdated': [
    'USES_OUTDATED',
    [...released(1, 1, icon, component({ icon: id(6) })), outdated(id(6), 1), ...branch(1, operation())],
  ],
  'an outdating that the branch has missed': [
    'OUTDATED_MEANWHILE',
    [...released(1, 1, icon), ...branch(1, icon), outdated(id(6), 1)],
  ],
  'an icon without an image': ['NO_IMAGE', branch(0, { ...icon, images: {} })],
  'a resource without content': ['NO_CONTENT', branch(0, { type: 'resource', id: id(5), name: 'Form' })],
  "a parent's change that breaks an unchanged child": [
    'VALUE_WITHOUT_ENTRY',
    [...released(1, 1, component(entry()), operation(), activity(value(1))), ...branch(1, component())],
  ],
};

const ALLOWED = {
  'narrower restrictions': family(entry({ min: 1, max: 9 }), entry({ oneOf: [2, 3], required: true })),
  'a value that is not fixed overridden': family({ ...entry(), ...value(1) }, value(2, true)),
  'a required entry without a value': family(entry({ required: true }), {}),
  'a parameter added under "extend"': family(policy('extend'), parameter({ name: 'q' })),
  'a parameter repeated under "fixed"': family(policy('fixed'), parameter({ optional: false })),
  'one name under two parents': branch(
    0,
    component(),
    operation(),
    component({ id: id(8), name: 'B' }),
    operation({ id: id(9), parent: id(8) }),
  ),
  'an outdated icon that the branch stores anew': [
    ...released(1, 1, icon),
    outdated(id(6), 1),
    ...branch(1, icon, component({ icon: id(6) })),
  ],
};

describe('the check of a branch', () => {
  for (const [what, [code, history]] of Object.entries(CONFLICTS)) {
    it(`reports ${what}, in both languages`, () => {
      const [english, german] = [check(history, ['fr']), check(history, ['fr', 'de-CH'])];
      expect([english, german].map((entries) => entries.map((each) => each.code))).to.deep.equal([
        [code],
        [code],
      ]);
      expect(english[0].message).to.match(/^The /);
      expect(german[0].message).to.match(/^(Die|Das) /);
    });
  }

  for (const [what, history] of Object.entries(ALLOWED)) {
    it(`allows ${what}`, () => expect(check(history)).to.deep.equal([]));
  }
});
