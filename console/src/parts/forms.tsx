import { useEffect, useRef, useState, type ReactNode } from 'react';
import { useAction, type Action } from '../api/hooks.js';
import { Failure } from './status.js';

/** The text of a form's field, by its name. */
export type FormText = (name: string) => string;

export function textsOf(form: HTMLFormElement): FormText {
  const data = new FormData(form);
  return (name) =>
    data
      .getAll(name)
      .filter((value) => typeof value === 'string')
      .join();
}

export function Form({ onSubmit, children }: { onSubmit: (text: FormText) => void; children: ReactNode }) {
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        onSubmit(textsOf(event.currentTarget));
      }}
    >
      {children}
    </form>
  );
}

export function Field({ label, hint, children }: { label: string; hint?: string; children: ReactNode }) {
  return (
    <label className="field">
      <span>
        {label} {hint && <span className="muted">{hint}</span>}
      </span>
      {children}
    </label>
  );
}

interface DialogProps {
  title: string;
  verb: string;
  onSubmit: (text: FormText) => Promise<unknown>;
  children?: ReactNode;
}

/** A modal form that stays open, with the reason, if its command is refused. */
export function Dialog({ title, verb, onSubmit, onClose, children }: DialogProps & { onClose: () => void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <h2>{title}</h2>
      <Form onSubmit={(text) => action.run(async () => onSubmit(text).then(() => dialog.current?.close()))}>
        {children}
        <Failure error={action.error} />
        <div className="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary" disabled={action.isPending}>
            {verb}
          </button>
        </div>
      </Form>
    </dialog>
  );
}

export function DialogButton({ label, look, ...dialog }: DialogProps & { label?: string; look?: string }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={look} onClick={() => setOpen(true)}>
        {label ?? dialog.verb}
      </button>
      {isOpen && <Dialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}

export function ActionButton({
  action,
  work,
  look,
  children,
}: {
  action: Action;
  work: () => Promise<unknown>;
  look?: string;
  children: ReactNode;
}) {
  return (
    <button type="button" className={look} disabled={action.isPending} onClick={() => action.run(work)}>
      {children}
    </button>
  );
}

/** Takes a file that is dropped on it, or chosen with it. */
export function FilePicker({
  label,
  accept,
  look = 'button',
  onFile,
}: {
  label: string;
  accept?: string;
  look?: string;
  onFile: (file: File) => void;
}) {
  const take = (files: FileList | null) => files?.[0] && onFile(files[0]);
  return (
    <label
      className={`picker ${look}`}
      onDragOver={(event) => event.preventDefault()}
      onDrop={(event) => {
        event.preventDefault();
        take(event.dataTransfer.files);
      }}
    >
      {label}
      <input
        type="file"
        accept={accept}
        onChange={({ currentTarget }) => {
          take(currentTarget.files);
          currentTarget.value = '';
        }}
      />
    </label>
  );
}
