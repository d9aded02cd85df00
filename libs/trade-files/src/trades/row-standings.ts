import type { ValueChoices } from '../cells/value-choices.js';
import type { Reading } from '../options.js';
import { quoted } from '../problems.js';
import { type Row, textOf } from '../tables/rows.js';
import type { Source, Table } from '../tables/table.js';
import type { TRADE_VALUES, TradeField } from './fields.js';
import {
  namesATrade,
  type Standing,
  standingOf,
  STANDINGS,
  type StatusKind,
  statusKindOf,
} from './statuses.js';

interface StatusColumn {
  source: Source;
  kind: StatusKind;
  /** For each value in the column; nothing for one that is not understood. */
  meanings: Map<string, Standing | undefined>;
}

const VALUES_NOTED = 5;

/** What each row is, by all the columns that tell. */
export class RowStandings {
  private readonly columns: StatusColumn[];

  constructor(
    private readonly table: Table<TradeField>,
    private readonly choices: ValueChoices<typeof TRADE_VALUES>,
    reading: Reading,
    /** The table has a row for each order, so that a plain status is the order's. */
    private readonly listsOrders: boolean,
  ) {
    const all = table.sourcesOf('status').map((source) => this.columnOf(source));
    this.columns = all.filter((column) => this.tells(column));
    for (const column of all) if (!this.columns.includes(column)) table.forget('status', column.source);

    const others = this.columns.flatMap(({ meanings }) => [...meanings].filter(([, is]) => is === 'other'));
    const [first] = others;
    if (!first) return;
    const values = others.slice(0, VALUES_NOTED).map(([value]) => quoted(value));
    reading.note(
      `Rows marked ${values.join(', ')} were not taken for trades; --value status:VALUE=trade takes them.`,
    );
  }

  /** `isFill`: the row shows a quantity as filled, which the end of its order does not undo. */
  of(row: Row, isFill: boolean): Standing | undefined {
    let standing: Standing = 'trade';
    let isUnderstood = true;
    for (const { source, kind, meanings } of this.columns) {
      const value = textOf(row.cells[source.slot]);
      const isAboutOrder = kind === 'order' && isFill && !this.choices.meaningOf('status', value);
      if (value === '' || isAboutOrder) continue;
      const meaning = meanings.get(value);
      if (meaning === undefined) isUnderstood = false;
      else if (STANDINGS.indexOf(meaning) > STANDINGS.indexOf(standing)) standing = meaning;
    }
    return isUnderstood || standing === 'other' ? standing : undefined;
  }

  /** The row's stage in the life of its trade, such as "confirmed" or "settled". */
  stageOf(row: Row): string | undefined {
    const column = this.columns.find(({ kind }) => kind === 'status');
    return column && textOf(row.cells[column.source.slot]);
  }

  /** Names at once all that the rows have in the first column that is not understood. */
  refuse(rows: readonly Row[]): void {
    for (const { source, meanings } of this.columns) {
      const valueIn = ({ cells }: Row): string => textOf(cells[source.slot]);
      const unknown = rows.filter((row) => valueIn(row) !== '' && meanings.get(valueIn(row)) === undefined);
      if (!unknown[0]) continue;
      const where = { row: unknown[0].number, column: source.reference, headers: this.table.headers };
      throw this.choices.notUnderstood('status', where, [...new Set(unknown.map(valueIn))]);
    }
  }

  private columnOf(source: Source): StatusColumn {
    const isOrders = this.listsOrders && /^stat(?:us|e)$/i.test(source.header);
    const kind = isOrders ? 'order' : (statusKindOf(source.header) ?? 'status');
    const meanings = new Map<string, Standing | undefined>();
    const isSide =
      this.table.sourcesOf('side')[0]?.index === source.index || /side|buy|^b.?s$/i.test(source.header);
    for (const { cells } of this.table.rows) {
      const value = textOf(cells[source.slot]);
      if (value === '' || meanings.has(value)) continue;
      // A side that is not known is that field's to judge, if it is a mere code.
      const isSideCode =
        isSide &&
        (this.choices.meaningOf('side', value) ?? /^(?:.|bid|ask|offer|unknown|undisclosed)$/i.test(value));
      meanings.set(
        value,
        this.choices.meaningOf('status', value) ??
          standingOf(value.slice(0, 200), source.header, kind) ??
          (isSideCode ? 'trade' : this.choices.meaningOf('status', '*')),
      );
    }
    return { source, kind, meanings };
  }

  private tells({ source, kind, meanings }: StatusColumn): boolean {
    if (source.isChosen) return true;
    const all = [...meanings];
    const matters = all.some(([, meaning]) => meaning !== undefined && meaning !== 'trade');
    if (kind === 'flags') return matters;
    if (kind === 'type') return matters || all.some(([value]) => namesATrade(value));
    return kind !== 'event' || all.length > 1 || all.some(([, meaning]) => meaning !== undefined);
  }
}
