import 'reflect-metadata';
import { IsOptional, validateSync } from 'class-validator';
import { ensure } from '../domain/collections.js';
import { InvalidInputException, LimitExceededException, refuseOn } from '../domain/errors.js';
import { isRecord } from '../domain/json.js';
import { MAX_NESTING, MAX_NODES } from '../domain/limits.js';
import { problem, type ReportEntry } from '../domain/report.js';

/** A class whose fields are declared with `@Is`. */
export type Shape<T extends object = object> = (abstract new (...args: never[]) => T) & { prototype: T };

export type JsonSchema = Record<string, unknown>;

/** What a field may hold. */
export interface Rule {
  /** class-validator's checks on the value itself. */
  validators: PropertyDecorator[];
  optional?: boolean;
  /** Set if it holds bytes, which a way in may carry outside the JSON. */
  binary?: 'bytes' | 'stream';
  /** Checks the parts of a value that passed the validators, and gives a copy of it. */
  read?(value: never, path: string, reader: Reader): unknown;
  schema(refer: (shape: Shape) => JsonSchema): JsonSchema;
}

const FIELDS = Symbol('fields');

export function fieldsOf(shape: Shape): ReadonlyMap<string, Rule> {
  return (Reflect.getMetadata(FIELDS, shape.prototype) as Map<string, Rule> | undefined) ?? new Map();
}

export function Is(rule: Rule): PropertyDecorator {
  return (prototype, field) => {
    const inherited = fieldsOf(prototype.constructor as Shape);
    Reflect.defineMetadata(FIELDS, new Map([...inherited, [field, rule]]), prototype);
    if (rule.optional) IsOptional()(prototype, field);
    for (const validator of rule.validators) validator(prototype, field);
  };
}

/** A shape from a table of rules, where a class would only repeat a type that is declared elsewhere. */
export function shapeOf(name: string, fields: Record<string, Rule>): Shape {
  const shape = Object.defineProperty(class extends Object {}, 'name', { value: name });
  for (const [field, rule] of Object.entries(fields)) Is(rule)(shape.prototype, field);
  return shape;
}

/** class-validator checks only fields, so a list's item is checked as the one field of a holder. */
const holders = new Map<Rule, Shape>();

function holderOf(rule: Rule): Shape {
  return ensure(holders, rule, () => shapeOf('Holder', { item: rule }));
}

const MOST_SHAPES = 8 * MAX_NODES;
const MOST_PROBLEMS = 100;

/** Checks one input and copies it, gathering each problem with its place. */
export class Reader {
  readonly problems: ReportEntry[] = [];
  private depth = 0;
  private shapes = 0;

  constructor(private readonly subject: string) {}

  complain(path: string, complaint: string): void {
    this.problems.push(problem('INVALID_FIELD', `${path} ${complaint}.`, [path]));
    if (this.problems.length >= MOST_PROBLEMS) this.finish();
  }

  finish(): void {
    refuseOn(this.problems, InvalidInputException, `Invalid ${this.subject}:`);
  }

  item(rule: Rule, value: unknown, path: string): unknown {
    return this.fields(holderOf(rule), { item: value }, () => path).item;
  }

  shape(shape: Shape, value: object, path: string): Record<string, unknown> {
    if (++this.shapes > MOST_SHAPES) {
      throw new LimitExceededException(
        `${this.subject} is too large: a process may have ${MAX_NODES} nodes.`,
      );
    }
    const place = (field: string) => (path ? `${path}.${field}` : field);
    const known = fieldsOf(shape);
    for (const [field, content] of Object.entries(value)) {
      if (known.has(field) || content === undefined) continue;
      this.complain(
        place(field),
        `is an unknown field (known here: ${[...known.keys()].join(', ') || 'none'})`,
      );
    }
    return this.fields(shape, value as Record<string, unknown>, place);
  }

  /** Stops a recursive input before it can exhaust the stack. */
  nest<T>(read: () => T): T {
    if (this.depth++ > MAX_NESTING) {
      throw new LimitExceededException(`${this.subject} has more than ${MAX_NESTING} levels of nesting.`);
    }
    const result = read();
    this.depth--;
    return result;
  }

  private fields(shape: Shape, value: Record<string, unknown>, place: (field: string) => string) {
    const rules = fieldsOf(shape);
    const candidate = Object.create(shape.prototype) as Record<string, unknown>;
    for (const field of rules.keys()) candidate[field] = value[field];
    const errors = validateSync(candidate, { stopAtFirstError: true, forbidUnknownValues: false });
    const copy: Record<string, unknown> = {};
    for (const [field, rule] of rules) {
      const content = candidate[field];
      const [complaint] = Object.values(errors.find((error) => error.property === field)?.constraints ?? {});
      if (complaint !== undefined) {
        this.complain(
          place(field),
          content === undefined ? 'is missing' : complaint.replace(`${field} `, ''),
        );
      } else if (!rule.optional || (content !== undefined && content !== null)) {
        copy[field] = rule.read ? rule.read(content as never, place(field), this) : content;
      }
    }
    return copy;
  }
}

/** A checked copy of `value`, in which an optional field that was null is absent. */
export function readShape<T extends object>(shape: Shape<T>, value: unknown, subject: string): T {
  if (!isRecord(value)) throw new InvalidInputException(`Invalid ${subject}: an object is needed.`);
  const reader = new Reader(subject);
  const copy = reader.shape(shape, value, '');
  reader.finish();
  return copy as T;
}
