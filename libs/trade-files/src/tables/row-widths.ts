import { type Row, textOf } from './rows.js';

const TOO_LONG = 'has more cells than the header; a value that holds the delimiter needs quotation marks';
const TOO_SHORT = 'has fewer cells than the header and the other rows; is it cut off?';

/** A cell too many or too few moves the others into the wrong columns, where they may still look valid. */
export class RowWidths {
  private readonly namedColumns: number;
  private readonly lastColumnIsOptional: boolean;
  private readonly mayBeShort: boolean;

  constructor(
    private readonly headers: string[],
    sample: readonly Row[],
    note: (sentence: string) => void,
  ) {
    this.namedColumns = headers.findLastIndex((text) => text !== '') + 1;
    const [first, second] = sample.filter(({ cells }) => cells.length < this.namedColumns);
    // Some programs leave out the empty cells at the end of a row. A single short row has more likely lost one.
    this.mayBeShort = second !== undefined;
    if (first && second) {
      const which = `Rows such as ${first.number} and ${second.number}`;
      note(`${which} have fewer cells than the header. Their last cells were taken to be empty.`);
    }
    this.lastColumnIsOptional = sample.some(
      ({ cells }) =>
        cells.length >= this.namedColumns && cells.length <= headers.length && !this.endsFilled(cells),
    );
  }

  /** Why the row cannot be trusted, if it cannot. */
  misfit({ cells }: Row): string | undefined {
    const width = this.headers.length;
    if (cells.length < this.namedColumns) return this.mayBeShort ? undefined : TOO_SHORT;
    if (cells.length <= width) return undefined;
    // A delimiter after the last cell is harmless, unless it may be an empty last cell that was pushed out.
    const isPushedOut = this.lastColumnIsOptional && this.endsFilled(cells);
    return isPushedOut || cells.slice(width).some((cell) => textOf(cell) !== '') ? TOO_LONG : undefined;
  }

  private endsFilled(cells: Row['cells']): boolean {
    return textOf(cells[this.headers.length - 1]) !== '';
  }
}
