import { groupBy } from '../../../domain/collections.js';
import type { Graph, GraphEdge, GraphNode } from '../../../domain/process/model/graph.js';
import { impliedKey, isImpliedKey } from '../../../domain/process/model/implied-keys.js';
import type { DataEdge, DataElement } from '../../../domain/process/model/model.js';
import { ASSIGNMENT_TERMS, termsOf } from '../../../domain/process/model/step-terms.js';
import { reportOf, warning, type CheckReport, type ReportEntry } from '../../../domain/report.js';
import { KEYLESS, NAMESPACE, normalised } from '../conventions.js';
import { Layout, type Box } from './layout.js';
import { tag } from './tags.js';

/** A template or an instance. */
export interface Exportable {
  name: string;
  key?: string;
  description?: string;
  open?: boolean;
  initiator?: string;
  elements: DataElement[];
  graph: Graph;
}

export interface BpmnExport {
  xml: string;
  report: CheckReport;
}

const TAGS: Partial<Record<GraphNode['type'], string>> = {
  start: 'startEvent',
  end: 'endEvent',
  step: 'task',
  andSplit: 'parallelGateway',
  andJoin: 'parallelGateway',
  xorSplit: 'exclusiveGateway',
  xorJoin: 'exclusiveGateway',
  loopStart: 'exclusiveGateway',
  loopEnd: 'exclusiveGateway',
};

const NAMESPACES = {
  'xmlns:bpmn': 'http://www.omg.org/spec/BPMN/20100524/MODEL',
  'xmlns:bpmndi': 'http://www.omg.org/spec/BPMN/20100524/DI',
  'xmlns:dc': 'http://www.omg.org/spec/DD/20100524/DC',
  'xmlns:di': 'http://www.omg.org/spec/DD/20100524/DI',
  'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
  'xmlns:graftwork': NAMESPACE,
};

