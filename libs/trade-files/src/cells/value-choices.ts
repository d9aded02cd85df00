import { BadCell, FileProblem, flagText, quoted } from '../problems.js';
import { textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';

const ALL_OTHERS = '*';
const VALUES_SHOWN = 8;
const VALUES_OFFERED = 50;

const keyOf = (value: string): string =>
  value
    .toLowerCase()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();

/** The user's `FIELD:VALUE=MEANING` choices, for fields that have a fixed set of meanings. */
export class ValueChoices<Meanings extends Record<string, readonly string[]>> {
  private readonly chosen = new Map<string, string>();

  constructor(
    private readonly meanings: Meanings,
    choices: readonly string[] = [],
  ) {
    const fields = Object.keys(meanings);
    for (const choice of choices) {
      const [, name = '', value = '', wanted = ''] = /^([^:]*):(.*)=([^=]*)$/s.exec(choice) ?? [];
      const field = fields.find((candidate) => plain(candidate) === plain(name));
      const possible = meanings[field ?? ''];
      const meaning = possible?.find((candidate) => plain(candidate) === plain(wanted));
      if (field === undefined || meaning === undefined) {
        const allowed = possible ? `meanings ${possible.join(', ')}` : `fields ${fields.join(', ')}`;
        const message = `--value ${quoted(choice)} must be FIELD:VALUE=MEANING with one of the ${allowed}`;
        throw new FileProblem('missing-column', message);
      }
      this.chosen.set(`${field}:${keyOf(value)}`, meaning);
    }
  }

  meaningOf<Field extends keyof Meanings & string>(
    field: Field,
    value: string,
  ): Meanings[Field][number] | undefined {
    return this.chosen.get(`${field}:${keyOf(value)}`);
  }

  /** The user's word comes before `known`, and `*` after it. */
  column<Field extends keyof Meanings & string>(
    field: Field,
    known: Column<Meanings[Field][number]>,
  ): Column<Meanings[Field][number]> {
    return (cell) => {
      const meaning = this.meaningOf(field, textOf(cell)) ?? known(cell);
      if (!(meaning instanceof BadCell)) return meaning;
      const advice = `${meaning.reason}; say which with ${this.optionFor(field, textOf(cell))}`;
      return this.meaningOf(field, ALL_OTHERS) ?? new BadCell(advice);
    };
  }

  /** For a field on which the meaning of the whole row depends. */
  notUnderstood(
    field: keyof Meanings & string,
    where: { row: number; column: string; headers: string[] },
    values: string[],
  ): FileProblem {
    const meanings = this.meanings[field] ?? [];
    const shown = values.slice(0, VALUES_SHOWN).map(quoted).join(', ');
    const subject =
      values.length === 1 ? `${shown} is` : `${shown}${values.length > VALUES_SHOWN ? ' and more' : ''} are`;
    const remedy = `say what it means with ${this.optionFor(field, values[0] ?? '')} (${meanings.join(', ')})`;
    return new FileProblem(
      'ambiguous',
      `row ${where.row}, column ${quoted(where.column)}: ${subject} not understood as a ${field}; ${remedy}, ` +
        `or leave the column unread with ${flagText('ignore', where.column)}`,
      where.headers,
      { field, values: values.slice(0, VALUES_OFFERED).map((value) => value.slice(0, 200)), meanings },
    );
  }

  private optionFor(field: string, value: string): string {
    return flagText('value', `${field}:${value.slice(0, 200)}=MEANING`);
  }
}
