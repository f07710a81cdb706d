import { readFileSync } from 'node:fs';
import { validateXML } from 'xmllint-wasm';

/** What the OMG's schema has against some files. */
export async function schemaErrors(...files) {
  const [schema, ...preload] = ['BPMN20', 'Semantic', 'BPMNDI', 'DC', 'DI'].map((name) => ({
    fileName: `${name}.xsd`,
    contents: readFileSync(`node_modules/bpmn-moddle/resources/bpmn/xsd/${name}.xsd`, 'utf8'),
  }));
  const xml = files.map((contents, n) => ({ fileName: `export-${n}.xml`, contents }));
  return (await validateXML({ xml, schema: [schema], preload })).errors;
}
