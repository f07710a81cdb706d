// For each thing that bpmn-moddle cannot place, it searches the text from the start for the line number. Many of
// them in one file would take quadratic time, so they are found beforehand, by its own schema.
import schema from 'bpmn-moddle/resources/bpmn/json/bpmn.json' with { type: 'json' };
import { ensure } from '../../domain/collections.js';
import { LimitExceededException } from '../../domain/errors.js';
import { excerpt } from '../../domain/json.js';

interface Type {
  name: string;
  superClass?: string[];
  properties?: { name: string; type: string; isAttr?: boolean; isReference?: boolean }[];
}

const TYPES = new Map((schema.types as Type[]).map((type) => [type.name, type]));

/** So many are borne in a file of any size. */
const FEW = 100;
/** The characters that the searches may pass in all, with a line end counting as `LINE` of them. */
const MOST_SEARCHED = 300_000_000;
const LINE = 100;

// What an element is to the parser, other than of one of the schema's types.
const [EXTENSION, SKIPPED, FOREIGN] = ['(extension)', '(skipped)', '(foreign)'];

const lineages = new Map<string, Type[]>();

function lineageOf(name: string): Type[] {
  const type = TYPES.get(name);
  return type ? ensure(lineages, name, () => [type, ...(type.superClass ?? []).flatMap(lineageOf)]) : [];
}

/** An element is named for a property of its parent, or for a type that one of them takes. */
function typeOfChild(parent: string, name: string): string | undefined {
  const properties = lineageOf(parent).flatMap((type) => type.properties ?? []);
  const named = properties.find((property) => property.name === name && !property.isAttr);
  if (named) return named.isReference ? 'String' : named.type;
  const own = name.charAt(0).toUpperCase() + name.slice(1);
  const takes = ({ name: base }: Type) =>
    properties.some(({ type, isReference }) => !isReference && (type === base || type === 'Element'));
  return lineageOf(own).some(takes) ? own : undefined;
}

/** Follows a file's tags and texts, and counts those that the parser would warn of. The root has depth 1. */
export class Strays {
  private readonly path: { type: string; uris: Record<string, string | undefined> }[] = [];
  private readonly ids = new Set<string>();
  private readonly childTypes = new Map<string, string | undefined>();
  private count = 0;
  private first = '';

  open(tag: string, attributes: Iterable<string[]>, depth: number): void {
    const parent = this.path[depth - 2];
    let uris = parent?.uris ?? (Object.create(null) as Record<string, string>);
    const values = new Map<string, string>();
    for (const [, , name = '', quoted = ''] of attributes) {
      if (values.has(name)) this.note(`a second attribute ${excerpt(name)}`);
      values.set(name, quoted.slice(1, -1));
      if (!/^xmlns(:|$)/.test(name)) continue;
      if (uris === parent?.uris) uris = Object.create(uris) as typeof uris;
      uris[name.slice('xmlns:'.length)] = quoted.slice(1, -1);
    }
    for (const name of values.keys()) {
      const prefix = /^(?!xml|xsi:)(.*):/.exec(name)?.[1];
      if (prefix && !uris[prefix]) this.note(`the undeclared prefix ${excerpt(prefix)}`);
    }
    const colon = tag.indexOf(':');
    const uri = uris[tag.slice(0, Math.max(colon, 0))];
    const type = parent
      ? this.typeOf(parent.type, tag.slice(colon + 1), colon < 0 ? (uri ?? schema.uri) : uri)
      : 'Definitions';
    this.path[depth - 1] = { type: type ?? SKIPPED, uris };
    const id = values.get('id');
    if (type === undefined) this.note(`the element ${excerpt(tag)}`);
    else if (id !== undefined && TYPES.has(type)) {
      if (this.ids.has(id)) this.note(`a second ID ${excerpt(id)}`);
      this.ids.add(id);
    }
  }

  text(text: string, depth: number): void {
    const type = this.path[depth - 1]?.type ?? '';
    if (TYPES.has(type) && !/(Expression|Documentation)$/.test(type) && /\S/.test(text))
      this.note(`the text ${excerpt(text.trim())}`);
  }

  /** Whether the element at this depth is a vendor's, outside the place for those. The parser need not see it. */
  isForeign(depth: number): boolean {
    return this.path[depth - 1]?.type === FOREIGN;
  }

  requireFew(xml: string): void {
    if (this.count <= FEW) return;
    const lines = xml.length - xml.replaceAll('\n', '').length;
    if (this.count * (xml.length + LINE * lines) <= MOST_SEARCHED) return;
    throw new LimitExceededException(
      `The file has ${this.count} parts that BPMN 2.0 does not allow where they stand, too many for its size. The first is ${this.first}.`,
    );
  }

  private typeOf(parent: string, name: string, uri: string | undefined): string | undefined {
    if (parent === FOREIGN) return FOREIGN;
    if (uri === undefined) return undefined;
    if (parent === SKIPPED || parent === EXTENSION) return parent;
    if (uri === schema.uri)
      return ensure(this.childTypes, `${parent} ${name}`, () => typeOfChild(parent, name));
    if (parent === 'ExtensionElements') return EXTENSION;
    // In a text, or under another spelling of BPMN's namespace, the parser must be the judge.
    return TYPES.has(parent) && !uri.includes('omg.org/spec/BPMN') ? FOREIGN : undefined;
  }

  private note(what: string): void {
    if (this.count++ === 0) this.first = what;
  }
}
