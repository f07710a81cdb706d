// The reference: bpmn-engine with its model parsed once, saving its state as durably as Graftwork does.
import { EventEmitter, once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { Engine } from 'bpmn-engine';
import { inLanes } from './measure.js';
import { TEN_STEPS } from './workload.js';

function tenUserTasks() {
  const ids = ['start', ...TEN_STEPS.map((_, n) => `task${n}`), 'end'];
  const tasks = ids.slice(1, -1).map((id) => `<userTask id="${id}"/>`);
  const flows = ids
    .slice(1)
    .map((id, n) => `<sequenceFlow id="to_${id}" sourceRef="${ids[n]}" targetRef="${id}"/>`);
  return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" id="chain"><process id="steps" isExecutable="true">
    <startEvent id="start"/>${tasks.join('')}<endEvent id="end"/>${flows.join('')}</process></definitions>`;
}

export async function openReference(folder) {
  // The engine's own version of the parser.
  const Moddle = createRequire(import.meta.resolve('bpmn-engine'))('bpmn-moddle');
  const moddleContext = await new Moddle().fromXML(tenUserTasks());

  const [definition] = await new Engine({ moddleContext }).getDefinitions();
  const sourceContext = definition.environment.options.source;
  const db = new Sqlite(join(folder, 'reference.db'));
  db.pragma('journal_mode = WAL');
  db.pragma('synchronous = FULL');
  db.exec('CREATE TABLE states (id INTEGER PRIMARY KEY, state TEXT)');
  const save = db.prepare('INSERT OR REPLACE INTO states VALUES (?, ?)');
  let started = 0;

  async function runOne() {
    const [id, listener, engine] = [++started, new EventEmitter(), new Engine({ sourceContext })];
    let waiting = once(listener, 'wait');
    const execution = await engine.execute({ listener });
    const ended = engine.waitFor('end');
    for (let left = TEN_STEPS.length; left > 0; left--) {
      const [task] = await waiting;
      save.run(id, JSON.stringify(execution.getState()));
      waiting = once(listener, 'wait');
      task.signal();
    }
    await ended;
    save.run(id, JSON.stringify(execution.getState()));
  }

  return { run: ({ count, lanes }) => inLanes(count, lanes, runOne), close: () => db.close() };
}
