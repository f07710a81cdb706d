import { type Command } from 'commander';
import type { InstanceSummary, NodeReference, Values } from '../index.js';
import { acts, verbsOf, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { addChange, ID, JSON_ARGUMENT, paged, type Paging } from './process-options.js';

function nodeIn(text = ''): NodeReference {
  return /^\d+$/.test(text) ? Number(text) : text;
}

export function addInstances(program: Command): void {
  const instance = program.command('instance').description('start, work on and change instances');
  const on = verbsOf(instance, ID);
  const valuesIn = async ([source = '{}']: string[]) => (await readJsonArgument(source)) as Values;
  acts<{ businessKey?: string }>(
    instance
      .command('start')
      .description('start one')
      .argument('<template>')
      .argument('[inputs]', JSON_ARGUMENT)
      .option('--business-key <key>'),
    async ({ app, s, args: [template = '', ...rest], options: { businessKey } }) =>
      app.instances.start(s, template, { businessKey, data: await valuesIn(rest) }),
  );
  acts<Paging & Partial<InstanceSummary>>(
    paged(instance.command('list').description('list them'))
      .option('--template <id>')
      .option('--state <state>')
      .option('--business-key <key>'),
    ({ app, s, options: { limit, after, template, state, businessKey } }) =>
      app.instances.list(s, { limit, after, template, state, businessKey }),
  );
  acts<Paging & { group?: string }>(
    paged(instance.command('worklist').description('list the open work')).option('--group <group>'),
    ({ app, s, options: { limit, after, group } }) => app.instances.worklist(s, { limit, after, group }),
  );
  on<{ at?: number }>('show', 'show its graph and data', ({ app, s, options: { at } }, id) =>
    app.instances.get(s, id, { at }),
  ).option('--at <n>', 'as it was after its nth event', wholeNumber);
  on('complete', 'complete a step', async ({ app, s, args: [node, ...rest] }, id) =>
    app.instances.completeStep(s, id, nodeIn(node), await valuesIn(rest)),
  )
    .argument('<node>', 'its ID, key or name')
    .argument('[outputs]', JSON_ARGUMENT);
  on('decide', 'pick a branch', ({ app, s, args: [node, label = ''] }, id) =>
    app.instances.decide(s, id, nodeIn(node), label),
  )
    .argument('<node>')
    .argument('<label>');
  on('retry', 'offer a failed step again', ({ app, s, args }, id) =>
    app.instances.retryStep(s, id, nodeIn(args[0])),
  ).argument('<node>');
  addChange(instance, 'instances');
  on('undo', 'take back its last change', ({ app, s }, id) => app.instances.undoChange(s, id));
  for (const verb of ['suspend', 'resume', 'abort'] as const) {
    on<{ reason?: string }>(verb, `${verb} it`, ({ app, s, options: { reason } }, id) =>
      app.instances[verb](s, id, { reason }),
    ).option('--reason <text>');
  }
}
