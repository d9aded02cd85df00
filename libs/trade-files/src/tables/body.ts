import type { Reading } from '../options.js';
import { FileProblem, quoted } from '../problems.js';
import type { ColumnFinder } from './columns.js';
import { filled, isFigure, type Row, textOf } from './rows.js';

export const TOTALS =
  /^(?:(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|ergebnis)\b/i;

/** Tells a table's own rows from what else stands beneath its header: totals, titles and other tables. */
export class Body<Field extends string> {
  /** The row that heads another table, while its rows go by. */
  private other: Row | undefined;
  /** A title such as "Cancelled trades". What follows is another table, even under the same header. */
  private isSetApart = false;
  private lastData: Row | undefined;
  private readonly indexes: number[];

  constructor(
    private readonly headers: string[],
    private readonly finder: ColumnFinder<Field>,
    private readonly columns: Map<Field, number[]>,
    private readonly reading: Reading,
  ) {
    this.indexes = [...new Set([...columns.values()].flat())];
  }

  /** A row that is not the table's is counted as passed over. Throws if that cannot be told. */
  owns(row: Row): boolean {
    const kind = row.cells.some(isFigure) ? this.kindWithFigures(row) : this.kindOfWords(row);
    if (kind) this.reading.passOver(kind);
    else this.lastData = row;
    return kind === undefined;
  }

  private kindWithFigures(row: Row): string | undefined {
    const kind = this.kindBySign(row);
    if (kind !== undefined || !this.other) return kind;
    if (this.holdsEssentials(row)) throw secondTable(this.other);
    return OTHER_TABLES;
  }

  private kindOfWords(row: Row): string | undefined {
    const { headers, finder } = this;
    const words = row.cells.map(textOf).filter(Boolean);
    if (headers.every((text, at) => text === textOf(row.cells[at]))) {
      if (!this.isSetApart) this.other = undefined;
      return 'repeated headers';
    }
    const isReordered = words.length > 1 && words.every((word) => headers.includes(word));
    if (isReordered || (this.lastData && finder.namesEssentials(row.cells))) throw secondTable(row);

    const kind = this.kindBySign(row);
    if (kind !== undefined || !finder.hasEssentials) return kind;
    if (!this.lastData)
      return words.some((word) => /\d/.test(word)) ? undefined : 'units and titles under the header';
    const [title = ''] = words;
    if (words.length === 1 && !/^\S*\d/.test(title)) {
      const specs = [...finder.specs.values()];
      this.isSetApart = title.split(/\P{L}+/u).some((word) => specs.some(({ alarm }) => alarm?.test(word)));
      if (this.isSetApart) this.other = row;
      return 'titles and remarks';
    }
    if (isHeading(row, this.lastData)) this.other = row;
    return this.other && OTHER_TABLES;
  }

  private kindBySign({ cells }: Row): string | undefined {
    const first = textOf(cells.find((cell) => textOf(cell) !== ''));
    const isRuled = /^[-=+|:` ]+$/.test(first);
    if (!isRuled && !first.startsWith('#') && !TOTALS.test(first)) return undefined;
    const read = this.indexes.flatMap((index) => filled(cells[index]) ?? []);
    if (isRuled) return read.some((cell) => /\w/.test(textOf(cell))) ? undefined : 'ruled lines';
    // A row that is mostly filled is data, even if it starts with the id #17 or the company Total.
    if (read.length * 2 > this.indexes.length) return undefined;
    return first.startsWith('#') ? 'comments' : 'rows of totals';
  }

  private holdsEssentials({ cells }: Row): boolean {
    return [...this.columns].every(
      ([field, [index = -1]]) => !this.finder.specs.get(field)?.isEssential || isFigure(cells[index]),
    );
  }
}

/** For a row without figures. A row of data that has lost its figures still has names in common with the one before. */
export const isHeading = ({ cells }: Row, before: Row): boolean =>
  cells.filter((cell) => textOf(cell) !== '').length > 2 &&
  !cells.some((cell, index) => textOf(cell) !== '' && textOf(cell) === textOf(before.cells[index]));

const OTHER_TABLES = 'rows of other tables';

function secondTable({ number, cells }: Row): FileProblem {
  const start = quoted(cells.map(textOf).filter(Boolean).join(', '));
  const options = `--rows 1-${number - 1} reads what is above it, and --rows ${number}- what is below`;
  return new FileProblem('ambiguous', `row ${number} starts a table of its own with ${start}; ${options}`);
}
