// Writes the JSON Schemas of the messages' results from their TypeScript types, for the OpenAPI document.
import ts from 'typescript';
import { compile } from './compiler.js';
import { keepCurrent } from './generated.js';

const { checker, exportsOf } = compile('src/index.ts', 'src/formats/bpmn/moddle.d.ts');

const schemas = {};
const names = new Map();
const docOf = (symbol) =>
  ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, ' ') || undefined;
const has = (type, flags) => (type.flags & flags) !== 0;

function unionSchema(type) {
  const members = type.types.filter((member) => !has(member, ts.TypeFlags.Undefined)).map(schemaOf);
  const literals = members.flatMap((member) => member.enum ?? []);
  const others = members.filter((member) => !member.enum);
  const all = [...(literals.length > 0 ? [{ enum: literals.sort() }] : []), ...others];
  const unique = [...new Map(all.map((member) => [JSON.stringify(member), member])).values()];
  return unique.length === 1 ? unique[0] : { anyOf: unique };
}

function objectSchema(type) {
  const values = type.getStringIndexType();
  if (values) return { type: 'object', additionalProperties: schemaOf(values) };
  const properties = checker.getPropertiesOfType(type);
  return {
    type: 'object',
    required: properties.filter((each) => !has(each, ts.SymbolFlags.Optional)).map(({ name }) => name),
    properties: Object.fromEntries(
      properties.map((each) => [
        each.name,
        { ...schemaOf(checker.getTypeOfSymbol(each)), description: docOf(each) },
      ]),
    ),
  };
}

function schemaOf(type) {
  if (has(type, ts.TypeFlags.Instantiable)) return schemaOf(checker.getBaseConstraintOfType(type));
  const name = (type.aliasSymbol ?? type.symbol)?.name;
  if (name === 'Json' || has(type, ts.TypeFlags.Unknown | ts.TypeFlags.Any)) return {};
  if (name === 'Uint8Array' || name === 'Readable') return { type: 'string', format: 'binary' };
  if (name === 'RemoteIterator') {
    return {
      type: 'object',
      required: ['iterator', 'aliveMs'],
      properties: { iterator: { type: 'string' }, aliveMs: { type: 'number' } },
    };
  }
  // The events are many and deep; the API promises their envelope.
  if (name === 'Recorded')
    return {
      type: 'object',
      required: ['id', 'type', 'stream', 'streamVersion', 'position', 'data', 'metadata'],
    };
  if (has(type, ts.TypeFlags.Void | ts.TypeFlags.Null | ts.TypeFlags.Undefined)) return { type: 'null' };
  if (has(type, ts.TypeFlags.BooleanLike)) return { type: 'boolean' };
  if (type.isLiteral()) return { enum: [type.value] };
  if (has(type, ts.TypeFlags.String)) return { type: 'string' };
  if (has(type, ts.TypeFlags.Number)) return { type: 'number' };
  if (type.isUnion()) return unionSchema(type);
  if (checker.isArrayType(type)) return { type: 'array', items: schemaOf(checker.getTypeArguments(type)[0]) };
  if (!name || /^(__|Page$|Omit$|Pick$|Record$)/.test(name)) return objectSchema(type);
  if (!names.has(type)) {
    if (name in schemas) throw new Error(`Two result types are called ${name}.`);
    names.set(type, name);
    schemas[name] = {};
    schemas[name] = objectSchema(type);
  }
  return { $ref: `#/components/schemas/${name}` };
}

/** The result type that a message carries. */
function resultOf(symbol) {
  const result = checker
    .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))
    .find(({ name }) => name.startsWith('__@RESULT'));
  return result && checker.getTypeOfSymbol(result);
}

const [results, fields] = [{}, {}];
for (const symbol of exportsOf('src/index.ts').filter((each) => has(each, ts.SymbolFlags.Class))) {
  const result = resultOf(symbol);
  if (!result) continue;
  results[symbol.name] = schemaOf(result);
  for (const field of checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))) {
    if (!field.name.startsWith('__@')) fields[`${symbol.name}.${field.name}`] = docOf(field);
  }
}
keepCurrent('src/http/result-schemas.json', `${JSON.stringify({ results, fields, schemas }, null, 1)}\n`);
