import { figure, words } from './text';

/** `steps[0].step.comment: must not be empty`, as the API names a field at fault. */
const FIELD_AT_FAULT =
  /^([a-z]\w*(?:\.\w+|\[\d+\])*): (?=(?:must|is|are|cannot|names|needs|give|the|Invalid|Too) )/;

/** The field that it is compared with. */
const OTHER_FIELD = /(?<=(?:before|after|with) )"(\w+)"/;

export const otherField = (message: string): string | undefined => OTHER_FIELD.exec(message)?.[1];

export const fieldAtFault = (message: string): string | undefined => FIELD_AT_FAULT.exec(message)?.[1];

/** The last name in a field's path. */
export const leafOf = (path: string): string => /(\w+)(\[\d+\])*$/.exec(path)?.[1] ?? path;

/** The readers of files also serve the command line, and name its flags. These are the controls that stand for them. */
const CONTROLS: Record<string, string> = {
  'assume-missing': 'Take members and instruments that the venue lacks',
  as: 'Read as',
  book: 'Book fees and clearing contracts',
  clock: 'Times that are only a number',
  column: 'Columns',
  correct: 'Correct trades that differ',
  'own-orders': "The log has only some members' orders",
  source: 'Source',
  date: 'Date, if missing',
  'date-order': 'Date order',
  decimal: 'Decimal mark',
  encoding: 'Encoding',
  ignore: 'Columns to ignore',
  instrument: 'Instrument, if missing',
  lot: 'Lot size, for fractions',
  range: 'Range of unknown products',
  'repeated-hour': 'Repeated hour',
  rows: 'Rows, if not all',
  sheet: 'Sheet',
  'skip-bad-rows': 'Skip bad rows',
  'time-zone': 'Time zone',
  value: 'What the values mean',
};

function withControls(message: string): string {
  return message
    .replace(/(?<=^|[\s(])--column (\w+)=(?:HEADER\b|(?=[\s;,.]|$))/g, (whole, field: string) =>
      whole.endsWith('=') ? `“Leave unread” for “${words(field)}”` : `“${words(field)}” under “Columns”`,
    )
    .replace(/(?<=^|[\s(])--([a-z]+(?:-[a-z]+)*)/g, (flag, name: string) =>
      Object.hasOwn(CONTROLS, name) ? `“${CONTROLS[name] ?? ''}”` : flag,
    );
}

/** One of the API's sentences, with the names that the page has for fields and options. */
export function inPageWords(
  message: string,
  labelOf: (path: string) => string | undefined = () => undefined,
): string {
  const path = fieldAtFault(message);
  if (path === undefined) return withControls(message);
  const label = labelOf(path) ?? words(leafOf(path));
  const rest = withControls(message.slice(path.length + 2))
    .replace(/a decimal string such as "([^"]*)"/, 'a number such as $1')
    .replace(` to ${Number.MAX_SAFE_INTEGER}`, '')
    .replace(OTHER_FIELD, (quoted, other: string) => (labelOf(other) ? `“${labelOf(other) ?? ''}”` : quoted))
    .replace(/\.?$/, '.');
  return /^(must|is|are|cannot|names|needs) /.test(rest) ? `${label} ${rest}` : `${label}: ${rest}`;
}

/** The readers of files write to follow a file's name. Only a word that is no id gets a capital. */
export const asSentence = (message: string): string =>
  message.replace(/^(?:a|it|no|row|the|this) /, (word) => word.charAt(0).toUpperCase() + word.slice(1));

const MAGNITUDES = [
  [1e12, 'trillion'],
  [1e9, 'billion'],
  [1e6, 'million'],
] as const;

/** Stored alerts give a small chance as `7e-12`. */
export const withPlainChances = (text: string): string =>
  text.replace(/(?<=\bchance\b[^.]* is )\d(?:\.\d+)?e[-+]\d+/g, (chance) => {
    const odds = Number((1 / Number(chance)).toPrecision(2));
    if (odds >= 1e15) return 'less than 1 in 1,000 trillion';
    const [size, name] = MAGNITUDES.find(([least]) => odds >= least) ?? [1, ''];
    return `about 1 in ${figure(odds / size)} ${name}`.trim();
  });
