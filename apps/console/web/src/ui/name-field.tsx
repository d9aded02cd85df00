import { useEffect, useId, useRef, useState } from 'react';
import { type NameKind, type Names, useNames } from '../api/names';
import { Field } from './form';
import { nameMeant, namesLike } from './name-matching';
import { words } from './text';

const SUGGESTED = 50;
const GUESSED = 3;

export const isUnknown = (text: string, names: Names | undefined): names is Names =>
  text.trim() !== '' && names?.isWhole === true && nameMeant(text, names.all) === undefined;

export const noSuch = (kind: NameKind, text: string): string =>
  `There is no ${kind} “${text.trim()}” at this venue.`;

export const Suggestions = ({ id, text, names }: { id: string; text: string; names?: Names }) => (
  <datalist id={id}>
    {namesLike(text, names?.all ?? [], SUGGESTED).map((name) => (
      <option key={name} value={name} />
    ))}
  </datalist>
);

export function Guesses({
  text,
  names,
  onPick,
}: {
  text: string;
  names: Names;
  onPick: (name: string) => void;
}) {
  const guesses = namesLike(text, names.all, GUESSED);
  return (
    guesses.length > 0 && (
      <>
        Did you mean{' '}
        {guesses.map((name, place) => (
          <span key={name}>
            {place > 0 && ' or '}
            <button type="button" className="link" onClick={() => onPick(name)}>
              {name}
            </button>
          </span>
        ))}
        ?
      </>
    )
  );
}

interface NameFieldProps {
  kind: NameKind;
  name?: string;
  label?: string;
  hint?: string;
  initial?: string;
  optional?: boolean;
  /** Lets an unknown name through, once the user has ticked this sentence. */
  whenNew?: string;
  onChange?: (name: string) => void;
}

/** The one way to name a member, product, instrument, assignee or investigation in a form. */
export function NameField({
  kind,
  name = kind,
  label,
  hint,
  initial = '',
  optional,
  whenNew,
  onChange,
}: NameFieldProps) {
  const names = useNames(kind);
  const [text, setText] = useState(initial);
  const meant = nameMeant(text, names?.all ?? []) ?? text.trim();
  const isRefused = isUnknown(text, names) && whenNew === undefined;
  const list = useId();
  const input = useRef<HTMLInputElement>(null);
  useEffect(
    () => input.current?.setCustomValidity(isRefused ? noSuch(kind, text) : ''),
    [isRefused, kind, text],
  );
  useEffect(() => onChange?.(meant), [meant, onChange]);
  return (
    <div className="field">
      <Field label={label ?? words(kind)} hint={hint}>
        <input
          ref={input}
          list={list}
          value={text}
          required={!optional}
          pattern=".*\S.*"
          autoComplete="off"
          onChange={({ target }) => setText(target.value)}
          onBlur={() => setText(meant)}
        />
        <input type="hidden" name={name} value={meant} />
      </Field>
      <Suggestions id={list} text={text} names={names} />
      {isUnknown(text, names) && (
        <>
          <small>
            {noSuch(kind, text)} <Guesses text={text} names={names} onPick={setText} />
          </small>
          {whenNew && (
            <label className="check">
              <input type="checkbox" required /> {whenNew}
            </label>
          )}
        </>
      )}
    </div>
  );
}
