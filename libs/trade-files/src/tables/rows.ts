/** A number that the file itself marks as one. Its text has a decimal point, so it is never ambiguous. */
export class Figure {
  constructor(readonly text: string) {}
}

export type Cell = string | Figure;

export const textOf = (cell: Cell | undefined): string =>
  cell instanceof Figure ? cell.text : (cell ?? '').trim();

/** How programs spell an empty cell. `NA` is not among them: it is also a ticker symbol. */
const NO_VALUE = /^(?:null|none|nan|nat|n\/a|#n\/a|#nv|\\n|[-–—]+)$/i;

/** The cell without what surrounds its value, or nothing if it has none. */
export function filled(cell: Cell | undefined): Cell | undefined {
  if (typeof cell !== 'string') return cell;
  // `="007"` is how exports keep a spreadsheet from reading text as a number. A space after a quoted cell leaves its quotes on too.
  const trimmed = cell.trim();
  const text = trimmed.endsWith('"') ? trimmed.replace(/^=?"([^"]*)"$/, '$1') : trimmed;
  return text === '' || NO_VALUE.test(text) ? undefined : text;
}

/** East Asian keyboards type digits and signs in a wide form. */
export const narrowed = (text: string): string =>
  text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'));

/** A number, a date or a time, by its look. Headers and titles are words. */
export const isFigure = (cell: Cell | undefined): boolean =>
  cell instanceof Figure || (cell !== undefined && FIGURE.test(cell));

const FIGURE = /^[^\p{L}\d]{0,8}(?:\p{L}{3}\.? )?\d|\d:\d\d/u;

export interface Row {
  /** As a spreadsheet shows it, from 1. */
  number: number;
  /** A workbook leaves holes for empty cells. */
  cells: (Cell | undefined)[];
  fault?: string;
}

export const isBlank = ({ cells, fault }: Row): boolean =>
  fault === undefined && cells.every((cell) => textOf(cell) === '');

/** The rows of a file in batches, before anything is known about their meaning. */
export interface Grid {
  format: 'csv' | 'xlsx' | 'json-lines';
  delimiter?: string;
  rows: AsyncGenerator<Row[]>;
}

/** How many of a row's cells are headers that the reader is looking for. */
export type HeaderScore = (cells: Row['cells']) => number;

/** The header must be among this many rows that are not blank. */
export const HEADER_WITHIN_ROWS = 100;

/** The first row with the highest score. */
export function bestHeader(rows: Row[], score: HeaderScore): { index: number; score: number } {
  const scores = rows.slice(0, HEADER_WITHIN_ROWS).map(({ cells }) => score(cells));
  const best = Math.max(0, ...scores);
  return { index: scores.indexOf(best), score: best };
}
