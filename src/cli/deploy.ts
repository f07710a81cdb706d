import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { Deployment } from '../commands/process/deploy.js';
import { DataSourceException, GraftworkError, InvalidInputException } from '../domain/errors.js';
import { isRecord } from '../domain/json.js';
import type { Outline } from '../domain/process/model/outline.js';
import { problem, reportOf, warning, type CheckReport } from '../domain/report.js';
import { readExecutables } from '../formats/bpmn/import.js';
import { fileDigest } from '../formats/bpmn/xml.js';
import { acts, type Invocation } from './context.js';
import { readInput, readJsonFile } from './files.js';
import { show, SHOWN } from './output.js';
import { print, visible } from './terminal.js';

const MODEL_FILE = /\.(bpmn2?|bpmn20\.xml|json)$/i;

interface Found {
  file: string;
  /** It was in a folder, and not named. */
  isFound?: boolean;
}

/** A folder stands for the models in it, at any depth, but for hidden folders and packages. */
async function filesIn(path: string): Promise<Found[]> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return [{ file: path }];
  const names = (await readdir(path, { recursive: true }))
    .filter((name) => MODEL_FILE.test(name) && !/(^|[\\/])(\.|node_modules[\\/])/.test(name))
    .sort();
  if (names.length === 0) throw new InvalidInputException(`There is no .bpmn or .json file in ${path}.`);
  return names.map((name) => ({ file: join(path, name), isFound: true }));
}

interface Outcome {
  file: string;
  templates: Pick<Deployment['templates'][number], 'id' | 'key' | 'name' | 'version' | 'created'>[];
  report: CheckReport;
  error?: GraftworkError;
}

/** The keys that the files of one run have taken. Two files with one key would outbid each other in every run. */
class Claims {
  private readonly byKey = new Map<string, { file: string; content: string }>();

  async take(file: string, source: unknown): Promise<void> {
    const [outlines, content]: [unknown[], string] =
      source instanceof Uint8Array
        ? [(await readExecutables(source)).processes.map(({ outline }) => outline), fileDigest(source)]
        : [[source], JSON.stringify(source)];
    const keys = outlines
      .map((outline) => isRecord(outline) && (outline.key ?? outline.name))
      .filter((key) => typeof key === 'string');
    for (const key of keys) {
      const rival = this.byKey.get(key);
      if (rival && rival.content !== content)
        throw new InvalidInputException(
          `${rival.file} has the key "${key}" too, with other content. Deploy one of them, or give it another key.`,
        );
    }
    for (const key of keys) this.byKey.set(key, { file, content });
  }
}

async function deployFile(
  { app, s, options }: Invocation<{ replaceDraft?: boolean }>,
  { file, isFound }: Found,
  claims?: Claims,
): Promise<Outcome> {
  try {
    const source = /\.json$/i.test(file) ? await readJsonFile(file) : await readInput(file);
    if (isFound && !(source instanceof Uint8Array) && !(isRecord(source) && 'flow' in source))
      return {
        file,
        templates: [],
        report: reportOf([warning('NO_OUTLINE', 'It has no flow, and is passed over.')]),
      };
    await claims?.take(file, source);
    const { templates, report } = await app.templates.deploy(s, source as Outline, {
      replaceDraft: options.replaceDraft,
    });
    return {
      file,
      templates: templates.map(({ id, key, name, version, created }) => ({
        id,
        key,
        name,
        version,
        created,
      })),
      report,
    };
  } catch (error) {
    if (!(error instanceof GraftworkError) || error instanceof DataSourceException) throw error;
    return {
      file,
      templates: [],
      report: error.report ?? reportOf([problem(error.code, error.message)]),
      error,
    };
  }
}

function printOutcome({ file, templates, report, error }: Outcome): void {
  const versions = templates.map(
    ({ id, key = id, version, created }) => `${key}, version ${version}${created ? '' : ' (unchanged)'}`,
  );
  print(visible(`${file}: ${error ? 'refused' : versions.join('; ') || 'nothing deployed'}`));
  for (const { severity, code, message } of report.entries)
    print(`  ${severity} ${code}: ${visible(message)}`);
}

export function addDeploy(program: Command): void {
  acts<{ replaceDraft?: boolean }>(
    program
      .command('deploy')
      .description(
        'release BPMN files and .json outlines under their keys; the same content makes no new version',
      )
      .argument('<paths...>', 'files, or folders of them')
      .option('--replace-draft', 'overwrite a draft that is in the way'),
    async (invocation) => {
      const { args, options } = invocation;
      const outcomes = [];
      const found = (await Promise.all(args.map(filesIn))).flat();
      const claims = found.length > 1 ? new Claims() : undefined;
      for (const each of found) {
        const outcome = await deployFile(invocation, each, claims);
        if (!options.json) printOutcome(outcome);
        outcomes.push(outcome);
      }
      if (options.json)
        await show(
          outcomes.map(({ error, ...outcome }) => outcome),
          true,
        );
      const refused = outcomes.filter(({ error }) => error);
      const error = refused[0]?.error;
      if (!error) return SHOWN;
      // The first refusal gives the exit code.
      const files = refused.map(({ file }) => file).join(', ');
      const lead = `${refused.length} of ${outcomes.length} files refused (${files}).`;
      throw Object.assign(
        error,
        { message: `${lead} ${error.message}` },
        options.json ? {} : { report: undefined },
      );
    },
    'anywhere',
  );
}
