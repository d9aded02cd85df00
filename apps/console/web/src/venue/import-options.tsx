import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useSession } from '../shell/session';
import { Failure } from '../ui/failure';
import { Choice, Field, offerFile } from '../ui/form';
import { NameField } from '../ui/name-field';
import { type Editing, mappingIn, type Setting, withoutBlanks } from './import-mapping';

const CLOCKS = {
  hhmm: 'HHMM',
  hhmmss: 'HHMMSS',
  hhmmsscc: 'HHMMSS and hundredths',
  hhmmssmmm: 'HHMMSS and milliseconds',
  hhmmssmicros: 'HHMMSS and microseconds',
  hhmmssnanos: 'HHMMSS and nanoseconds',
  seconds: 'Seconds since midnight',
  millis: 'Milliseconds since midnight',
  micros: 'Microseconds since midnight',
  nanos: 'Nanoseconds since midnight',
  spreadsheet: "A spreadsheet's days",
};

const Flag = ({ name, children }: { name: string; children: ReactNode }) => (
  <label className="check">
    <input type="checkbox" name={name} value="true" /> {children}
  </label>
);

/** What belongs to the mapping is held in it. The inputs with a name are about this one file. */
export function ReadingOptions({ mapping, onChange }: Editing) {
  const { zoneName } = useSession();
  const bound = (setting: Setting) => ({
    value: mapping[setting] ?? '',
    onChange: ({ target }: { target: { value: string } }) =>
      onChange({ ...mapping, [setting]: target.value }),
  });
  const text = (setting: Setting, label: string, placeholder?: string) => (
    <Field label={label}>
      <input placeholder={placeholder} {...bound(setting)} />
    </Field>
  );
  const choice = (setting: Setting, label: string, options: Record<string, string>) => (
    <Field label={label}>
      <select {...bound(setting)}>
        {Object.entries({ '': 'From the file', ...options }).map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
    </Field>
  );
  return (
    <fieldset className="stack">
      <legend>What the file may leave open</legend>
      <div className="fields">
        {text('timeZone', 'Time zone', `Such as ${zoneName}`)}
        {choice('dateOrder', 'Date order', {
          dmy: 'Day, month, year',
          mdy: 'Month, day, year',
          ymd: 'Year, month, day',
        })}
        {choice('clock', 'Times that are only a number', CLOCKS)}
        {choice('repeatedHour', 'Repeated hour', { first: 'The first', second: 'The second' })}
        {choice('decimal', 'Decimal mark', { point: 'Point', comma: 'Comma' })}
        {text('lot', 'Lot size, for fractions', 'Such as 0.001')}
        {text('encoding', 'Encoding', 'From the file')}
        {text('sheet', 'Sheet')}
        <Field label="Rows, if not all">
          <input name="rows" placeholder="Such as 1-40" />
        </Field>
        <Field label="Date, if missing">
          <input name="date" type="date" />
        </Field>
        <Field label="Instrument, if missing">
          <input name="instrument" />
        </Field>
        <Field label="Range of unknown products">
          <input name="range" placeholder="Such as 2%" />
        </Field>
        <Choice
          optional
          label="Read as"
          name="as"
          values={{ trades: 'A trade file', 'order-log': 'An order log' }}
        />
        <NameField optional kind="source" whenNew="File it under this name" />
      </div>
      <div className="row loose">
        <Flag name="assumeMissing">Take members and instruments that the venue lacks</Flag>
        <Flag name="skipBadRows">Skip bad rows</Flag>
        <Flag name="book">Book fees and clearing contracts</Flag>
        <Flag name="correct">Correct trades that differ</Flag>
        <Flag name="ownOrders">The log has only some members' orders</Flag>
      </div>
    </fieldset>
  );
}

export function LoadMapping({ onChange }: Pick<Editing, 'onChange'>) {
  const loading = useMutation({ mutationFn: mappingIn, onSuccess: (mapping) => onChange(mapping) });
  return (
    <div className="stack">
      <Field label="Saved mapping" hint="Optional. Saved on this page, or by the command line.">
        <input
          type="file"
          accept=".json,application/json"
          onChange={({ target }) => (target.files?.[0] ? loading.mutate(target.files[0]) : onChange({}))}
        />
      </Field>
      <Failure error={loading.error} />
    </div>
  );
}

export function SaveMapping({ mapping }: Pick<Editing, 'mapping'>) {
  const given = withoutBlanks(mapping);
  const save = () => offerFile(new Blob([`${JSON.stringify(given, null, 2)}\n`]), 'mapping.json');
  return (
    <button type="button" disabled={Object.keys(given).length === 0} onClick={save}>
      Save mapping
    </button>
  );
}
