import type { WorkItem } from '../../../src/index.js';
import { dispatch } from '../api/client.js';
import { DialogButton, type FormText } from '../parts/forms.js';

export function InclusiveDecision({ instance, node, name, labels = [], offer }: WorkItem) {
  // A label may hold a comma, so each has a field of its own.
  const decide = async (text: FormText) => {
    const chosen = labels.filter((_, index) => text(`branch${index}`));
    if (chosen.length === 0) throw new Error('Choose at least one branch.');
    await dispatch('Decide', { instance, node, label: chosen, offer });
  };
  return (
    <DialogButton title={name} label="Choose" verb="Decide" onSubmit={decide}>
      {labels.map((label, index) => (
        <label key={label} className="row">
          <input type="checkbox" name={`branch${index}`} /> {label}
        </label>
      ))}
    </DialogButton>
  );
}
