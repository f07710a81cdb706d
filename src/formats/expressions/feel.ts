import { parseFeel } from './feel/parser.js';
import { readsOfFeel } from './feel/reads.js';

/** For callers that take FEEL alone. */
export const feel = {
  variables: (expression: string, known: string[]) => readsOfFeel(parseFeel(expression, known), known).reads,
};
