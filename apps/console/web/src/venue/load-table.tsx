import { useId } from 'react';
import type { paths } from '../../generated/api';
import { client, withQuery } from '../api/client';
import { upload } from '../api/upload';
import { useSession } from '../shell/session';
import { ask, CommandButton } from '../ui/dialog';
import { Choice, Field, offerFile, TextField, textsOf } from '../ui/form';
import { counted, figure, words } from '../ui/text';
import { inPageWords } from '../ui/wording';

type Route = paths['/v1/venue/tables/{table}']['post'];
type TableName = Route['parameters']['path']['table'];
type Change = Route['responses'][200]['content']['application/json'];

/** A header and a row or two, to be filled in. */
const EXAMPLES: Record<TableName, string> = {
  products: 'id,kind,currency,multiplier,tick,fee,range\nFDAX,future,EUR,25,0.5,0.50,1%',
  instruments: 'id,product,expiry,right,strike,isin\nFDAX-2030-03,FDAX,2030-03-15,,,',
  members: 'id,clearing,clearedBy,name,lei\nALDER,general,,Alder Ltd,\nDOGWOOD,,ALDER,Dogwood Ltd,',
  margins: 'product,marginParameter,from\nFDAX,250,2030-01-02',
};

const NAMES_SHOWN = 12;

const listed = (ids: string[]): string =>
  ids.length === 0
    ? 'none'
    : ids.slice(0, NAMES_SHOWN).join(', ') +
      (ids.length > NAMES_SHOWN ? ` and ${figure(ids.length - NAMES_SHOWN)} more` : '');

/** Reads a spreadsheet, shows what it would change, and makes the change once that is confirmed. */
export function LoadTable({ table, primary }: { table: TableName; primary?: boolean }) {
  const { hasVenue } = useSession();
  const check = async (form: FormData): Promise<string> => {
    const options = textsOf(form, 'timeZone', 'dateOrder', 'decimal', 'sheet', 'encoding');
    const file = form.get('file') as File;
    const change = await upload<Change>(withQuery(`/v1/venue/tables/${table}`, options), file);
    if (change.requests.length === 0) return `${file.name} changes nothing: the venue has all of it.`;
    confirmChange(file.name, change);
    return '';
  };
  return (
    <CommandButton
      primary={primary}
      label={`Load ${table}`}
      title={`Load ${table} from a spreadsheet`}
      confirm="Check the file"
      send={check}
    >
      <Field label="File" hint="CSV or xlsx. It adds and changes, and removes nothing.">
        <input type="file" name="file" required />
      </Field>
      <p className="row">
        <code>{EXAMPLES[table].replace(/\n.*/s, '').replaceAll(',', ', ')}</code>
        <button
          type="button"
          className="link"
          onClick={() => offerFile(new Blob([`${EXAMPLES[table]}\n`]), `${table}.csv`)}
        >
          Example file
        </button>
      </p>
      {!hasVenue && <TimeZoneField />}
      <details>
        <summary>What the file may leave open</summary>
        <div className="fields">
          <Choice
            optional
            label="Date order"
            name="dateOrder"
            values={{ dmy: 'Day, month, year', mdy: 'Month, day, year' }}
          />
          <Choice optional label="Decimal mark" name="decimal" values={['point', 'comma']} />
          <TextField optional label="Sheet" name="sheet" />
          <TextField optional label="Encoding" name="encoding" />
        </div>
      </details>
    </CommandButton>
  );
}

function confirmChange(name: string, { list, added, changed, dated, notes, requests }: Change): void {
  ask({
    title: `Take the ${list} of ${name}`,
    confirm: 'Change the venue',
    async send() {
      for (const body of requests) await client.PATCH('/v1/venue', { body });
      return `${words(list)}: ${figure(added.length)} new, ${figure(changed.length)} changed.`;
    },
    children: (
      <>
        <p>New: {listed(added)}.</p>
        <p>Changed: {listed(changed)}.</p>
        {dated > 0 && <p>{counted(dated, 'row')} with a date will join the history.</p>}
        {notes.map((note) => (
          <p key={note} className="callout warn">
            {inPageWords(note)}
          </p>
        ))}
      </>
    ),
  });
}

function TimeZoneField() {
  const list = useId();
  return (
    <Field label="Time zone" hint="The venue's. Trading days go by it, and it can never be changed.">
      <input name="timeZone" list={list} required placeholder="Such as Europe/Berlin" />
      <datalist id={list}>
        {Intl.supportedValuesOf('timeZone').map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </Field>
  );
}
