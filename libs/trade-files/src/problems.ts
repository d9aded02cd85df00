import { countText, LIMITS } from './limits.js';

export type ProblemCode = 'unreadable-file' | 'past-limit' | 'missing-column' | 'ambiguous' | 'order-log';

/** Values of a field that are not understood, and what each could be said to mean. */
export interface UnknownValues {
  field: string;
  values: string[];
  meanings: readonly string[];
}

/** Why a file cannot be read at all. The message names the cause, and the option that helps if there is one. */
export class FileProblem extends Error {
  constructor(
    readonly code: ProblemCode,
    message: string,
    /** The table's headers, so that a form can offer them when a column is missing. */
    readonly headers?: readonly string[],
    readonly unknown?: UnknownValues,
  ) {
    super(message);
  }
}

/** Why one row cannot be read. The other rows still are. */
export interface RowFault {
  /** Only where several files are read together. */
  file?: string;
  row: number;
  column?: string;
  message: string;
}

/** Why one cell cannot be read, as the end of a sentence that starts with its value. */
export class BadCell {
  constructor(
    readonly reason: string,
    /** The cell has two readings. An option settles that for the whole file, so reading stops. */
    readonly isAmbiguous = false,
  ) {}
}

export const faultText = ({ file, row, column, message }: RowFault): string =>
  `${file === undefined ? '' : `${file}, `}row ${row}${column === undefined ? '' : `, column ${quoted(column)}`}: ${message}`;

/** Text from a file, short and with nothing in it that a terminal would act on. */
export const quoted = (text: string): string =>
  `"${(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(/[\p{Cc}\p{Cs}]/gu, '?')}"`;

/** An option as it can be pasted into a shell, whatever the file's text in it holds. */
export function flagText(flag: string, value: string): string {
  const text = value.replace(/[\p{Cc}\p{Cs}]/gu, ' ');
  return `--${flag} ${/^\w[\w=:./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`}`;
}

export function checkRowCount(rows: number, limit: number = LIMITS.rows): void {
  if (rows <= limit) return;
  throw new FileProblem('past-limit', `it has more than ${countText(limit)} rows; split it by day`);
}

export const lineTooLong = (line: number): FileProblem =>
  new FileProblem(
    'past-limit',
    `line ${line} is longer than the limit of ${countText(LIMITS.lineCharacters)} characters`,
  );

export const tooManyColumns = (row: number): FileProblem =>
  new FileProblem('past-limit', `row ${row} has more than ${countText(LIMITS.columns)} columns`);
