import { type Figures, overrides } from '#lib/contracts';
import { asDecimal } from '../cells/numbers.js';
import { oneOf } from '../cells/words.js';
import { BadCell } from '../problems.js';
import { textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';

type Figure = keyof Figures;

const { shape } = overrides.omit({ rangeTables: true, rangeClasses: true });

/** Each rulebook figure can have a column of its own name in the products table. */
export const FIGURES = Object.keys(shape) as Figure[];

const takes = (figure: Figure, value: unknown): boolean => shape[figure].safeParse(value).success;

export const NUMERIC_FIGURES = FIGURES.filter((figure) => takes(figure, 1) || takes(figure, '1'));

const yesOrNo = oneOf({ yes: 'y true ja wahr 1', no: 'n false nein falsch 0' });

export const jsonColumn: Column<unknown> = (cell) => {
  try {
    return JSON.parse(textOf(cell)) as unknown;
  } catch {
    return new BadCell('must be JSON, as in the venue file');
  }
};

const windowColumn: Column<unknown> = (cell) => {
  const [, earliest, latest] = /^(\d+) ?(?:-|–|\.\.|to|bis) ?(\d+)$/.exec(textOf(cell)) ?? [];
  if (latest === undefined) return new BadCell('must be seconds such as "5 to 65"');
  return { earliest: Number(earliest), latest: Number(latest) };
};

/** How a cell is read follows from what the figure takes. */
export function figureColumn(figure: Figure, numbers: Column<string> | undefined): Column<unknown> {
  if (numbers) {
    return (cell) => {
      const size = asDecimal(numbers(cell));
      return size instanceof BadCell || takes(figure, '1') ? size : Number(size);
    };
  }
  if (takes(figure, true)) {
    return (cell) => {
      const word = yesOrNo(cell);
      return word instanceof BadCell ? word : word === 'yes';
    };
  }
  if (takes(figure, { earliest: 1, latest: 1 })) return windowColumn;
  return (cell) => (textOf(cell).startsWith('{') ? jsonColumn(cell) : textOf(cell));
}
