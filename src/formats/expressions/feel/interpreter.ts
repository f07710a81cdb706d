import { own } from '../../../domain/json.js';
import type { Scope } from '../../../domain/process/model/expressions.js';
import { Closure, contextOf, describe, isContext, Range, variablesOf, type Value } from '../values.js';
import type { Work } from '../work.js';
import { arrange } from './builtin.js';
import { FUNCTIONS } from './functions.js';
import { itemsOf } from './iteration.js';
import { calculate, isInstance, isWithin, passes, propertyOf, relate } from './operators.js';
import type { Iteration, Node, NodeOf } from './syntax.js';

/** The names that the expression itself binds, from the inside out. */
interface Frame {
  find(name: string): Value | undefined;
  outer?: Frame;
}

const bind = (name: string, value: Value, outer?: Frame): Frame => ({
  find: (wanted) => (wanted === name ? value : undefined),
  outer,
});

const isTruthy = (value: Value) => value !== false && value !== null;

export class Interpreter {
  private readonly variable: (name: string) => Value;
  /** The results of calls with literal arguments, such as `date("2026-01-01")` in a loop. */
  private readonly constants = new Map<Node, Value>();

  constructor(
    private readonly scope: Scope,
    private readonly work: Work,
  ) {
    this.variable = variablesOf(scope);
  }

  evaluate(node: Node, frame?: Frame): Value {
    this.work.enter();
    return this.work.leave(this.valueOf(node, frame));
  }

