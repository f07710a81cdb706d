import { own } from '../domain/json.js';
import type { Entry } from '../messages/catalogue.js';
import { fieldsOf, type JsonSchema, type Shape } from '../messages/shape.js';
import { binaryField } from '../messages/wire.js';
import type { Backend } from './backend.js';
import generated from './result-schemas.json' with { type: 'json' };
import { VERSION } from '../platform/version.js';

const {
  results,
  fields: fieldDocs,
  schemas: resultSchemas,
} = generated as {
  results: Record<string, JsonSchema>;
  fields: Record<string, string>;
  schemas: Record<string, JsonSchema>;
};

const BINARY = { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } };
const json = (schema: JsonSchema) => ({ 'application/json': { schema } });
const reference = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const parameter = (place: string, name: string, description: string, type = 'string') => ({
  in: place,
  name,
  description,
  required: place === 'path',
  schema: { type },
});

const PROBLEM = {
  type: 'object',
  required: ['status', 'code', 'detail'],
  properties: {
    status: { type: 'integer' },
    code: { type: 'string' },
    detail: { type: 'string' },
    report: reference('CheckReport'),
  },
};

function operation(summary: string, content: object, more: object = {}) {
  const failure = {
    description: 'A refusal or failure.',
    content: { 'application/problem+json': { schema: reference('Problem') } },
  };
  return { summary, responses: { 200: { description: 'The result.', content }, default: failure }, ...more };
}

function otherPaths() {
  const scope = [
    parameter('path', 'id', "The entity's ID."),
    parameter('query', 'revision', 'By default, the latest.', 'integer'),
    parameter('query', 'branch', 'Instead of a revision.', 'integer'),
  ];
  const size = ['width', 'height'].map((side) =>
    parameter('query', side, 'By default, the largest image.', 'integer'),
  );
  const index = parameter('query', 'index', 'In place of a size; 0 is the smallest image.', 'integer');
  const from = parameter(
    'query',
    'from',
    'The position to begin after, or "now". Last-Event-ID overrides it.',
  );
  const text = { schema: { type: 'string' } };
  return {
    '/api/resources/{id}': {
      get: operation('Downloads a resource, with ETag and Range.', BINARY, { parameters: scope }),
    },
    '/api/icons/{id}': {
      get: operation(
        "Downloads an icon's image.",
        { 'image/png': {} },
        { parameters: [...scope, ...size, index] },
      ),
    },
    '/api/events': {
      get: operation('Streams the committed events.', { 'text/event-stream': text }, { parameters: [from] }),
    },
    '/api/session': {
      get: operation("Gives the token's agent with roles and groups.", json(reference('Agent'))),
    },
    '/metrics': { get: operation('Gives metrics for Prometheus.', { 'text/plain': text }) },
    '/health': {
      get: operation('Tells whether the store answers.', json({ type: 'object' }), { security: [] }),
    },
  };
}

/** The OpenAPI document, from the catalogues: inputs by their rules, results by their TypeScript types. */
export function openApiDocument({ commands, queries }: Pick<Backend, 'commands' | 'queries'>) {
  const schemas: Record<string, JsonSchema> = { ...resultSchemas, Problem: PROBLEM };
  const refer = (shape: Shape): JsonSchema => {
    const name = shape.name.replace(/(Input)?$/, 'Input');
    if (!own(schemas, name)) {
      const fields = [...fieldsOf(shape)];
      // It is entered before its fields are, since blocks refer to themselves.
      const schema: JsonSchema = (schemas[name] = { type: 'object', additionalProperties: false });
      schema.required = fields.flatMap(([field, rule]) => (rule.optional ? [] : field));
      schema.properties = Object.fromEntries(
        fields.map(([field, rule]) => [
          field,
          { ...rule.schema(refer), description: own(fieldDocs, `${shape.name}.${field}`) },
        ]),
      );
    }
    return reference(name);
  };
  const pathsOf = (bus: string, entries: Iterable<Entry<never>>, header: object) =>
    [...entries].map(({ name, roles, summary, shape }): [string, object] => {
      const result = own(results, name) ?? {};
      const upload =
        binaryField(shape) &&
        parameter('query', 'fields', 'The other fields as JSON, when the body is the bytes.');
      const more = {
        operationId: name,
        tags: [bus],
        description: `Needs the role "${roles.join('" or "')}".`,
        parameters: upload ? [header, upload] : [header],
        requestBody: { content: { ...json(refer(shape)), ...(upload && BINARY) } },
      };
      return [
        `/api/${bus}/${name}`,
        { post: operation(summary, result.format === 'binary' ? BINARY : json(result), more) },
      ];
    });
  const paths = [
    ...pathsOf(
      'commands',
      commands.catalogue.byName.values(),
      parameter('header', 'Idempotency-Key', 'A repeat gives the first result.'),
    ),
    ...pathsOf(
      'queries',
      queries.catalogue.byName.values(),
      parameter('header', 'Graftwork-After', 'A Graftwork-Position to wait for.', 'integer'),
    ),
  ];
  return {
    openapi: '3.1.0',
    info: { title: 'Graftwork', version: VERSION },
    security: [{ token: [] }],
    paths: { ...Object.fromEntries(paths), ...otherPaths() },
    components: { schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
