import { type Command } from 'commander';
import type { InstanceSummary, Values } from '../index.js';
import type { ListInstances } from '../queries/process/lists.js';
import { acts, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { addChange, instanceVerbs, JSON_ARGUMENT, nodeIn, paged, type Paging } from './process-options.js';

const OFFER = ['--offer <token>', "the work item's; a stale one is refused"] as const;

interface Offered {
  offer?: string;
}

export function addInstances(program: Command): void {
  const instance = program.command('instance').description('start, work on and change instances');
  const on = instanceVerbs(instance);
  const valuesIn = async ([source = '{}']: string[]) => (await readJsonArgument(source)) as Values;
  acts<{ businessKey?: string; unique?: boolean }>(
    instance
      .command('start')
      .description('start one')
      .argument('<template>', 'its ID or key')
      .argument('[inputs]', JSON_ARGUMENT)
      .option('--business-key <key>')
      .option('--unique', 'only one instance of the template for this business key'),
    async ({ app, s, args: [template = '', ...rest], options: { businessKey, unique } }) =>
      app.instances.start(s, template, { businessKey, unique, data: await valuesIn(rest) }),
  );
  acts<Paging & Partial<InstanceSummary> & { where?: string; text?: string }>(
    paged(instance.command('list').description('list them'))
      .option('--template <id>')
      .option('--state <state>')
      .option('--business-key <key>')
      .option('--where <values>', `what their data must hold: ${JSON_ARGUMENT}`)
      .option('--failed', 'only those in which something has failed')
      .option('--text <text>', 'part of the business key or name'),
    async ({ app, s, options: { limit, after, template, state, businessKey, failed, text, where } }) =>
      app.instances.list(s, {
        ...{ limit, after, template, state, businessKey, failed, text },
        where: (await readJsonArgument(where ?? '{}')) as ListInstances['where'],
      }),
  );
  acts<Paging & { group?: string; assignee?: string }>(
    paged(instance.command('worklist').description('list the open work'))
      .option('--group <group>')
      .option('--assignee <agent>'),
    ({ app, s, options: { limit, after, group, assignee } }) =>
      app.instances.worklist(s, { limit, after, group, assignee }),
  );
  on<{ at?: number }>('show', 'show its graph and data', ({ app, s, options: { at } }, id) =>
    app.instances.get(s, id, { at }),
  ).option('--at <n>', 'as it was after its nth event', wholeNumber);
  on<{ timeoutMs?: number }>(
    'result',
    'wait until it has ended, and show it',
    ({ app, s, options: { timeoutMs } }, id) => app.instances.result(s, id, { timeoutMs }),
  ).option('--timeout-ms <n>', 'by default, a minute', wholeNumber);
  on<Offered>(
    'complete',
    'complete a step',
    async ({ app, s, args: [node, ...rest], options: { offer } }, id) =>
      app.instances.completeStep(s, id, nodeIn(node), await valuesIn(rest), { offer }),
  )
    .argument('<node>', 'its ID, key or name')
    .argument('[outputs]', JSON_ARGUMENT)
    .option(...OFFER);
  on<Offered>('decide', 'pick a branch', ({ app, s, args: [node, ...labels], options: { offer } }, id) =>
    app.instances.decide(s, id, nodeIn(node), labels, { offer }),
  )
    .argument('<node>')
    .argument('<label...>', 'several for an inclusive choice')
    .option(...OFFER);
  on('retry', 'offer a failed step again', ({ app, s, args }, id) =>
    app.instances.retryStep(s, id, nodeIn(args[0])),
  ).argument('<node>');
  on<{ reason?: string; dryRun?: boolean }>(
    'rewind',
    'send work back to a step or decision',
    async ({ app, s, args, options }, id) => {
      if (!options.dryRun) return app.instances.rewind(s, id, nodeIn(args[0]), { reason: options.reason });
      const { report, steps } = await app.instances.previewRewind(s, id, nodeIn(args[0]));
      return report.ok ? { steps } : report;
    },
  )
    .argument('<node>')
    .option('--reason <text>', 'for the history')
    .option('--dry-run', 'only list the completed steps that would run again');
  on('throw', 'end a step with an error', async ({ app, s, args: [node, code = '', ...rest] }, id) =>
    app.instances.throwError(s, id, nodeIn(node), code, await valuesIn(rest)),
  )
    .argument('<node>')
    .argument('<code>')
    .argument('[data]', JSON_ARGUMENT);
  on<{ label?: string; reason?: string }>(
    'reschedule',
    'move a timer',
    ({ app, s, args: [node, due = ''], options: { label, reason } }, id) =>
      app.instances.reschedule(s, id, nodeIn(node), due, { label, reason }),
  )
    .argument('<node>', 'the node that waits, or whose handler does')
    .argument('<due>', 'a date, or a duration from now')
    .option('--label <label>', 'one of several timers')
    .option('--reason <text>', 'for the history');
  on('reset', "erase a step's start, and offer it again", ({ app, s, args }, id) =>
    app.instances.resetStep(s, id, nodeIn(args[0])),
  ).argument('<node>');
  on('assign', 'hand a step to an agent', ({ app, s, args: [node, agent] }, id) =>
    app.instances.assign(s, id, nodeIn(node), agent ?? null),
  )
    .argument('<node>')
    .argument('[agent]', 'without one, it goes back to its users and groups');
  on<{ reason?: string }>(
    'set',
    'write values into its data',
    async ({ app, s, args, options: { reason } }, id) =>
      app.instances.setData(s, id, await valuesIn(args), { reason }),
  )
    .argument('<values>', JSON_ARGUMENT)
    .option('--reason <text>', 'for the history');
  addChange(instance, 'instances');
  on('undo', 'take back its last change', ({ app, s }, id) => app.instances.undoChange(s, id));
  for (const verb of ['suspend', 'resume', 'abort'] as const) {
    on<{ reason?: string }>(verb, `${verb} it`, ({ app, s, options: { reason } }, id) =>
      app.instances[verb](s, id, { reason }),
    ).option('--reason <text>');
  }
}
