import type { Definition, ResolvedActivity } from '../../../src/index.js';

/** One part of the editor. `inherited` is the parent, resolved, and `from` names who declared one of its attributes. */
export interface PartProps {
  draft: Definition;
  inherited?: ResolvedActivity;
  from: (attribute: string) => string | undefined;
  /** Absent where the definition is only shown. */
  update?: (part: Partial<Definition>) => void;
}
