import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BpmnModdle } from 'bpmn-moddle';
import { expect } from 'chai';
import { cleanUp, openApp, tempFolder } from '../support/app.js';
import { comparable } from '../support/bpmn.js';
import { schemaErrors } from '../support/bpmn-schema.js';
import { cliOn } from '../support/cli.js';
import { between } from '../support/outlines.js';
import { corpus } from './corpus.js';

const folder = corpus('models');
const files = readdirSync(folder, { recursive: true })
  .filter((path) => /\.(bpmn|xml)$/.test(path))
  .sort();

/** Each construct that is not supported yet: the refusal's words, and what the file must then hold. */
const CONSTRUCTS = {
  'call activity': [/calls another process/, /<(\w+:)?callActivity/],
  escalation: [/(of the kind|throw its) escalation/, /escalationEventDefinition/],
  'non-interrupting event': [/it is non-interrupting/, /(cancelActivity|isInterrupting)="false"/],
  'multi-instance': [/multi-instance/, /multiInstanceLoopCharacteristics/],
  'compensation or transaction': [
    /no compensation|^The transaction|cancels a transaction|of the kind cancel/,
    /isForCompensation="true"|compensateEvent|:transaction/,
  ],
};

/** The files with a modelling error, and the explanation that each must get. */
const UNSOUND = {
  'openMF+ph-ee-env-labs/bulk_processor_account_lookup-DFSPID.bpmn': /gone back to while other paths/,
  'camunda-consulting+camunda-7-code-examples/db73-process.bpmn': /gone back to while other paths/,
  'UKHomeOffice+hocs-workflow/TO_HOME_SEC.bpmn': /exclusive merge that parallel paths/,
  'camunda-consulting+camunda-7-code-examples/CreateLoadProcess.bpmn': /cycle that no flow leaves/,
};

function causesOf(path, { entries }) {
  const text = readFileSync(join(folder, path), 'utf8');
  const causeOf = ({ message }) =>
    UNSOUND[path]?.test(message)
      ? 'modelling error'
      : (Object.keys(CONSTRUCTS).find(
          (name) => CONSTRUCTS[name][0].test(message) && CONSTRUCTS[name][1].test(text),
        ) ?? `unexplained: ${message}`);
  return [...new Set(entries.filter(({ severity }) => severity === 'error').map(causeOf))].sort();
}

const within = (element) => (element.flowElements ?? []).flatMap((inner) => [inner, ...within(inner)]);

/** The attributes of an element and of its extensions by their local names, read without the import's code. */
function settingsOf(element) {
  const extensions = element.extensionElements?.values ?? [];
  const holders = [
    element.$attrs,
    ...(element.eventDefinitions ?? []).map(({ $attrs }) => $attrs),
    ...extensions.filter(({ $type }) => /:(task|assignment)Definition$/.test($type)),
  ];
  const connector = extensions
    .flatMap(({ $children = [] }) => $children)
    .find(({ $type }) => $type.endsWith(':connectorId'));
  const pairs = holders.flatMap((holder) => Object.entries(holder)).filter(([, value]) => value !== '');
  return {
    connector: connector?.$body,
    ...Object.fromEntries(pairs.map(([name, value]) => [name.split(':').at(-1), value])),
  };
}

