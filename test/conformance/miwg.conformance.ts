import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BpmnModdle } from 'bpmn-moddle';
import { expect } from 'chai';
import { Findings, idOf, readDefinitions } from '../../src/formats/bpmn/document.js';
import { candidatesIn } from '../../src/formats/bpmn/pools.js';
import { openApp } from '../support/app.js';
import { imported, sequencesOfDiagram, sequencesOfGraph } from '../support/bpmn.js';
import { failure } from '../support/failure.js';
import { corpus } from './corpus.js';

const folder = corpus('miwg');
const files = readdirSync(folder, { recursive: true })
  .filter((path) => path.endsWith('.bpmn'))
  .sort();

/** The files that say something unsound, with the explanation that each must get. */
const UNSOUND = {
  'GenMyModel 0.47/A.2.0-export.bpmn': /would deadlock/,
  'SAP Signavio Process Manager 19.9.0/A.2.1-export.bpmn': /exclusive merge that parallel paths/,
  'SAP Signavio Process Manager 19.9.0/A.2.1-roundtrip.bpmn': /run in parallel; .* default flow/,
  'ADONIS 17.0/A.2.1-export.bpmn': /run in parallel; .* default flow/,
  'ADONIS 17.0/A.2.1-roundtrip.bpmn': /run in parallel; .* default flow/,
};

/** The task sequences of a file by BPMN's token rules, with each task known by its ID. */
async function drawnSequences(bytes) {
  const { rootElement } = await new BpmnModdle().fromXML(bytes.toString('latin1').replace(/^[^<]*/, ''));
  const all = rootElement.rootElements.flatMap(({ flowElements }) => flowElements ?? []);
  const flows = all
    .filter(({ $type }) => $type === 'bpmn:SequenceFlow')
    .map(({ sourceRef, targetRef }) => [sourceRef, targetRef]);
  const kind = ({ $type }) => $type[5].toLowerCase() + $type.slice(6);
  return sequencesOfDiagram(flows, {
    kind,
    name: ({ id }) => id,
    isChoice: (node) => kind(node) === 'exclusiveGateway' || node.default,
  });
}

describe("the MIWG's models A.1.0, A.2.0 and A.2.1 as each tool saves them", () => {
  const models = files.filter((path) => /\/A\.(1\.0|2\.[01])/.test(path));

  it('are all there', () => expect(models).to.have.length(74));

  for (const path of models) {
    it(`${path} ${UNSOUND[path] ? 'is explained' : 'has the task sequences of its diagram'}`, async () => {
      const { app, s } = await openApp();
      const bytes = readFileSync(join(folder, path));
      if (UNSOUND[path])
        return void (await failure(app.templates.importBpmn(s, bytes), 'INVALID_INPUT', UNSOUND[path]));
      const { nodes, edges } = (
        await app.templates.release(s, (await app.templates.importBpmn(s, bytes)).template.id)
      ).graph;
      const drawn = await drawnSequences(bytes);
      const ids = drawn.join(' ').split(' ');
      const byOriginal = nodes.map((node) => ({
        ...node,
        name: ids.find((id) => `${node.key}.`.startsWith(`${id}.`)),
      }));
      expect(sequencesOfGraph({ nodes: byOriginal, edges }))
        .to.deep.equal(drawn)
        .and.to.have.length.above(0);
    });
  }
});

describe("the MIWG's reference models", () => {
  it('fare as the table in the manual says', async () => {
    const rows = [];
    for (const path of files.filter((each) => each.startsWith('Reference'))) {
      const bytes = readFileSync(join(folder, path));
      const candidates = candidatesIn(await readDefinitions(bytes, new Findings()));
      const reasons = new Set();
      let taken = 0;
      for (const { process } of candidates) {
        const { report } = await imported(bytes, idOf(process)).catch((error) =>
          error.report ? error : Promise.reject(error),
        );
        const errors = report?.entries.filter(({ severity }) => severity === 'error') ?? [];
        if (!report) taken++;
        for (const { code, message } of errors)
          reasons.add(
            code !== 'UNSUPPORTED'
              ? code.toLowerCase()
              : (/multi-instance|compensation|several tokens|non-interrupting|escalation|an expression/.exec(
                  message,
                )?.[0] ?? /^The (.*?) ["(]/.exec(message)[1]),
          );
      }

      rows.push(
        `| ${path.slice(10, -5)} | ${taken} of ${candidates.length} | ${[...reasons].sort().join(', ')} |`,
      );
    }
    const manual = readFileSync('docs/bpmn.md', 'utf8').replace(/ +/g, ' ');
    expect(rows).to.have.length(21);
    expect(manual.match(/^\| [ABC]\.\d\.\d .*$/gm)).to.deep.equal(rows.map((row) => row.replace(/ +/g, ' ')));
  });
});
