import { type ReactNode, useEffect, useId, useState } from 'react';
import { type NameKind, useIsNowhere, useNames } from '../api/names';
import { useFilters } from '../shell/address';
import { useMember, useSession } from '../shell/session';
import { Field, Options, type Values } from './form';
import { Guesses, isUnknown, noSuch, Suggestions } from './name-field';
import { nameMeant } from './name-matching';
import { words } from './text';
import { periodOf } from './time';

interface FilterProps {
  name: string;
  label: string;
  /** What holds while the address says nothing. */
  initial?: string;
}

interface TextFilterProps extends FilterProps {
  type?: 'date';
  suggest?: (list: string, text: string) => ReactNode;
  tidy?: (text: string) => string;
}

/** Takes effect on Enter or on leaving the field, not with every key. */
export function TextFilter({ name, label, initial = '', type, suggest, tidy }: TextFilterProps) {
  const [filters, change] = useFilters();
  const value = filters[name] ?? initial;
  const [typed, setTyped] = useState<string>();
  const list = useId();
  const commit = (text = typed): void => {
    setTyped(undefined);
    const tidied = text === undefined ? value : (tidy?.(text) ?? text.trim());
    if (tidied !== value) change({ [name]: tidied });
  };
  return (
    <Field label={label}>
      <input
        name={name}
        type={type}
        list={suggest && list}
        value={typed ?? value}
        autoComplete="off"
        onBlur={() => commit()}
        onKeyDown={(event) => event.key === 'Enter' && commit()}
        // A pick among the suggestions is no typing.
        onChange={({ target, nativeEvent }) =>
          nativeEvent instanceof InputEvent || type ? setTyped(target.value) : commit(target.value)
        }
      />
      {suggest?.(list, typed ?? '')}
    </Field>
  );
}

/**
 * The one way to filter by a member, product, instrument, assignee or investigation. An unknown name is said to be
 * so, and still filters: a file may have brought names that the venue lacks.
 */
export function NameFilter({
  kind,
  name = kind,
  label = words(kind),
  initial,
}: Partial<FilterProps> & { kind: NameKind }) {
  const names = useNames(kind);
  const [{ [name]: given = '' }, change] = useFilters();
  const tidy = (text: string): string => nameMeant(text, names?.all ?? []) ?? text.trim();
  const meant = tidy(given);
  const isNowhere = useIsNowhere(kind, given, isUnknown(given, names));
  useEffect(() => {
    if (meant !== given) change({ [name]: meant }, { replace: true });
  });
  return (
    <>
      <TextFilter
        {...{ name, label, initial, tidy }}
        suggest={(list, text) => <Suggestions id={list} text={text} names={names} />}
      />
      {isNowhere && names && (
        <p role="status" className="callout warn unknown-name">
          {noSuch(kind, given)}{' '}
          <Guesses text={given} names={names} onPick={(one) => change({ [name]: one })} />
        </p>
      )}
    </>
  );
}

type Preset = Pick<FilterProps, 'initial'>;

/** A member sees only its own business, and gets no such filter. */
export const MemberFilter = (preset: Preset) => !useMember() && <NameFilter kind="member" {...preset} />;
export const ProductFilter = (preset: Preset) => <NameFilter kind="product" {...preset} />;
export const InstrumentFilter = (preset: Preset) => <NameFilter kind="instrument" {...preset} />;

export const PeriodFilter = () => (
  <>
    <TextFilter name="firstDay" label="First day" type="date" />
    <TextFilter name="lastDay" label="Last day" type="date" />
  </>
);

/** What `PeriodFilter` says, as the API's `from` and `to`. */
export function usePeriod() {
  const [{ firstDay, lastDay }] = useFilters();
  return periodOf(useSession().zone, firstDay, lastDay);
}

export function ChoiceFilter({
  name,
  label,
  values,
  any = 'Any',
}: FilterProps & { values: Values; any?: string }) {
  const [filters, change] = useFilters();
  return (
    <Field label={label}>
      <select
        name={name}
        value={filters[name] ?? ''}
        onChange={({ target }) => change({ [name]: target.value })}
      >
        <option value="">{any}</option>
        <Options values={values} />
      </select>
    </Field>
  );
}
