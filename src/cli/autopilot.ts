import { groupBy } from '../domain/collections.js';
import { InvalidStateException } from '../domain/errors.js';
import type {
  DataElement,
  Graftwork,
  Graph,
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

/** A section or stage runs too, but only because of the work inside it. */
const WORK: GraphNode['type'][] = ['step', 'xorSplit', 'orSplit', 'loopEnd'];

export function nextOpenNode({ graph }: Instance): GraphNode | undefined {
  return graph.nodes.find(
    ({ type, state, decision }) =>
      WORK.includes(type) &&
      decision === undefined &&
      ['ACTIVATED', 'RUNNING', 'FAILED'].includes(state ?? ''),
  );
}

/** The first branch from which the instance can finish without a jump back or an error. */
function branchOnward({ nodes, edges }: Graph, choice: GraphNode): string {
  const outgoing = groupBy(
    edges.filter(({ type }) => type === 'control' || type === 'exit'),
    ({ from }) => from,
  );
  const finishing = new Set<number>();
  const leadsOn = ({ to }: { to: number }) => finishing.has(to);
  for (const { id, type, exit = {} } of nodes.toReversed())
    if (type === 'end' || (!('throw' in exit) && outgoing.get(id)?.some(leadsOn))) finishing.add(id);
  const branches = outgoing.get(choice.id) ?? [];
  return (branches.find(leadsOn) ?? branches[0])?.label ?? '';
}

/** Does the next piece of work as a stand-in for people and events: sample outputs, one branch, no repeats. */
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
  const label = node.type === 'loopEnd' ? 'exit' : branchOnward(instance.graph, node);
  await app.instances.decide(session, instance.id, node.id, label);
  return `${node.name} (${label})`;
}
