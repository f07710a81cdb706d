export type Type =
  { name: string } | { name: 'list'; item: Type } | { name: 'context'; entries: [string, Type][] };

export interface Iteration {
  name: string;
  over: Node;
}

export type Node =
  | { kind: 'literal'; value: null | boolean | number | string }
  | { kind: 'name'; name: string }
  | { kind: 'list'; items: Node[] }
  | { kind: 'context'; entries: [string, Node][] }
  | { kind: 'range'; start: Node; end: Node; startIncluded: boolean; endIncluded: boolean }
  /** Operators of one rank lie flat, so that a long sum is no deep tree. */
  | { kind: 'arithmetic'; first: Node; rest: [string, Node][] }
  | { kind: 'and' | 'or'; operands: Node[] }
  | { kind: 'negation'; operand: Node }
  | { kind: 'comparison'; operator: string; left: Node; right: Node }
  | { kind: 'between'; value: Node; start: Node; end: Node }
  | { kind: 'in'; value: Node; tests: Node[] }
  | { kind: 'instance'; value: Node; type: Type }
  | { kind: 'path'; target: Node; name: string }
  | { kind: 'filter'; target: Node; test: Node }
  | { kind: 'call'; callee: Node; values: Node[]; names?: string[] }
  | { kind: 'function'; parameters: string[]; body: Node }
  | { kind: 'if'; condition: Node; then: Node; otherwise: Node }
  | { kind: 'for' | 'some' | 'every'; iterations: Iteration[]; body: Node };

export type NodeOf<Kind extends Node['kind']> = Node & { kind: Kind };
