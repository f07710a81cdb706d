import { expect } from 'chai';
import { preparedXml } from '../../../src/formats/bpmn/xml.js';
import { definitions } from '../../support/bpmn.js';
import { failure } from '../../support/failure.js';

const prepared = (count, part) => {
  const parts = Array.from({ length: count }, (_, n) => part.replaceAll('#', n));
  return preparedXml(
    Buffer.from(definitions(`<process id="p" xmlns:v="urn:v">${parts.join('\n')}</process>`)),
  );
};

describe('what has no place in a BPMN file', () => {
  for (const [first, part] of [
    ['the element "a"', '<a/>'],
    ['the element "process"', '<process id="p#"/>'],
    ['the element "u:a"', '<task id="t#"><extensionElements><u:a/></extensionElements></task>'],
    ['a second ID "t"', '<task id="t"/>'],
    ['a second attribute "name"', '<task id="t#" name="a" name="b"/>'],
    ['the undeclared prefix "u"', '<task id="t#" u:a="1"/>'],
    ['the text "words"', '<task id="t#">words</task>'],
  ]) {
    it(`is borne in small numbers, and refused in large ones: ${first}`, async () => {
      expect(prepared(50, part)).to.include(part.replaceAll('#', 49));
      await failure(() => prepared(2000, part), 'LIMIT_EXCEEDED', new RegExp(`The first is ${first}`));
    });
  }

  it("is kept from the parser if it is a vendor's, which it would pass over", () => {
    const extension = '<extensionElements><v:b>text</v:b></extensionElements>';
    const xml = prepared(
      2000,
      `<task id="t#">${extension}<v:a><task/>text</v:a><incoming>f</incoming></task>`,
    );
    expect(xml).to.include(`<task id="t1999">${extension}<incoming>f</incoming></task>`);
  });
});