  private valueOf(node: Node, frame?: Frame): Value {
    const { work } = this;
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'name': {
        const bound = this.find(node.name, frame);
        return bound !== undefined
          ? bound
          : (this.variable(node.name) ?? work.unknown(`${node.name} has no value`));
      }
      case 'list':
        work.charge(2);
        return node.items.map((item) => this.evaluate(item, frame));
      case 'context':
        return this.context(node, frame);
      case 'range': {
        const start = this.evaluate(node.start, frame);
        const end = this.evaluate(node.end, frame);
        return new Range(start, end, node.startIncluded && start !== null, node.endIncluded && end !== null);
      }
      case 'arithmetic': {
        let result = this.evaluate(node.first, frame);
        for (const [operator, operand] of node.rest) {
          result = calculate(operator, result, this.evaluate(operand, frame), work);
        }
        return result;
      }
      case 'negation':
        return calculate('*', -1, this.evaluate(node.operand, frame), work);
      case 'and':
      case 'or':
        return this.junction(node.operands, node.kind === 'or', frame);
      case 'comparison':
        return relate(node.operator, this.evaluate(node.left, frame), this.evaluate(node.right, frame), work);
      case 'between': {
        const range = new Range(this.evaluate(node.start, frame), this.evaluate(node.end, frame));
        if (range.start === null || range.end === null) return work.unknown('an end of "between" is null');
        return isWithin(this.evaluate(node.value, frame), range, work);
      }
      case 'in':
        return this.membership(node, frame);
      case 'instance':
        return isInstance(this.evaluate(node.value, frame), node.type, work);
      case 'path':
        return propertyOf(this.evaluate(node.target, frame), node.name, work);
      case 'filter':
        return this.filter(node, frame);
      case 'call':
        return this.call(node, frame);
      case 'function':
        return this.closure(node, frame);
      case 'if':
        return this.evaluate(
          isTruthy(this.evaluate(node.condition, frame)) ? node.then : node.otherwise,
          frame,
        );
      case 'for':
        return this.collect(node, frame);
      case 'some':
      case 'every': {
        const decisive = node.kind === 'some';
        const decides = (inner?: Frame) => isTruthy(this.evaluate(node.body, inner)) === decisive;
        const decided = this.iterate(node.iterations, 0, frame, decides);
        return decided === null ? null : decided === decisive;
      }
    }
  }

  private find(name: string, innermost?: Frame): Value | undefined {
    for (let frame = innermost; frame; frame = frame.outer) {
      const value = frame.find(name);
      if (value !== undefined) return value;
      this.work.charge(1);
    }
    return undefined;
  }

  private context(node: NodeOf<'context'>, outer?: Frame): Value {
    const entries = new Map<string, Value>();
    const frame: Frame = { find: (name) => entries.get(name), outer };
    this.work.charge(4);
    for (const [key, value] of node.entries) entries.set(key, this.evaluate(value, frame));
    return contextOf([...entries], this.work);
  }

  private closure({ parameters, body }: NodeOf<'function'>, outer?: Frame): Closure {
    this.work.charge(2);
    return new Closure(parameters, (values) => {
      this.work.charge(2 + parameters.length);
      let frame = outer;
      for (const [index, name] of parameters.entries()) frame = bind(name, values[index] ?? null, frame);
      this.work.enter();
      return this.work.leave(this.evaluate(body, frame));
    });
  }

  private junction(operands: Node[], decisive: boolean, frame?: Frame): Value {
    let result: Value = !decisive;
    for (const operand of operands) {
      const value = this.evaluate(operand, frame);
      if (value === decisive) return decisive;
      if (value !== !decisive) result = this.work.unknown(`${describe(value)} is neither true nor false`);
    }
    return result;
  }

  private membership(node: NodeOf<'in'>, frame?: Frame): Value {
    const value = this.evaluate(node.value, frame);
    const tests = node.tests.map((test) => this.evaluate(test, frame));
    const [first] = tests;
    if (tests.length > 1) return passes(value, tests, this.work);
    if (first === null) return this.work.unknown('"in" is followed by null');
    return passes(value, Array.isArray(first) ? first : tests, this.work);
  }

  private filter({ target, test }: NodeOf<'filter'>, outer?: Frame): Value {
    const value = this.evaluate(target, outer);
    if (value === null) return null;
    const items = Array.isArray(value) ? value : [value];
    this.work.charge(4);
    const outcomeFor = (item: Value) => {
      this.work.charge(2);
      const find = (name: string) => {
        const property = isContext(item) ? own(item, name) : undefined;
        return property === undefined && name === 'item' ? item : property;
      };
      return this.evaluate(test, { find, outer });
    };
    const first = outcomeFor(items[0] ?? null);
    if (typeof first === 'number') {
      const found =
        Number.isInteger(first) && first !== 0 ? items.at(first > 0 ? first - 1 : first) : undefined;
      return found ?? this.work.unknown(`a list has no item ${first}`);
    }
    return items.filter((item, index) => {
      const outcome = index === 0 ? first : outcomeFor(item);
      const isTest = outcome instanceof Range || outcome instanceof Closure;
      return (isTest ? passes(item, [outcome], this.work) : outcome) === true;
    });
  }

  private call(node: NodeOf<'call'>, frame?: Frame): Value {
    const { work } = this;
    const { callee, names } = node;
    const target = callee.kind === 'name' ? this.find(callee.name, frame) : this.evaluate(callee, frame);
    const constant = target instanceof Closure ? undefined : this.constants.get(node);
    if (constant !== undefined) return constant;
    const values = node.values.map((value) => this.evaluate(value, frame));
    if (target instanceof Closure) {
      const arranged = arrange(target.parameters, values, names, work);
      return arranged
        ? target.call(arranged.map((value) => value ?? null))
        : work.unknown('a call has wrong arguments');
    }
    const builtin = callee.kind === 'name' && FUNCTIONS.get(callee.name);
    if (!builtin) return work.unknown(`${describe(target ?? null)} cannot be called`);
    work.charge(4);
    const result = builtin(values, names, { work, now: this.scope.now });
    if (node.values.every(({ kind }) => kind === 'literal')) this.constants.set(node, result);
    return (
      result ??
      work.unknown(
        `${callee.name}() has no result for ${values.slice(0, 4).map(describe).join(', ') || 'no arguments'}`,
      )
    );
  }

  private collect(node: NodeOf<'for' | 'some' | 'every'>, outer?: Frame): Value {
    const results: Value[] = [];
    const find = (name: string) => {
      if (name !== 'partial') return undefined;
      // A copy, or the list could come to contain itself.
      this.work.charge(results.length >> 2);
      return results.slice();
    };
    const stopped = this.iterate(node.iterations, 0, outer, (frame) => {
      results.push(this.evaluate(node.body, { find, outer: frame }));
      return false;
    });
    return stopped === null ? null : results;
  }

  /** True once `stop` is, false at the end, and null at something that has no items. */
  private iterate(
    iterations: Iteration[],
    index: number,
    frame: Frame | undefined,
    stop: (frame?: Frame) => boolean,
  ): boolean | null {
    const iteration = iterations[index];
    if (!iteration) return stop(frame);
    const { work } = this;
    const over = this.evaluate(iteration.over, frame);
    const items = itemsOf(over, work);
    if (!items) return work.unknown(`${describe(over)} has no items to go through`);
    work.enter();
    for (const item of items) {
      work.charge(1);
      const stopped = this.iterate(iterations, index + 1, bind(iteration.name, item, frame), stop);
      if (stopped !== false) return work.leave(stopped);
    }
    return work.leave(false);
  }
}
