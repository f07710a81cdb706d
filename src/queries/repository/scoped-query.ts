import { optional, serial } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Query } from '../query.js';

/** A query on a revision, on a branch, or with neither on the latest revision. */
export abstract class ScopedQuery<Self, Result> extends Query<Self, Result> {
  @Is(optional(serial)) revision?: number;
  @Is(optional(serial)) branch?: number;
}
