import type { Command } from 'commander';
import { isoTime } from '../domain/clock.js';
import { InvalidInputException, UnknownEntityException } from '../domain/errors.js';
import { dataFlowProblems } from '../domain/process/checks/data-flow.js';
import { timerProblems } from '../domain/process/checks/timers.js';
import { Builder } from '../domain/process/model/builder.js';
import { graphOf } from '../domain/process/model/graph.js';
import { FIRST_TEMPLATE_ID } from '../domain/process/model/model.js';
import type { Outline } from '../domain/process/model/outline.js';
import { buildProcess } from '../domain/process/versions/design.js';
import { remark, reportOf, type ReportEntry } from '../domain/report.js';
import { repository } from '../domain/repository/repository.js';
import { readBpmn } from '../formats/bpmn/import.js';
import { expressions } from '../formats/expressions/language.js';
import { parseJson } from '../formats/json.js';
import { mapBlocks } from '../formats/outline-tree.js';
import { schedules } from '../formats/schedules.js';
import { OutlineInput } from '../messages/outline-shapes.js';
import { readShape } from '../messages/shape.js';
import { acts, wholeNumber, type GlobalOptions } from './context.js';
import { draw } from './draw.js';
import { readInput, writeOutput } from './files.js';
import { instanceNamed } from './instance-names.js';
import { reportText, show } from './output.js';
import { print } from './terminal.js';

const PROCESS = [
  '--process <name>',
  'the ID or name of a process or pool, if the file holds several',
] as const;

const EXECUTE = ['--execute', 'read workers, people and conditions, as deploy does'] as const;

/** All the checks of an import and a release that need no repository. */
async function check(file: string, wanted?: string, execute?: boolean) {
  const bytes = await readInput(file);
  try {
    const read = /\.json$/i.test(file)
      ? { outline: parseJson(bytes, file), entries: [] }
      : await readBpmn(bytes, wanted, undefined, { execute });
    const outline: Outline = readShape(OutlineInput, read.outline, file);
    const entries: ReportEntry[] = [...read.entries];
    const flow = mapBlocks(outline.flow, (block) => {
      if (!('step' in block) || block.activity === undefined) return block;
      const { activity, revision, config, map, ...unbound } = block;
      entries.push(
        remark('NOT_CHECKED', `The activity of "${block.step}" is checked on import.`, [activity]),
      );
      return unbound;
    });
    const builder = new Builder(
      { repository: repository.initialState(), expressions, schedules, now: isoTime(Date.now()) },
      FIRST_TEMPLATE_ID,
    );
    const process = buildProcess({ outline: { ...outline, flow } }, builder);
    // An activity's parameters may read and write more than the file says.
    const severity = entries.some(({ code }) => code === 'NOT_CHECKED') ? 'warning' : 'error';
    return {
      graph: graphOf(process),
      report: reportOf([
        ...entries,
        ...timerProblems(process, schedules, builder.environment.now),
        ...dataFlowProblems(process).map((entry) => ({ ...entry, severity }) as const),
      ]),
    };
  } catch (error) {
    if (error instanceof InvalidInputException && error.report) return { report: error.report };
    throw error;
  }
}

export function addBpmn(program: Command): void {
  acts<{ process?: string; template?: string; replaceDraft?: boolean; execute?: boolean }>(
    program
      .command('import')
      .description('make a draft from a BPMN file')
      .argument('<file>')
      .option(...PROCESS)
      .option('--template <id>', 'make it the next version of this template')
      .option(...EXECUTE)
      .option('--replace-draft', 'overwrite a draft'),
    async ({ app, s, args: [file = ''], options: { process, template, replaceDraft, execute } }) =>
      app.templates.importBpmn(s, await readInput(file), { process, template, replaceDraft, execute }),
    'anywhere',
  );

  acts<{ out?: string }>(
    program
      .command('export')
      .description('write a template or an instance as BPMN')
      .argument('<id>', "a template's ID or key, or an instance's ID or business key")
      .argument('[version]', "by default, the template's newest", wholeNumber)
      .option('--out <file>', 'instead of standard output'),
    async ({ app, s, args: [id = '', version], options: { out, json } }) => {
      const exported = await app.templates
        .exportBpmn(s, id, version === undefined ? undefined : Number(version))
        .catch(async (error: unknown) => {
          if (!(error instanceof UnknownEntityException) || version !== undefined) throw error;
          const instance = await instanceNamed(app, s, id).catch((cause: unknown) => {
            if (!(cause instanceof UnknownEntityException)) throw cause;
            throw new UnknownEntityException(`There is no template or instance ${id}.`);
          });
          return app.instances.exportBpmn(s, instance);
        });
      if (json && out === undefined) return exported;
      if (exported.report.entries.length > 0) print(reportText(exported.report), process.stderr);
      return writeOutput(out, Buffer.from(exported.xml));
    },
  );

  const checking = program
    .command('check')
    .description('check a BPMN file or a .json outline, without any data folder')
    .argument('<file>')
    .option(...PROCESS)
    .option(...EXECUTE);
  checking.action(async (file: string) => {
    const options = checking.optsWithGlobals<GlobalOptions & { process?: string; execute?: boolean }>();
    const { graph, report } = await check(file, options.process, options.execute);
    if (graph && !options.json) print(`${draw(graph)}\n`);
    await show(report, options.json);
  });
}
