import { Argument, type Command } from 'commander';
import type {
  Change,
  Graftwork,
  InstanceSummary,
  NodeReference,
  Outline,
  Session,
  Values,
} from '../index.js';
import { acts, verbsOf, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { print } from './terminal.js';

const JSON_ARGUMENT = 'JSON, or a file with it';

function nodeIn(text = ''): NodeReference {
  return /^\d+$/.test(text) ? Number(text) : text;
}

function paged(command: Command): Command {
  return command
    .option('--limit <n>', 'the size of the page', wholeNumber)
    .option('--after <next>', 'where the last page ended');
}

interface Paging {
  limit?: number;
  after?: string;
}

const ID = new Argument('<id>');

function addChange(parent: Command, manager: 'templates' | 'instances'): void {
  verbsOf(parent, ID)<{ reason?: string; dryRun?: boolean }>(
    'change',
    'apply a list of changes',
    async ({ app, s, args, options }, id) => {
      const changes = [await readJsonArgument(args[0] ?? '')].flat() as Change[];
      return options.dryRun
        ? app[manager].checkChange(s, id, changes)
        : app[manager].change(s, id, changes, { reason: options.reason });
    },
  )
    .argument('<changes>', JSON_ARGUMENT)
    .option('--reason <text>', 'for the history')
    .option('--dry-run', 'only check');
}

function migrate(app: Graftwork, s: Session, template: string, toVersion: number, dryRun?: boolean) {
  const onProgress = ({ migrated, kept }: { migrated: number; kept: number }) =>
    print(`${migrated} can move, ${kept} stay`, process.stderr);
  return app.instances.migrate(s, template, { toVersion, dryRun, onProgress });
}

function addTemplates(program: Command): void {
  const template = program.command('template').description('create, change, release and migrate templates');
  const on = verbsOf(template, ID);
  const outlineIn = async ([source = '']: string[]) => (await readJsonArgument(source)) as Outline;
  acts(
    template
      .command('create')
      .description('make a draft from an outline')
      .argument('<outline>', JSON_ARGUMENT),
    async ({ app, s, args }) => app.templates.create(s, await outlineIn(args)),
    'anywhere',
  );
  acts<Paging>(
    paged(template.command('list').description('list them by name')),
    ({ app, s, options: { limit, after } }) => app.templates.list(s, { limit, after }),
  );
  on('show', 'show a version, by default the newest', ({ app, s, args: [version] }, id) =>
    app.templates.get(s, id, version === undefined ? undefined : Number(version)),
  ).argument('[version]', undefined, wholeNumber);
  on<{ replaceDraft?: boolean }>(
    'draft',
    'make an outline the next version',
    async ({ app, s, args, options: { replaceDraft } }, id) =>
      app.templates.draftVersion(s, id, await outlineIn(args), { replaceDraft }),
  )
    .argument('<outline>', JSON_ARGUMENT)
    .option('--replace-draft', 'overwrite a draft');
  addChange(template, 'templates');
  on('release', 'release the draft', ({ app, s }, id) => app.templates.release(s, id));
  on('discard', 'drop the draft', ({ app, s }, id) => app.templates.discardDraft(s, id));
  on<{ dryRun?: boolean }>('migrate', 'move its instances to a version', ({ app, s, args, options }, id) =>
    migrate(app, s, id, Number(args[0]), options.dryRun),
  )
    .argument('<version>', undefined, wholeNumber)
    .option('--dry-run', 'only give the verdicts');
}

function addInstances(program: Command): void {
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

export function addProcesses(program: Command): void {
  addTemplates(program);
  addInstances(program);
}