function details(facts: object, evenIfEmpty = false): string[] {
  const json = JSON.stringify(facts).replace(
    /[\p{Cc}\uFFFE\uFFFF]/gu,
    (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return json === '{}' && !evenIfEmpty
    ? []
    : tag('bpmn:extensionElements', {}, tag('graftwork:details', {}, json));
}

/** A label as tools show it, and the exact one where that differs. */
function naming(name = ''): { shown?: string; exact?: string } {
  return { shown: normalised(name) || undefined, exact: normalised(name) === name ? undefined : name };
}

/** A key serves as an ID where every tool can read it, and it cannot meet an ID that we make up. */
function canBeId(key: string | undefined): key is string {
  return (
    key !== undefined &&
    /^[a-z_][\w.-]*$/i.test(key) &&
    !isImpliedKey(key) &&
    !/^(Graftwork_|_hex_)/.test(key)
  );
}

export function elementId({ id, key }: GraphNode): string {
  return canBeId(key) ? key : impliedKey(id);
}

function kindOf(node: GraphNode): string {
  if (node.worker !== undefined) return 'serviceTask';
  if (node.compute) return 'scriptTask';
  return ASSIGNMENT_TERMS.some((term) => node[term] !== undefined) ? 'userTask' : (TAGS[node.type] ?? 'task');
}

function workDetails(node: GraphNode) {
  const { reads, writes, activity, config } = node;
  const uses = (edges?: DataEdge[]) =>
    edges?.map(({ element, optional }) => (optional ? { name: element, optional } : element));
  const mapped = [...(reads ?? []), ...(writes ?? [])].flatMap(({ element, parameter }) =>
    parameter ? [[parameter.name, element] as const] : [],
  );
  const bound = activity && {
    activity: activity.id,
    revision: activity.revision,
    config: activity.config,
    map: Object.fromEntries(mapped),
  };
  return { reads: uses(reads), writes: uses(writes), config, ...termsOf(node), ...bound };
}

class Writer {
  private readonly nodes: Map<number, GraphNode>;
  private readonly edgeIds: Map<GraphEdge, string>;
  private readonly outgoing: Map<number, GraphEdge[]>;
  private readonly incoming: Map<number, GraphEdge[]>;

  constructor(private readonly graph: Graph) {
    const flows = graph.edges.filter(({ type }) => type !== 'sync');
    this.nodes = new Map(graph.nodes.map((node) => [node.id, node]));
    this.edgeIds = new Map(
      graph.edges.map((edge, index) => [
        edge,
        `Graftwork_${edge.type === 'sync' ? 'sync' : 'flow'}_${index + 1}`,
      ]),
    );
    this.outgoing = groupBy(flows, ({ from }) => from);
    this.incoming = groupBy(flows, ({ to }) => to);
  }

  /** BPMN wants the associations after all flow elements, which is where a graph has its sync edges. */
  elements(): string[] {
    return [
      ...this.graph.nodes.flatMap((node) => this.node(node)),
      ...this.graph.edges.flatMap((edge) => this.edge(edge)),
    ];
  }

  diagram(): string[] {
    const { boxes, routes, labels } = new Layout(this.graph);
    const bounds = (box?: Box) => (box ? tag('dc:Bounds', { ...box }) : []);
    const label = (box?: Box) => (box ? tag('bpmndi:BPMNLabel', {}, bounds(box)) : []);
    const shapes = this.graph.nodes.flatMap((node) => {
      const box = boxes.get(node.id);
      const isExclusive = TAGS[node.type] === 'exclusiveGateway';
      const above =
        box && isExclusive && node.name
          ? { x: box.x - 20, y: box.y - (node.name.length > 14 ? 32 : 19), width: 90, height: 14 }
          : undefined;
      const attributes = {
        id: `Graftwork_shape_${node.id}`,
        bpmnElement: elementId(node),
        isMarkerVisible: isExclusive || undefined,
      };
      return tag('bpmndi:BPMNShape', attributes, [...bounds(box), ...label(above)]);
    });
    const lines = [...this.edgeIds].flatMap(([edge, id]) => {
      const points = (routes.get(edge) ?? []).flatMap(([x, y]) =>
        tag('di:waypoint', { x: Math.round(x), y: Math.round(y) }),
      );
      return tag('bpmndi:BPMNEdge', { id: `${id}_di`, bpmnElement: id }, [
        ...points,
        ...label(labels.get(edge)),
      ]);
    });
    return [...shapes, ...lines];
  }

  private idOf(node: number): string | undefined {
    const found = this.nodes.get(node);
    return found && elementId(found);
  }

  private node(node: GraphNode): string[] {
    const { type, key, group, partner = 0 } = node;
    const [id, outs = [], ins = []] = [
      elementId(node),
      this.outgoing.get(node.id),
      this.incoming.get(node.id),
    ];
    const { shown, exact } = naming(node.name);
    const fallback = outs.find(
      (edge) => edge.default ?? (type === 'loopEnd' && node.automatic && edge.label === 'exit'),
    );
    const facts = {
      ...(key !== undefined && key !== id && { key, element: id }),
      name: exact,
      group,
      // A gateway with one way in and out would otherwise mean nothing.
      single: type.endsWith('Split') && outs.length === 1 ? true : undefined,
      closes: type.endsWith('Join') && ins.length === 1 ? this.idOf(partner) : undefined,
      ...workDetails(node),
    };
    const references = (name: string, edges: GraphEdge[]) =>
      edges.flatMap((edge) => tag(name, {}, this.edgeIds.get(edge)));
    return tag(`bpmn:${kindOf(node)}`, { id, name: shown, default: fallback && this.edgeIds.get(fallback) }, [
      ...details(facts),
      ...references('bpmn:incoming', ins),
      ...references('bpmn:outgoing', outs),
    ]);
  }

  private edge(edge: GraphEdge): string[] {
    const ends = {
      id: this.edgeIds.get(edge),
      sourceRef: this.idOf(edge.from),
      targetRef: this.idOf(edge.to),
    };
    if (edge.type === 'sync')
      return tag('bpmn:association', { ...ends, associationDirection: 'One' }, details({ sync: true }));
    const { shown, exact } = naming(edge.label);
    const condition =
      edge.condition === undefined
        ? []
        : tag('bpmn:conditionExpression', { 'xsi:type': 'bpmn:tFormalExpression' }, edge.condition);
    return tag('bpmn:sequenceFlow', { ...ends, name: shown }, [...details({ name: exact }), ...condition]);
  }
}

function warningsFor({ elements, graph }: Exportable): ReportEntry[] {
  const bound = graph.nodes.filter(({ activity }) => activity).map(({ id }) => id);
  const termed = graph.nodes.filter((node) => Object.keys(termsOf(node)).length > 0).map(({ id }) => id);
  const sync = graph.edges.filter(({ type }) => type === 'sync').flatMap(({ from, to }) => [from, to]);
  const warnings: [string, (string | number)[], string][] = [
    [
      'SYNC_EDGES',
      [...new Set(sync)],
      'Sync edges are drawn as associations. Other engines ignore them, and so lose the order that they give.',
    ],
    [
      'DATA',
      elements.map(({ name }) => name),
      'Data elements, reads and writes are in an extension, which other engines ignore.',
    ],
    ['BINDINGS', bound, 'The activities of steps are in an extension, which other engines ignore.'],
    [
      'STEP_TERMS',
      termed,
      'The workers, people and mappings of steps are in an extension, which other engines ignore.',
    ],
  ];
  return warnings.flatMap(([code, subjects, message]) =>
    subjects.length > 0 ? warning(code, message, subjects) : [],
  );
}

/** BPMN 2.0 with a diagram. It needs nothing of Node, so the console draws with it too. */
export function writeBpmn(subject: Exportable): BpmnExport {
  const { name, key, description, open, initiator, elements, graph } = subject;
  const id = canBeId(key) && !graph.nodes.some((node) => node.key === key) ? key : KEYLESS;
  const [writer, { shown, exact }] = [new Writer(graph), naming(name)];
  const process = tag('bpmn:process', { id, name: shown, isExecutable: true }, [
    ...(description ? tag('bpmn:documentation', {}, description) : []),
    ...details(
      { name: exact, key: key === id ? undefined : key, open: open || undefined, initiator, data: elements },
      true,
    ),
    ...writer.elements(),
  ]);
  const plane = tag('bpmndi:BPMNPlane', { id: 'Graftwork_plane', bpmnElement: id }, writer.diagram());
  const root = {
    ...NAMESPACES,
    id: 'Graftwork_definitions',
    targetNamespace: NAMESPACE,
    exporter: 'Graftwork',
    expressionLanguage: 'https://www.omg.org/spec/DMN/20191111/FEEL/',
  };
  const lines = tag('bpmn:definitions', root, [
    ...process,
    ...tag('bpmndi:BPMNDiagram', { id: 'Graftwork_diagram' }, plane),
  ]);
  return {
    xml: `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join('\n')}\n`,
    report: reportOf(warningsFor(subject)),
  };
}
