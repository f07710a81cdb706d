import { InvalidStateException } from '../domain/errors.js';
import type {
  DataElement,
  Graftwork,
  GraphNode,
  Instance,
  Json,
  Session,
  Values,
  ValueType,
} from '../index.js';

const SAMPLES: Record<ValueType, Json> = {
  string: 'sample',
  integer: 1,
  float: 1.5,
  boolean: true,
  date: '2026-01-01',
  uri: 'urn:example:sample',
  json: {},
};

/** Made-up values of the right types. */
export function samplesFor(elements: Pick<DataElement, 'name' | 'type' | 'oneOf'>[]): Values {
  return Object.fromEntries(elements.map(({ name, type, oneOf }) => [name, oneOf?.[0] ?? SAMPLES[type]]));
}

export function nextOpenNode({ graph }: Instance): GraphNode | undefined {
  return graph.nodes.find(
    ({ state, decision }) =>
      decision === undefined && ['ACTIVATED', 'RUNNING', 'FAILED'].includes(state ?? ''),
  );
}

/** Does the next piece of work as a stand-in for people: sample outputs, the first branch, no repeats. */
export async function advance(app: Graftwork, session: Session, instance: Instance): Promise<string> {
  const node = nextOpenNode(instance);
  if (!node) throw new InvalidStateException('The instance has no open work.');
  if (node.type === 'step') {
    const outputs = (node.writes ?? []).map(({ element, parameter }) => ({
      type: 'json' as const,
      ...instance.elements.find(({ name }) => name === element),
      name: element,
      ...parameter,
    }));
    await app.instances.completeStep(session, instance.id, node.id, samplesFor(outputs));
    return node.name;
  }
  const first = instance.graph.edges.find(
    ({ from, label }) => from === node.id && label !== undefined,
  )?.label;
  const label = node.type === 'loopEnd' ? 'exit' : (first ?? '');
  await app.instances.decide(session, instance.id, node.id, label);
  return `${node.name} (${label})`;
}
