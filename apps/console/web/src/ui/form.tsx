import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { TimeZone } from '#lib/values';
import { request } from '../api/client';
import { useSession } from '../shell/session';
import { notify } from './notices';
import { words } from './text';
import { inPageWords } from './wording';

export function textOf(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value : '';
}

export const optionalText = (form: FormData, name: string): string | undefined =>
  textOf(form, name).trim() || undefined;

export const textsOf = <Name extends string>(form: FormData, ...names: Name[]): Record<Name, string> =>
  Object.fromEntries(names.map((name) => [name, textOf(form, name)])) as Record<Name, string>;

export const optionalTexts = <Name extends string>(
  form: FormData,
  ...names: Name[]
): Partial<Record<Name, string>> =>
  Object.fromEntries(names.map((name) => [name, optionalText(form, name)])) as Partial<Record<Name, string>>;

export function Field({ label, hint, children }: { label: string; hint?: string; children: ReactNode }) {
  return (
    <label className="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

/** Give each control the name of its field in the API, so that an error can point at it. */
export const Reason = ({
  label = 'Reason',
  name = 'reason',
  initial,
}: {
  label?: string;
  name?: string;
  initial?: string;
}) => (
  <Field label={label}>
    <textarea name={name} rows={3} required defaultValue={initial} />
  </Field>
);

/** The API's names, or each with a label of its own. */
export type Values = readonly string[] | Record<string, string>;

export const Options = ({ values }: { values: Values }) =>
  Object.entries(values).map(([key, text]) => (
    <option key={key} value={Array.isArray(values) ? text : key}>
      {Array.isArray(values) ? words(text) : text}
    </option>
  ));

interface ControlProps {
  label: string;
  name: string;
  hint?: string;
  initial?: string;
  optional?: boolean;
}

export const TextField = ({
  label,
  name,
  hint,
  initial,
  optional,
  type,
  isFigure,
}: ControlProps & { type?: 'date' | 'number'; isFigure?: boolean }) => (
  <Field label={label} hint={hint}>
    <input
      name={name}
      type={type}
      required={!optional}
      defaultValue={initial}
      inputMode={isFigure ? 'decimal' : undefined}
      autoComplete="off"
    />
  </Field>
);

/** Starts empty unless told otherwise, so that nothing is decided by default. */
export const Choice = ({
  label,
  name,
  hint,
  initial = '',
  optional,
  values,
  onChange,
}: ControlProps & { values: Values; onChange?: (value: string) => void }) => (
  <Field label={label} hint={hint}>
    <select
      name={name}
      required={!optional}
      defaultValue={initial}
      onChange={({ target }) => onChange?.(target.value)}
    >
      {(initial === '' || optional) && <option value="">{optional ? 'Not said' : 'Choose…'}</option>}
      <Options values={values} />
    </select>
  </Field>
);

/** A day and a time of day in the venue's zone, read with `momentIn`. */
export function Moment({
  name,
  label,
  hint,
  optional,
}: {
  name: string;
  label: string;
  hint?: string;
  optional?: boolean;
}) {
  const { zoneName } = useSession();
  return (
    <Field label={label} hint={`In ${zoneName}. ${hint ?? ''}`}>
      <input name={name} type="datetime-local" step={1} required={!optional} />
    </Field>
  );
}

export function momentIn(form: FormData, name: string, zone: TimeZone): string | undefined {
  const [day, time] = textOf(form, name).split('T');
  return day ? zone.instantAt(day, time) : undefined;
}

/** A new id for what a form creates. It serves every retry of that form. */
export function FreshId({ name, prefix }: { name: string; prefix: string }) {
  const [[random = 0]] = useState(() => crypto.getRandomValues(new Uint32Array(1)));
  return (
    <input
      type="hidden"
      name={name}
      value={`${prefix}-${random.toString(36).toUpperCase().padStart(7, '0')}`}
    />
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
    onError: ({ message }) => notify(`Not downloaded. ${inPageWords(message)}`),
  });
  return (
    <button type="button" disabled={download.isPending} onClick={() => download.mutate()}>
      {children}
    </button>
  );
}
