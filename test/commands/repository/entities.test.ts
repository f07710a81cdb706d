import { createHash } from 'node:crypto';
import * as g from '../../../src/index.js';
import { given } from '../../../src/testing/index.js';
import { bytes, component, id, operation, png } from '../../support/repository.js';
import { branchCreated, outdated, released, reverted, stored } from '../../support/repository-events.js';

const contentOf = (data) => ({ sha256: createHash('sha256').update(data).digest('hex'), size: data.length });

describe('StoreDefinition', () => {
  const store = (definition, branch = 2) => new g.StoreDefinition({ definition, branch });
  const base = [...released(1, 1, component(), operation()), branchCreated(2, 1)];

  it('stores it, also with the content that it has in production', () =>
    given(...base)
      .when(store(component()))
      .thenEvents(stored(2, component())));

  it('appends nothing for a repeat', () =>
    given(...base, stored(2, component()))
      .when(store(component()))
      .thenEvents());

  it('stores it again after an outdating', () =>
    given(...base, stored(2, component()), outdated(id(1), 1))
      .when(store(component()))
      .thenEvents(stored(2, component())));

  it('takes a descriptor as it was read, with its ID in either case', () =>
    given(...base)
      .when(store(component({ id: id(1).toUpperCase(), state: 'IN_PRODUCTION', revision: 1 })))
      .thenEvents(stored(2, component())));

  for (const [attribute, value] of [
    ['name', 'Other'],
    ['parent', id(9)],
    ['kind', 'activity'],
  ]) {
    it(`keeps the ${attribute} of a released definition`, () =>
      given(...base)
        .when(store(operation({ [attribute]: value })))
        .thenThrows(g.InvalidInputException, new RegExp(`change the ${attribute}`)));
  }

  it('refuses the ID of an entity of another type, in any branch', () =>
    given(
      branchCreated(1),
      stored(1, { type: 'icon', id: id(1), name: 'Flask', images: {} }),
      branchCreated(2),
    )
      .when(store(component()))
      .thenThrows(g.InvalidInputException, /belongs to the icon "Flask"/));

  it('refuses an entry that no value could meet', () =>
    given(...base)
      .when(store(component({ entries: { dose: { type: 'integer', min: 2, max: 1 } } })))
      .thenThrows(g.InvalidInputException, /"dose" has a min above its max/));

  it('needs the branch', () => given().when(store(component())).thenThrows(g.UnknownEntityException));
});

describe('StoreResource', () => {
  const descriptor = { id: id(5), name: 'Form' };
  const resource = { type: 'resource', ...descriptor, content: contentOf(bytes('one')) };

  it('names the content by its hash', () =>
    given(branchCreated(1))
      .when(new g.StoreResource({ descriptor, content: bytes('one'), branch: 1 }))
      .thenEvents(stored(1, resource)));

  it('keeps the content that the branch sees when none is given', () =>
    given(...released(1, 1, resource), branchCreated(2, 1))
      .when(new g.StoreResource({ descriptor: { ...descriptor, description: 'new' }, branch: 2 }))
      .thenEvents(stored(2, { ...resource, description: 'new' })));
});

describe('the icon commands', () => {
  const icon = (...images) => ({
    type: 'icon',
    id: id(6),
    name: 'Flask',
    images: Object.fromEntries(
      images.map(([width, height, shade]) => [
        `${width}x${height}`,
        { width, height, ...contentOf(png(width, height, shade)) },
      ]),
    ),
  });
  const add = (image) => new g.AddIconImage({ id: id(6), image, branch: 1 });
  const remove = (width, height) =>
    new g.RemoveIconImage({ id: id(6), dimension: { width, height }, branch: 1 });
  const base = [branchCreated(1), stored(1, icon([4, 2]))];

  it("keep an icon's images when its descriptor is stored", () =>
    given(...base)
      .when(new g.StoreIcon({ descriptor: { id: id(6), name: 'Tube', dimensions: [] }, branch: 1 }))
      .thenEvents(stored(1, { ...icon([4, 2]), name: 'Tube' })));

  it('add a dimension read from the PNG', () =>
    given(...base)
      .when(add(png(8)))
      .thenEvents(stored(1, icon([4, 2], [8, 8]))));

  it('replace an image of the same size', () =>
    given(...base)
      .when(add(png(4, 2, 9)))
      .thenEvents(stored(1, icon([4, 2, 9]))));

  it('refuse what is no PNG', () =>
    given(...base)
      .when(add(bytes('hello')))
      .thenThrows(g.InvalidInputException, /PNG/));

  it('need the icon', () =>
    given(branchCreated(1))
      .when(add(png(8)))
      .thenThrows(g.UnknownEntityException));

  it('remove a dimension', () =>
    given(...base)
      .when(remove(4, 2))
      .thenEvents(stored(1, icon())));

  it('do not know an absent dimension', () =>
    given(...base)
      .when(remove(2, 4))
      .thenThrows(g.UnknownEntityException, /no image of 2x4, only 4x2/));
});

describe('RevertEntity', () => {
  const revert = (type = 'definition') => new g.RevertEntity({ type, id: id(1), branch: 2 });
  const base = [...released(1, 1, component()), branchCreated(2, 1)];

  it('drops the change', () =>
    given(...base, stored(2, component()))
      .when(revert())
      .thenEvents(reverted(2, id(1))));
  it('appends nothing for an untouched entity', () =>
    given(...base)
      .when(revert())
      .thenEvents());
  it('needs an entity of that type', () =>
    given(...base)
      .when(revert('icon'))
      .thenThrows(g.UnknownEntityException));
});

describe('OutdateEntity', () => {
  const outdate = new g.OutdateEntity({ type: 'definition', id: id(1) });

  it('bars the latest version', () =>
    given(...released(1, 1, component()), ...released(2, 2, component()), ...released(3, 3))
      .when(outdate)
      .thenEvents(outdated(id(1), 2)));

  it('appends nothing for a repeat', () =>
    given(...released(1, 1, component()), outdated(id(1), 1))
      .when(outdate)
      .thenEvents());

  it('needs a released entity', () =>
    given(branchCreated(1), stored(1, component())).when(outdate).thenThrows(g.UnknownEntityException));
});
