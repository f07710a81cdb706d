import 'reflect-metadata';
import { requireRole, type Session } from '../domain/access/session.js';
import { InvalidInputException } from '../domain/errors.js';
import { declarationOf, type Declaration } from './message.js';
import { readShape, type Shape } from './shape.js';

const HANDLER = Symbol('handler');

export type Handler<Context> = (message: never, context: Context) => unknown;

export function attachHandler(message: Shape, handler: Handler<never>): void {
  if (Reflect.hasOwnMetadata(HANDLER, message)) throw new Error(`${message.name} has two handlers.`);
  Reflect.defineMetadata(HANDLER, handler, message);
}

export interface Entry<Context> extends Declaration {
  shape: Shape;
  handler: Handler<Context>;
}

/** The messages that one bus takes. Every way in passes `admit`, so none can miss a role or a check. */
export class Catalogue<Context> {
  private readonly byShape = new Map<unknown, Entry<Context>>();
  readonly byName = new Map<string, Entry<Context>>();

  constructor(
    private readonly kind: 'command' | 'query',
    shapes: readonly Shape[],
  ) {
    for (const shape of shapes) {
      const declaration = declarationOf(shape);
      const handler = Reflect.getOwnMetadata(HANDLER, shape) as Handler<Context> | undefined;
      if (!declaration) throw new Error(`The ${kind} ${shape.name} has no @Declare.`);
      if (!handler) throw new Error(`The ${kind} ${declaration.name} has no handler.`);
      if (this.byName.has(declaration.name))
        throw new Error(`The name ${declaration.name} is declared twice.`);
      const entry = { ...declaration, shape, handler };
      this.byShape.set(shape.prototype, entry);
      this.byName.set(declaration.name, entry);
    }
  }

  /** Checks the role and the fields, and gives the message's entry with a copy of the fields. */
  admit(session: Session, message: unknown): { entry: Entry<Context>; fields: never } {
    const entry = message instanceof Object ? this.byShape.get(Object.getPrototypeOf(message)) : undefined;
    if (!entry) {
      throw new InvalidInputException(
        `This is no ${this.kind}. Pass an instance of an exported ${this.kind} class.`,
      );
    }
    requireRole(session, entry.roles, entry.name);
    return { entry, fields: readShape(entry.shape, message, entry.name) as never };
  }
}
