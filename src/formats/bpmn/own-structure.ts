import { isRecord } from '../../domain/json.js';
import type { Outline } from '../../domain/process/model/outline.js';
import { NAMESPACE } from './conventions.js';
import { detailsOf, idOf, type Element } from './document.js';
import { shapeDigest, type ElementShape } from './writing/shape-digest.js';

interface Definition {
  $type: string;
  name?: string;
  errorRef?: { errorCode?: string };
  escalationRef?: { escalationCode?: string };
}

/** The properties that an export writes, and those that change nothing of how it runs. */
const EXPECTED = new Set([
  ...['$type', '$attrs', '$parent', '$model', '$descriptor', 'id', 'name', 'documentation', 'isExecutable'],
  ...['extensionElements', 'flowElements', 'artifacts', 'triggeredByEvent', 'gatewayDirection'],
  ...['incoming', 'outgoing', 'sourceRef', 'targetRef', 'default', 'conditionExpression', 'body'],
  ...['attachedToRef', 'eventDefinitions', 'errorRef', 'escalationRef', 'source', 'target'],
]);

/** Whether it has anything that the digest does not cover: a vendor's setting, a lane, a loop marker, a script. */
function hasAdditions(part: object): boolean {
  const {
    $attrs = {},
    extensionElements,
    eventDefinitions = [],
    conditionExpression,
  } = part as Element & {
    $attrs?: object;
  };
  // The parser keeps the schema's defaults on the prototype, and some tools spell them out.
  const isSet = (name: string) =>
    Reflect.get(part, name) !== Reflect.get(Object.getPrototypeOf(part) as object, name);
  return (
    Object.getOwnPropertyNames(part).some((name) => !EXPECTED.has(name) && isSet(name)) ||
    Object.keys($attrs).some((name) => !/^(xmlns|xsi)(:|$)/.test(name)) ||
    (extensionElements?.values ?? []).some(({ $descriptor }) => $descriptor?.ns?.uri !== NAMESPACE) ||
    eventDefinitions.length > 1 ||
    [...eventDefinitions, conditionExpression].some((inner) => inner && hasAdditions(inner))
  );
}

function tagOf({ $type }: { $type: string }): string {
  return $type.replace(/^bpmn:(.)/, (_, initial: string) => initial.toLowerCase());
}

function shapeOf(element: Element, parent?: Element): ElementShape {
  const reference = (other?: Element) => other && idOf(other);
  const definition: Definition | undefined = element.eventDefinitions?.[0];
  return {
    id: idOf(element),
    kind: tagOf(element),
    name: element.name,
    parent: reference(parent),
    from: reference(element.sourceRef),
    to: reference(element.targetRef),
    condition: element.conditionExpression?.body,
    default: reference(element.default),
    attachedTo: reference((element as { attachedToRef?: Element }).attachedToRef),
    triggeredByEvent: element.triggeredByEvent,
    event: definition && tagOf(definition),
    code: definition?.errorRef?.errorCode ?? definition?.escalationRef?.escalationCode ?? definition?.name,
    details: detailsOf(element),
  };
}

/** The outline that an export carries, unless somebody has edited the diagram since. */
export function ownStructure(process: Element): Pick<Outline, 'flow' | 'on' | 'sync'> | undefined {
  const { structure, digest } = detailsOf(process) ?? {};
  if (!isRecord(structure)) return undefined;
  const containers = [process];
  const shapes: ElementShape[] = [];
  for (const container of containers) {
    if (hasAdditions(container)) return undefined;
    for (const element of container.flowElements ?? []) {
      shapes.push(shapeOf(element, container === process ? undefined : container));
      containers.push(element);
    }
    // A tool may move an association to another sub-process.
    for (const artifact of container.artifacts ?? []) if (detailsOf(artifact)) shapes.push(shapeOf(artifact));
  }
  return shapeDigest(shapes, structure) === digest
    ? (structure as unknown as Pick<Outline, 'flow' | 'on' | 'sync'>)
    : undefined;
}
