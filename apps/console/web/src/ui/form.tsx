import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { request } from '../api/client';
import { notify } from './notices';
import { words } from './text';

export function textOf(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value : '';
}

export const optionalText = (form: FormData, name: string): string | undefined =>
  textOf(form, name).trim() || undefined;

export function Field({ label, hint, children }: { label: string; hint?: string; children: ReactNode }) {
  return (
    <label className="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

export const Reason = ({ label = 'Reason', initial }: { label?: string; initial?: string }) => (
  <Field label={label}>
    <textarea name="reason" rows={3} required defaultValue={initial} />
  </Field>
);

export const Options = ({ values }: { values: readonly string[] }) =>
  values.map((value) => (
    <option key={value} value={value}>
      {words(value)}
    </option>
  ));

export const Failure = ({ error }: { error: Error | null }) =>
  error && (
    <p role="alert" className="callout bad">
      {error.message}
    </p>
  );

interface CommandProps {
  title: string;
  confirm: string;
  /** Gives the sentence that tells the user what was done. */
  send: (form: FormData) => Promise<string>;
  children: ReactNode;
}

/** A modal form for one command. After a refusal it stays open, with what was typed. */
export function CommandDialog({
  title,
  confirm,
  send,
  onClose,
  children,
}: CommandProps & { onClose: () => void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);
  const command = useMutation({
    mutationFn: send,
    onSuccess: (sentence) => {
      notify(sentence);
      dialog.current?.close();
    },
  });
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (!command.isPending) command.mutate(new FormData(event.currentTarget));
        }}
        onKeyDown={(event) => {
          if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) event.currentTarget.requestSubmit();
        }}
      >
        <h2 id={id}>{title}</h2>
        {children}
        <Failure error={command.error} />
        <div className="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary" aria-busy={command.isPending}>
            {confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}

export function CommandButton({
  label,
  primary,
  ...command
}: CommandProps & { label: string; primary?: boolean }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" className={primary ? 'primary' : undefined} onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && <CommandDialog {...command} onClose={() => setOpen(false)} />}
    </>
  );
}

export function offerFile(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** A plain link would not carry the token. */
export function Download({
  address,
  name,
  children,
}: {
  address: string;
  name: string;
  children: ReactNode;
}) {
  const download = useMutation({
    mutationFn: async () => offerFile(await (await request(address)).blob(), name),
    onError: ({ message }) => notify(`Not downloaded. ${message}`),
  });
  return (
    <button type="button" disabled={download.isPending} onClick={() => download.mutate()}>
      {children}
    </button>
  );
}
