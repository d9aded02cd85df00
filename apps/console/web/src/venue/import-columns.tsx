import type { UnknownValues } from '../api/client';
import { Field, Options } from '../ui/form';
import { words } from '../ui/text';
import type { Editing } from './import-mapping';

const MAIN_FIELDS = ['tradeId', 'time', 'date', 'instrument', 'price', 'quantity', 'buyer', 'seller'];
const SIDE_DETAILS = ['Trader', 'Account', 'Owner', 'OrderId', 'EnteredAt', 'OpenClose'];
const FURTHER_FIELDS = [
  ...['status', 'originalTradeId', 'matchId', 'zone'],
  ...['product', 'expiry', 'right', 'strike', 'series', 'currency'],
  ...['buy', 'sell'].flatMap((side) => SIDE_DETAILS.map((detail) => side + detail)),
  ...['side', 'member', 'counterparty', 'trader', 'account', 'owner', 'orderId', 'enteredAt', 'openClose'],
];

const LOG_FIELDS = ['time', 'date', 'event', 'instrument', 'orderId', 'side', 'price', 'quantity', 'member'];
const FURTHER_LOG_FIELDS = [
  ...['trader', 'account', 'owner', 'orderType', 'restriction', 'smpId', 'reason', 'product', 'phase'],
  ...[
    'tradeId',
    'buyOrderId',
    'sellOrderId',
    'buyer',
    'seller',
    'aggressor',
    'origin',
    'requestId',
    'counterparty',
  ],
];

const isAbout = (field: string, choice: string): boolean =>
  choice.replace(/=.*|[\W_]/gs, '').toLowerCase() === field.toLowerCase();

export interface FoundColumns {
  headers: string[];
  columns?: Record<string, string>;
  kind?: 'trades' | 'order-log';
}

export function ColumnMapping({ headers, columns = {}, kind, mapping, onChange }: FoundColumns & Editing) {
  const { column = [], ignore = [] } = mapping;
  // A header that is missing or comes twice is named by its position.
  const names = headers.map((header, index) =>
    header !== '' && headers.indexOf(header) === headers.lastIndexOf(header) ? header : `#${index + 1}`,
  );
  const labelOf = (name: string) => {
    const header = headers[names.indexOf(name)] ?? name;
    return header === name ? name : `${name} ${header}`;
  };

  const isLog = kind === 'order-log';
  const select = (field: string) => {
    const chosen = column.findLast((choice) => isAbout(field, choice))?.replace(/^[^=]*=/, '');
    const choose = (choice: string) =>
      onChange({
        ...mapping,
        column: [...column.filter((other) => !isAbout(field, other)), choice].filter(Boolean),
      });
    return (
      <Field key={field} label={words(field)}>
        <select
          value={chosen === undefined ? '' : `${field}=${chosen}`}
          onChange={({ target }) => choose(target.value)}
        >
          <option value="">
            {columns[field] === undefined || chosen !== undefined ? 'Automatic' : `${columns[field]} (found)`}
          </option>
          {[...new Set([...names, ...(chosen ? [chosen] : [])])].map((name) => (
            <option key={name} value={`${field}=${name}`}>
              {labelOf(name)}
            </option>
          ))}
          <option value={`${field}=`}>Leave unread</option>
        </select>
      </Field>
    );
  };
  const toggle = (name: string) =>
    onChange({
      ...mapping,
      ignore: ignore.includes(name) ? ignore.filter((other) => other !== name) : [...ignore, name],
    });

  return (
    <fieldset className="stack">
      <legend>Columns</legend>
      <div className="fields">{(isLog ? LOG_FIELDS : MAIN_FIELDS).map(select)}</div>
      <details>
        <summary>
          Further fields{!isLog && ': status, series, traders, owners, and files with one row for each side'}
        </summary>
        <div className="fields">{(isLog ? FURTHER_LOG_FIELDS : FURTHER_FIELDS).map(select)}</div>
      </details>
      <details>
        <summary>Columns to ignore{ignore.length > 0 && `: ${ignore.join(', ')}`}</summary>
        <div className="row loose">
          {[...new Set([...names, ...ignore])].map((name) => (
            <label key={name} className="check">
              <input type="checkbox" checked={ignore.includes(name)} onChange={() => toggle(name)} />{' '}
              {labelOf(name)}
            </label>
          ))}
        </div>
      </details>
    </fieldset>
  );
}

/** The values that the server has asked about, and those that a saved mapping explains. */
export function ValueMapping({ asked, mapping, onChange }: { asked: UnknownValues[] } & Editing) {
  const { value = [] } = mapping;
  const subjectOf = (choice: string) => choice.slice(0, choice.lastIndexOf('='));
  const chosen = new Map(
    value.map((choice) => [subjectOf(choice), choice.slice(subjectOf(choice).length + 1)]),
  );
  const offers = new Map([
    ...[...chosen].map(([subject, meaning]): [string, string[]] => [subject, [meaning]]),
    ...asked.flatMap(({ field, values, meanings }) =>
      values.map((one): [string, string[]] => [`${field}:${one}`, meanings]),
    ),
  ]);
  const choose = (subject: string, meaning: string) => {
    const others = value.filter((choice) => subjectOf(choice) !== subject);
    onChange({ ...mapping, value: meaning ? [...others, `${subject}=${meaning}`] : others });
  };
  if (offers.size === 0) return null;
  return (
    <fieldset className="stack">
      <legend>What the values mean</legend>
      <div className="fields">
        {[...offers.keys()].sort().map((subject) => (
          <Field
            key={subject}
            label={subject.replace(
              /^(\w+):(.*)/s,
              (_, field: string, text: string) => `${words(field)} “${text}”`,
            )}
          >
            <select
              value={chosen.get(subject) ?? ''}
              onChange={({ target }) => choose(subject, target.value)}
            >
              <option value="">Not said</option>
              <Options values={offers.get(subject) ?? []} />
            </select>
          </Field>
        ))}
      </div>
    </fieldset>
  );
}
