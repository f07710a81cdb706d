import type { Expression } from '../../../domain/process/model/expressions.js';
import { FUNCTIONS } from './functions.js';
import { methodFor } from './methods.js';
import { literal, type Node } from './parser.js';

/** What other engines put in every expression's reach. A variable of such a name is still a variable. */
export const ENGINE_NAMES = ['execution', 'task', 'authenticatedUserId'];

export interface Resolved extends Omit<Expression, 'expression'> {
  root: Node;
}

const getter = (property: string) => `get${property.charAt(0).toUpperCase()}${property.slice(1)}`;

/** The method that a node calls, a property being a call of its getter. */
function memberOf(node: Node): { target: Node; name: string; shown: string; values: Node[] } | undefined {
  if (node.kind === 'method') return { ...node, shown: `${node.name}()` };
  if (node.kind !== 'property' || node.key.kind !== 'literal') return undefined;
  const shown = String(node.key.value);
  return { target: node.target, name: getter(shown), shown, values: [] };
}

/** Turns members of `execution` into functions, finds the variables, and throws at what cannot be evaluated. */
export function resolve(parsed: Node, known: string[]): Resolved {
  const reads = new Set<string>();
  let readsAny = false as boolean;

  const isEngines = (name: string) => ENGINE_NAMES.includes(name) && !known.includes(name);

  /** The text of a node such as `execution` or `task.execution.processInstance`. */
  function engineObject(node: Node): string | undefined {
    if (node.kind === 'name') return isEngines(node.name) ? node.name : undefined;
    const member = memberOf(node);
    const leadsOn = member?.name === 'getExecution' || member?.name === 'getProcessInstance';
    const owner = leadsOn ? engineObject(member.target) : undefined;
    return owner && `${owner}.${member?.shown}`;
  }

  function call(name: string, shown: string, given: Node[]): Node {
    const definition = FUNCTIONS.get(name);
    if (!definition) throw new Error(`${shown} is not available`);
    const [fewest, most] = definition.takes;
    if (given.length < fewest || given.length > most)
      throw new Error(`${shown} has the wrong number of arguments`);
    // Flowable's functions take a variable's name with or without quotes.
    const values = given.map((value, index) =>
      index === 0 && value.kind === 'name' && name.startsWith('variables:')
        ? literal(value.name)
        : visit(value),
    );
    const [first] = values;
    if (definition.picks && first?.kind === 'literal') reads.add(String(first.value ?? ''));
    else if (definition.picks) readsAny = true;
    return { kind: 'function', name, values };
  }

  function visit(node: Node): Node {
    const member = memberOf(node);
    const owner = member && engineObject(member.target);
    if (owner) return call(`execution.${member.name}`, `"${owner}.${member.shown}"`, member.values);
    switch (node.kind) {
      case 'literal':
        return node;
      case 'name':
        if (isEngines(node.name)) throw new Error(`"${node.name}" is not available as a value`);
        reads.add(node.name);
        return node;
      case 'text':
      case 'list':
        return { ...node, items: node.items.map(visit) };
      case 'map':
        return { ...node, entries: node.entries.map(([key, value]) => [visit(key), visit(value)]) };
      case 'unary':
        return { ...node, operand: visit(node.operand) };
      case 'binary':
        return {
          ...node,
          first: visit(node.first),
          rest: node.rest.map(([sign, operand]) => [sign, visit(operand)]),
        };
      case 'choice':
        return {
          ...node,
          condition: visit(node.condition),
          then: visit(node.then),
          otherwise: visit(node.otherwise),
        };
      case 'property':
        return { ...node, target: visit(node.target), key: visit(node.key) };
      case 'function':
        return call(node.name.replace(/^vars?:/, 'variables:'), `the function "${node.name}"`, node.values);
      case 'method': {
        const target = visit(node.target);
        if (!methodFor(node.name)?.takes.includes(node.values.length)) {
          const prefix = target.kind === 'name' ? `${target.name}.` : '';
          throw new Error(
            `the method "${prefix}${node.name}" is not available; an expression cannot call Java code`,
          );
        }
        return { ...node, target, values: node.values.map(visit) };
      }
    }
  }

  const root = visit(parsed);
  return readsAny ? { root, reads: [...reads], readsAny } : { root, reads: [...reads] };
}
