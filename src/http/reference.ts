interface Schema {
  $ref?: string;
  type?: string;
  format?: string;
  description?: string;
  readOnly?: boolean;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
}

type Content = Record<string, { schema?: Schema }>;

interface Operation {
  summary: string;
  description?: string;
  parameters?: { name: string; in: string; description: string }[];
  requestBody?: { content: Content };
  responses: { 200: { content: Content } };
}

interface Document {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

const STYLE = `body{font:15px/1.5 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem;color:#1d2a2a}
  a{color:#0f6b60}section{border-top:1px solid #d9e0df;padding:.25rem 0 .75rem}h3{font:600 15px ui-monospace,monospace}
  td{padding:.15rem 1.5rem .15rem 0;vertical-align:top}nav{columns:14rem;font-size:14px}nav a{display:block}`;

function escaped(text = ''): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function nameIn(reference: string): string {
  return reference.slice(reference.lastIndexOf('/') + 1);
}

function typeOf(schema: Schema = {}): string {
  const { $ref, anyOf, items, properties, additionalProperties: values, required } = schema;
  if ($ref) return `<a href="#type-${nameIn($ref)}">${nameIn($ref)}</a>`;
  if (schema.enum) return escaped(schema.enum.map((value) => JSON.stringify(value)).join(' | '));
  if (anyOf) return anyOf.map(typeOf).join(' | ');
  if (items) return `list of ${typeOf(items)}`;
  if (typeof values === 'object') return `object of ${typeOf(values)}`;
  if (!properties) return schema.format ?? schema.type ?? 'any';
  const fields = Object.entries(properties).map(
    ([name, field]) => `${name}${required?.includes(name) ? '' : '?'}: ${typeOf(field)}`,
  );
  return `{ ${fields.join(', ')} }`;
}

function table(rows: string[][]): string {
  return `<table>${rows.map((cells) => `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`).join('')}</table>`;
}

function fieldRows({ properties = {}, required = [] }: Schema = {}): string[][] {
  return Object.entries(properties)
    .filter(([, field]) => !field.readOnly)
    .map(([name, field]) => [
      `<code>${name}${required.includes(name) ? '' : '?'}</code>`,
      typeOf(field),
      escaped(field.description),
    ]);
}

/** The OpenAPI document as one page without scripts. */
export function referencePage(openApi: object): string {
  const { paths, components } = openApi as Document;
  const bodies = new Set<string>();
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(
      ([method, { summary, description, parameters = [], requestBody, responses }]) => {
        const body = nameIn(requestBody?.content['application/json']?.schema?.$ref ?? '');
        bodies.add(body);
        const inUrl = parameters
          .filter((each) => each.in !== 'header')
          .map((each) => [`<code>${each.name}</code>`, `in the ${each.in}`, escaped(each.description)]);
        const [mediaType, { schema } = {}] = Object.entries(responses[200].content)[0] ?? [];
        return `<section id="${path}"><h3>${method.toUpperCase()} ${path}</h3><p>${escaped(summary)} ${escaped(description)}</p>
        ${table([...fieldRows(components.schemas[body]), ...inUrl, ['<b>Result</b>', mediaType === 'application/json' ? typeOf(schema) : (mediaType ?? '')]])}</section>`;
      },
    ),
  );
  const types = Object.entries(components.schemas)
    .filter(([name]) => !bodies.has(name))
    .map(
      ([name, schema]) =>
        `<section id="type-${name}"><h3>${name}</h3>${schema.properties ? table(fieldRows(schema)) : typeOf(schema)}</section>`,
    );
  const links = Object.keys(paths).map(
    (path) => `<a href="#${path}">${path.replace(/^\/api\/(commands|queries)\//, '')}</a>`,
  );
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
    <title>Graftwork API</title><style>${STYLE}</style><h1>Graftwork API</h1>
    <p>Send <code>Authorization: Bearer &lt;token&gt;</code> and the fields as a JSON body. See also <a href="openapi.json">openapi.json</a>.</p>
    <nav>${links.join('')}</nav><h2>Routes</h2>${operations.join('')}<h2>Types</h2>${types.join('')}</html>`;
}
