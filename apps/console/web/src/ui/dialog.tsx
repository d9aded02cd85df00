import { useMutation, useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useId, useRef, useState, useSyncExternalStore } from 'react';
import { Failure } from './failure';
import { notify } from './notices';
import { Sentence } from './time';

/** What a command is about. The dialog keeps reading it, and sends nothing over a change that the user has not seen. */
export interface Subject<State> {
  /** As the page showed it. */
  seen: State;
  read: () => Promise<State>;
  /** What the user's decision rests on, by label. */
  facts: (state: State) => Record<string, string | undefined>;
  /** Why the command no longer makes sense, if it does not. */
  obstacle?: (state: State) => string | false | undefined;
}

export interface Question<State = undefined> {
  title: string;
  confirm: string;
  subject?: Subject<State>;
  /** Gets the subject as the user last saw it. Gives the sentence that says what was done. */
  send: (form: FormData, state: State) => Promise<string>;
  /** Fixed when the dialog opens, like all else here: a field with state of its own must be a component. */
  children?: ReactNode;
}

let asked: { key: number; question: Question<unknown> } | undefined;
let askedSoFar = 0;
const listeners = new Set<() => void>();

function show(next: typeof asked): void {
  asked = next;
  for (const listener of listeners) listener();
}

/** Opens a modal form. It lives outside the page, so it keeps its target, meaning and text whatever becomes of that. */
export function ask<State = undefined>(question: Question<State>): void {
  show({ key: ++askedSoFar, question: question as Question<unknown> });
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function Dialogs() {
  const open = useSyncExternalStore(subscribe, () => asked);
  const close = () => open === asked && show(undefined);
  return open && <Dialog key={open.key} {...open.question} onClose={close} />;
}

export function CommandButton<State = undefined>({
  label,
  primary,
  ...question
}: Question<State> & { label: string; primary?: boolean }) {
  return (
    <button type="button" className={primary ? 'primary' : undefined} onClick={() => ask(question)}>
      {label}
    </button>
  );
}

interface Change {
  name: string;
  before?: string;
  now?: string;
}

function changesBetween<State>({ facts }: Subject<State>, one: State, other: State): Change[] {
  const [before, now] = [facts(one), facts(other)];
  return Object.keys({ ...before, ...now })
    .filter((name) => before[name] !== now[name])
    .map((name) => ({ name, before: before[name], now: now[name] }));
}

function Dialog({
  title,
  confirm,
  subject,
  send,
  onClose,
  children,
}: Question<unknown> & { onClose: () => void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);

  const [accepted, accept] = useState(subject?.seen);
  const latest = useQuery({
    queryKey: ['subject of a dialog', id],
    queryFn: () => subject?.read(),
    enabled: subject !== undefined,
    gcTime: 0,
  });
  const state = latest.data ?? accepted;
  const changes = subject ? changesBetween(subject, accepted, state) : [];
  const obstacle = subject?.obstacle?.(state);

  const command = useMutation({
    async mutationFn(form: FormData): Promise<string> {
      if (!subject) return send(form, undefined);
      const { data: now } = await latest.refetch({ throwOnError: true });
      if (subject.obstacle?.(now) || changesBetween(subject, accepted, now).length > 0)
        throw new Error('Nothing was sent, because of what has changed.');
      return send(form, now);
    },
    onSuccess(sentence) {
      notify(sentence);
      dialog.current?.close();
    },
  });
  const goOn = (): void => {
    accept(state);
    command.reset();
  };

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
        <div role="status" className="news">
          {!command.isPending && (changes.length > 0 || obstacle) && (
            <div className="callout warn stack">
              <Changes changes={changes} />
              {obstacle ? (
                <strong>{obstacle}</strong>
              ) : (
                <button type="button" onClick={goOn}>
                  I have seen this
                </button>
              )}
            </div>
          )}
        </div>
        <Failure error={command.error} />
        <div className="row end">
          {command.isPending && <span className="quiet gap">Waiting for the answer…</span>}
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary" aria-busy={command.isPending} disabled={Boolean(obstacle)}>
            {confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}

const Changes = ({ changes }: { changes: Change[] }) =>
  changes.length > 0 && (
    <div>
      <strong>Changed since you began</strong>
      <ul className="changes" tabIndex={0}>
        {changes.map(({ name, before, now }) => (
          <li key={name}>
            {name}:{' '}
            {before !== undefined && (
              <>
                <Sentence text={before} /> →{' '}
              </>
            )}
            <Sentence text={now ?? 'none'} />
          </li>
        ))}
      </ul>
    </div>
  );