function keepsWorker(element, node) {
  const {
    topic,
    type,
    class: name,
    delegateExpression,
    expression,
    decisionRef,
    connector,
  } = settingsOf(element);
  const code = delegateExpression ?? expression;
  if (
    !/(Service|Send|Script|BusinessRule)Task/.test(element.$type) &&
    !(/(Throw|End)Event/.test(element.$type) && (type ?? name ?? code))
  )
    return true;
  if (decisionRef) return node?.worker === `decision:${decisionRef}`;
  if (code && !name)
    return node?.compute
      ? !/\w\(/.test(code) || /^.\{\s*execution\./.test(code)
      : new RegExp(`^.\\{\\s*${node?.worker}\\b`).test(code);
  const wanted = topic ?? type ?? name ?? connector;
  return wanted ? node?.worker === wanted : Boolean(node?.worker ?? node?.compute);
}

function keepsPeople(element, node, initiator) {
  if (element.$type !== 'bpmn:UserTask') return true;
  const { assignee, candidateUsers, candidateGroups } = settingsOf(element);
  const listed = (names = []) => [names].flat().join().replace(/\s/g, '');
  const pairs = [
    [assignee === '$INITIATOR' ? `\${${initiator}}` : assignee, node?.assignee],
    [candidateUsers, node?.users],
    [candidateGroups, node?.groups],
  ];
  return node && !node.worker && pairs.every(([wanted, found]) => listed(wanted) === listed(found));
}

/** Its text must be in a condition of its gateway, but for the exit of a loop whose way back says the opposite. */
function keepsCondition(flow, { nodes, edges }) {
  const body = flow.conditionExpression?.body
    ?.trim()
    .replace(/^=|^[$#]\{|\}$/g, '')
    .trim();
  if (!body || flow.sourceRef.default === flow) return true;
  const deciders = nodes.filter(
    ({ key, automatic }) => automatic && `${key}.`.startsWith(`${flow.sourceRef.id}.`),
  );
  const own = edges.filter(({ from, condition }) => condition && deciders.some(({ id }) => id === from));
  const affirmed = (text) => text.replace(/^=|^[$#]\{|\}$|!(?!=)|\bnot\b|[\s()]/g, '').replace(/[!=]?=/, '=');
  return own.some(
    ({ condition, label }) =>
      condition.includes(body) || (label === 'repeat' && affirmed(condition) === affirmed(body)),
  );
}

/** The name, time or condition of an event must be in its node, in the branch to it, or among the start triggers. */
function keepsTrigger(element, node, { graph, start = [] }) {
  const [definition = element] = element.eventDefinitions ?? [];
  const isAwaited = /Timer|Message|Signal|Conditional|ReceiveTask/.test(definition.$type);
  if (!isAwaited || node?.worker) return true;
  const { messageRef, signalRef, timeDate, timeDuration, timeCycle, condition } = definition;
  const wanted =
    (messageRef ?? signalRef)?.name ?? (timeDate ?? timeDuration ?? timeCycle ?? condition)?.body;
  const key = messageRef?.extensionElements?.values?.[0]?.correlationKey;
  const isFirst = element.$type === 'bpmn:StartEvent' && element.$parent.$type === 'bpmn:Process';
  const branch = graph.edges.find(({ to, trigger }) => trigger && to === node?.id);
  const found = isFirst ? start : [node?.wait ?? node?.send ?? node?.trigger ?? branch?.trigger ?? {}];
  return found.some(
    ({ message, signal, timer, when, correlate }) =>
      wanted &&
      (message ?? signal ?? timer ?? when) === wanted.trim() &&
      (isFirst || correlate === key?.trim()),
  );
}

/** The IDs of the elements that have lost their worker, their people, their trigger, or a condition of a flow out of them. */
async function lossesIn(bytes, templates) {
  const { rootElement } = await new BpmnModdle().fromXML(bytes.toString());
  return templates.flatMap(({ key, graph, initiator, start }) =>
    within(rootElement.rootElements.find(({ id }) => id === key)).flatMap((element) => {
      const node = graph.nodes.find((each) => each.key === element.id);
      return keepsWorker(element, node) &&
        keepsPeople(element, node, initiator) &&
        keepsTrigger(element, node, { graph, start }) &&
        keepsCondition(element, graph)
        ? []
        : (element.sourceRef ?? element).id;
    }),
  );
}

const essence = ({ key, name, open, initiator, start, elements, graph }) => ({
  start,
  key,
  name,
  open,
  initiator,
  elements,
  ...comparable(graph),
});

describe('executable models from public projects', () => {
  const [deployed, refused] = [[], []];

  before(async function () {
    this.timeout(600_000);
    for (const path of files) {
      const [{ app, s }, bytes] = [await openApp(), readFileSync(join(folder, path))];
      const { templates, report } = await app.templates
        .deploy(s, bytes)
        .catch((error) => (error.report ? error : Promise.reject(error)));
      if (templates) {
        const exports = await Promise.all(
          templates.map(async ({ id }) => (await app.templates.exportBpmn(s, id)).xml),
        );
        deployed.push({ path, templates, report, exports, losses: await lossesIn(bytes, templates) });
      } else refused.push({ path, causes: causesOf(path, report) });
      await cleanUp();
    }
  });

  it('fare as the manual says', () => {
    const whole = deployed.filter(({ losses }) => losses.length === 0);
    const causes = refused.flatMap((each) => each.causes);
    const rows = [
      ['models', files.length],
      ['deploy', deployed.length],
      ['keep all their workers, people, triggers and conditions', whole.length],
      ...[...new Set(causes)]
        .sort()
        .map((cause) => [`refused: ${cause}`, causes.filter((each) => each === cause).length]),
    ].map(([what, count]) => `| ${what} | ${count} |`);
    console.log(
      [
        ...refused.map(({ path, causes: own }) => `refused  ${path}: ${own.join(', ')}`),
        ...deployed.flatMap(({ path, losses }) =>
          losses.length > 0 ? `in part  ${path}: ${losses.join(', ')}` : [],
        ),
        ...rows,
      ].join('\n'),
    );
    const manual = readFileSync('docs/bpmn.md', 'utf8').replace(/ +/g, ' ');
    expect(manual.match(/^\| (models|deploy|keep all|refused:) .*$/gm)).to.deep.equal(rows);
  });

  it('are refused only for a construct that is not supported, or for a modelling error', () => {
    expect(
      refused.filter(
        ({ causes }) => causes.length === 0 || causes.some((cause) => cause.startsWith('unexplained')),
      ),
    ).to.deep.equal([]);
  });

  it('lose nothing without a warning', () => {
    for (const { path, losses, report } of deployed) {
      const warned = report.entries.flatMap(({ severity, subjects }) =>
        severity === 'warning' ? subjects : [],
      );
      expect(warned, path).to.include.members(losses);
    }
  });

  it('export as valid files that deploy as the same processes', async () => {
    expect(await schemaErrors(...deployed.flatMap(({ exports }) => exports))).to.deep.equal([]);
    for (const { path, templates, exports } of deployed) {
      const { app, s } = await openApp();
      const again = [];
      for (const xml of exports) again.push(...(await app.templates.deploy(s, Buffer.from(xml))).templates);
      expect(again.map(essence), path).to.deep.equal(templates.map(essence));
      await cleanUp();
    }
  });
});

describe('a model as it is, deployed from the command line', () => {
  /** Starts an instance, puts a step for the worker "audit" before `next`, and runs it. Gives the workers in order. */
  async function run(path, key, { next, results, person }) {
    const data = tempFolder();
    await cliOn('--data', data)('deploy', join(folder, path));
    const { app, s } = await openApp({ data });
    const { id } = await app.instances.start(s, key);
    await app.instances.change(s, id, [between([next[0]], [next[1]], { step: 'Audit', worker: 'audit' })]);
    const done = [];
    for (const [name, result] of Object.entries({ ...results, audit: {} }))
      app.workers.register(name, () => (done.push(name), result));
    await person?.(app, id);
    expect((await app.instances.result(s, id, { timeoutMs: 20_000 })).state).to.equal('finished');
    return done;
  }

  it('of Camunda 8 runs with workers, its own decision and an inserted step', async () => {
    const results = {
      'interop-party-registration-DFSPID': { interopRegistrationFailed: false },
      'party-registration-oracle-DFSPID': {},
      'send-success-to-channel': {},
      'send-error-to-channel': {},
    };
    const path = 'openMF+ph-ee-env-labs/party-registration-DFSPID.bpmn';
    expect(
      await run(path, 'PartyRegistration-DFSPID', { results, next: ['Task_1w1k0fk', 'ServiceTask_180lqp3'] }),
    ).to.deep.equal([
      'interop-party-registration-DFSPID',
      'party-registration-oracle-DFSPID',
      'audit',
      'send-success-to-channel',
    ]);
  });

  it('of Camunda 7 runs with its assignee, workers, its own decision and an inserted step', async () => {
    const review = 'user_task_review_tweet';
    const person = async (app, id) => {
      const [{ assignee }] = (await app.instances.worklist(app.localSession('demo'), { mine: true })).items;
      expect(assignee).to.equal('demo');
      await app.instances.completeStep(app.localSession('demo'), id, review, { approved: true });
    };
    const steps = {
      person,
      results: { tweetAdapter: {}, emailAdapter: {} },
      next: [review, 'service_task_publish_on_twitter'],
    };
    expect(
      await run('camunda+camunda-bpm-examples/TwitterDemoProcess.bpmn', 'TwitterDemoProcess', steps),
    ).to.deep.equal(['audit', 'tweetAdapter']);
  });
});
