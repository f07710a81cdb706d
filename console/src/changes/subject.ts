import type { Change } from '../../../src/index.js';
import { ask, dispatch } from '../api/client.js';

/** A template or an instance, as the change tools see it. */
export function subjectOf(kind: 'template' | 'instance', id: string) {
  const isTemplate = kind === 'template';
  return {
    id,
    successors: (preds: number[]) =>
      isTemplate
        ? ask('GetTemplateSuccessors', { template: id, preds })
        : ask('GetInstanceSuccessors', { instance: id, preds }),
    preview: (changes: Change[]) =>
      isTemplate
        ? ask('PreviewTemplateChange', { template: id, changes })
        : ask('PreviewInstanceChange', { instance: id, changes }),
    previewUndo: () => ask('PreviewUndo', { instance: id }),
    undo: (reason?: string) => dispatch('UndoChange', { instance: id, reason }),
    apply: (changes: Change[], reason?: string) =>
      isTemplate
        ? dispatch('ChangeTemplate', { template: id, changes, reason })
        : dispatch('ChangeInstance', { instance: id, changes, reason }),
  };
}

export type Subject = ReturnType<typeof subjectOf>;
