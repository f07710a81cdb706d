import type { Expression } from '../../../domain/process/model/expressions.js';
import { FUNCTIONS } from './functions.js';
import type { Node } from './syntax.js';

/** The parts of a node that binds no name. */
function partsOf(node: Node): Node[] {
  switch (node.kind) {
    case 'list':
      return node.items;
    case 'range':
      return [node.start, node.end];
    case 'arithmetic':
      return [node.first, ...node.rest.map(([, operand]) => operand)];
    case 'and':
    case 'or':
      return node.operands;
    case 'negation':
      return [node.operand];
    case 'comparison':
      return [node.left, node.right];
    case 'between':
      return [node.value, node.start, node.end];
    case 'in':
      return [node.value, ...node.tests];
    case 'instance':
      return [node.value];
    case 'path':
      return [node.target];
    case 'if':
      return [node.condition, node.then, node.otherwise];
    default:
      return [];
  }
}

/** The free variables of an expression. It throws at a function that does not exist. */
export function readsOfFeel(root: Node, known: string[]): Omit<Expression, 'expression'> {
  const declared = new Set(known);
  const reads = new Set<string>();
  const bound: string[] = [];
  let readsAny = false as boolean;

  function visit(node: Node, inFilter: boolean): void {
    const outer = bound.length;
    switch (node.kind) {
      case 'name':
        if (bound.includes(node.name)) break;
        // Only the items can tell whether they have such a property.
        if (inFilter && !declared.has(node.name)) readsAny = true;
        else reads.add(node.name);
        break;
      case 'call':
        if (node.callee.kind !== 'name') visitComputedCallee(node.callee, inFilter);
        else if (!FUNCTIONS.has(node.callee.name) && !bound.includes(node.callee.name)) {
          throw new Error(`the function "${node.callee.name}" is not available`);
        }
        for (const value of node.values) visit(value, inFilter);
        break;
      case 'filter':
        visit(node.target, inFilter);
        bound.push('item');
        visit(node.test, true);
        break;
      case 'context':
        for (const [key, value] of node.entries) {
          if (value.kind === 'function') bound.push(key);
          visit(value, inFilter);
          bound.push(key);
        }
        break;
      case 'function':
        bound.push(...node.parameters);
        visit(node.body, inFilter);
        break;
      case 'for':
      case 'some':
      case 'every':
        for (const { name, over } of node.iterations) {
          visit(over, inFilter);
          bound.push(name);
        }
        if (node.kind === 'for') bound.push('partial');
        visit(node.body, inFilter);
        break;
      default:
        for (const part of partsOf(node)) visit(part, inFilter);
    }
    bound.length = outer;
  }

  /** Data holds no functions, so a call such as `order.total()` can never work. */
  function visitComputedCallee(callee: Node, inFilter: boolean): void {
    let base = callee;
    while (base.kind === 'path') base = base.target;
    if (callee.kind === 'path' && base.kind === 'name' && !bound.includes(base.name)) {
      throw new Error(`the function "${callee.name}" is not available`);
    }
    visit(callee, inFilter);
  }

  visit(root, false);
  return readsAny ? { reads: [...reads], readsAny } : { reads: [...reads] };
}
