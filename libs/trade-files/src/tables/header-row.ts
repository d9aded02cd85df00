import type { ColumnFinder } from './columns.js';
import { bestHeader, HEADER_WITHIN_ROWS, isFigure, type Row, textOf } from './rows.js';

const widthOf = ({ cells }: Row): number => cells.filter((cell) => textOf(cell) !== '').length;

/** Data frames that have no names for their columns number them. */
const isNumbering = ({ cells }: Row): boolean =>
  cells
    .map(textOf)
    .filter(Boolean)
    .every((text, at) => text === String(at));

const isData = (row: Row): boolean => row.cells.filter(isFigure).length >= 2 && !isNumbering(row);

/**
 * The first row that names all that is essential, else the one with the most known headers, else the row of words
 * above the first data. Where the data has none above it, `first` is the row at which it starts.
 */
export function headerAmong<Field extends string>(
  all: readonly Row[],
  finder: ColumnFinder<Field>,
): { header: Row } | { first: Row } | undefined {
  const rows = all.slice(0, HEADER_WITHIN_ROWS);
  const complete = rows.find(({ cells }) => finder.namesEssentials(cells));
  if (complete) return { header: complete };
  const known = bestHeader(rows, finder.score);
  const widest = Math.max(...rows.map(widthOf));
  const wide = rows.filter((row) => widthOf(row) * 2 > widest);
  const header = known.score > 1 ? rows[known.index] : wide[Math.max(wide.findIndex(isData) - 1, 0)];
  return header && (known.score <= 1 && isData(header) ? { first: header } : { header });
}
