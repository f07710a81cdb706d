import { GraftworkError } from '../../src/index.js';
import { between, outline, randomFlow } from './outlines.js';
import { activity, bytes, component, id, operation, png, store } from './repository.js';

/** Sends random commands, many of which are refused, and gives the IDs of what they made. */
export async function randomWorkload(dice, app, s, count) {
  const [templates, instances] = [[], []];
  const anyBranch = async () => dice.pick(await app.revisions.getAllBranches(s))?.branch ?? 0;
  const description = () => `text ${dice.below(5)}`;
  const entity = () =>
    dice.pick([
      component({ description: description() }),
      operation({ description: description() }),
      activity(),
      { id: id(5), name: 'Form', content: bytes(description()) },
      { id: id(6), name: 'Flask', images: [png(1 + dice.below(3))] },
    ]);
  const insertion = ({ graph }) => [between([dice.pick(graph.nodes).id], [dice.pick(graph.nodes).id])];
  const work = async () => {
    const instance = await app.instances.get(s, dice.pick(instances));
    const node = dice.pick(instance.graph.nodes.filter(({ state }) => state === 'ACTIVATED'));
    if (node?.type === 'step')
      await app.instances[dice.pick(['startStep', 'failStep', 'completeStep', 'completeStep'])](
        s,
        instance.id,
        node.id,
      );
    else await app.instances.decide(s, instance.id, node?.id, dice.pick(['a', 'b', 'exit', 'repeat']));
  };
  const change = async (manager, subject) =>
    manager.change(s, subject, insertion(await manager.get(s, subject)));
  const edit = async () => store(app, s, await anyBranch(), entity());
  const commands = [
    () => app.revisions.createBranch(s, description()),
    ...[edit, edit, edit, work, work, work, work],
    async () => app.revisions.releaseBranch(s, await anyBranch()),
    async () => app.revisions.removeBranch(s, await anyBranch()),
    async () => app.activities.revertDevelopmentDefinition(s, id(1 + dice.below(3)), await anyBranch()),
    () => app.resources.outdateResource(s, id(5)),
    async () => templates.push((await app.templates.create(s, outline(randomFlow(dice, 5)))).id),
    () => app.templates.release(s, dice.pick(templates)),
    () => change(app.templates, dice.pick(templates)),
    async () => instances.push((await app.instances.start(s, dice.pick(templates))).id),
    () => change(app.instances, dice.pick(instances)),
    () => app.instances[dice.pick(['suspend', 'resume', 'resume', 'undoChange'])](s, dice.pick(instances)),
    () => app.instances.migrate(s, dice.pick(templates), { toVersion: 2 }),
  ];
  for (let n = 0; n < count; n++) {
    await dice
      .pick(commands)()
      .catch((error) => {
        if (!(error instanceof GraftworkError) || error.code === 'DATA_SOURCE') throw error;
      });
  }
  return { templates, instances };
}

/** All that the queries can tell about a workload's outcome. */
export async function everyView(app, s, { templates, instances }) {
  const [revisions, branches] = [await app.revisions.getRevisions(s), await app.revisions.getAllBranches(s)];
  const { activities, icons, resources } = app;
  const lists = await Promise.all([
    ...revisions.flatMap(({ revision }) => [
      activities.getDefinitionsRevision(s, revision),
      icons.getIconDescriptorsRevision(s, revision),
      resources.getResourceDescriptorsRevision(s, revision),
    ]),
    ...branches.flatMap(({ branch }) => [
      activities.getDevelopmentDefinitions(s, branch),
      icons.getDevelopmentIconDescriptors(s, branch),
      resources.getDevelopmentResourceDescriptors(s, branch),
    ]),
  ]);
  return {
    ...{ revisions, branches, lists },
    pages: [await app.templates.list(s), await app.instances.list(s), await app.instances.worklist(s)],
    templates: await Promise.all(templates.map((template) => app.templates.get(s, template))),
    instances: await Promise.all(instances.map((instance) => app.instances.get(s, instance))),
  };
}
