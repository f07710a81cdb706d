// Fills instances with values that are small as text and large in memory, then reads them in every way.
import { lastValueFrom, take } from 'rxjs';
import { Graftwork } from '../../dist/index.js';

const INSTANCES = 40;
const VALUES = {
  pairs: () => Array.from({ length: 100_000 }, (_, n) => [n % 10, n % 100]),
  objects: () => Array.from({ length: 300_000 }, () => ({})),
};

const [data, kind] = process.argv.slice(2);
const app = await Graftwork.open({ data });
const s = app.localSession('ada');
const { id: template } = await app.templates.create(s, {
  name: 'Heavy',
  data: [{ name: 'value', type: 'json', input: true }],
  flow: [{ step: 'A' }, { step: 'B' }],
});
await app.templates.release(s, template);
const ids = [];
while (ids.length < INSTANCES)
  ids.push((await app.instances.start(s, template, { data: { value: VALUES[kind]() } })).id);
for (const id of ids) await app.instances.completeStep(s, id, 'A');
await app.projections.rebuild();
await lastValueFrom(app.events(s).pipe(take(2 * INSTANCES)));
const { ok } = await app.maintenance.verify();
const { items } = await app.instances.list(s);
const { length } = (await app.instances.get(s, ids[0])).data.value;
console.log(JSON.stringify({ ok, instances: items.length, length }));
await app.close();
