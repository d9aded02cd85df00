import type { Side } from '#lib/contracts';
import { ValueChoices } from '../cells/value-choices.js';
import { type ColumnFinder, missingColumn } from '../tables/columns.js';
import { filled, type Grid, type Row, textOf } from '../tables/rows.js';
import { Table } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';
import { peek } from '../text/bytes.js';
import { NAMES_EVENTS, ORDER_VALUES, type OrderField } from './fields.js';
import type { LogItem } from './fill-pairing.js';
import type { ItemBatch, LogReading } from './log-reading.js';
import { eventReader, OrderRows } from './order-rows.js';
import { Recent } from './recent.js';

/** The rows that show how the table writes its numbers and dates. */
const HABIT_ROWS = 2000;

/**
 * Whether the first rows enter, change or cancel orders. A trade file may say "new" and "cancel" of its trades, but
 * those rows have a trade id, both parties or a quantity filled.
 */
export async function isOrderTable(
  grid: Grid,
  finder: ColumnFinder<OrderField>,
  reading: LogReading,
): Promise<boolean> {
  const table = await Table.open(grid, finder, reading);
  const eventOf = eventReader(table, new ValueChoices(ORDER_VALUES, reading.options.value));
  const cell = ({ cells }: Row, field: OrderField) => filled(cells[table.sourcesOf(field)[0]?.index ?? -1]);
  const eventIn = (row: Row): unknown => eventOf(cell(row, 'event') ?? '');
  // A bare "id" may as well be a trade's.
  const hasOrderIds = plain(table.headerOf('orderId') ?? '') !== 'id';
  const ofOrders = table.sample.filter((row) => {
    const event = eventIn(row);
    if (event !== 'new' && event !== 'change' && event !== 'cancel') return false;
    const isFill =
      /[1-9]/.test(textOf(cell(row, 'fillQuantity'))) || (cell(row, 'buyer') && cell(row, 'seller'));
    const hasTradeId = cell(row, 'tradeId') ?? (table.has('fillQuantity') ? undefined : cell(row, 'fillId'));
    return cell(row, 'orderId') !== undefined && !isFill && hasTradeId === undefined;
  });
  const fills = table.sample.filter((row) => eventIn(row) === 'trade');
  const entered = new Set(
    ofOrders.filter((row) => eventIn(row) === 'new').map((row) => textOf(cell(row, 'orderId'))),
  );
  if (NAMES_EVENTS.test(plain(table.headerOf('event') ?? '')) && hasOrderIds)
    return entered.size > 0 || (ofOrders.length > 0 && (fills.length === 0 || table.has('buyOrderId')));
  // A list of orders has a status too, but only one row for each order.
  const later = hasOrderIds ? [...ofOrders, ...fills] : fills;
  return later.some(
    (row) => eventIn(row) !== 'new' && entered.has(textOf(cell(row, 'orderId') ?? cell(row, 'buyOrderId'))),
  );
}

export async function* tableItems(
  grid: Grid,
  finder: ColumnFinder<OrderField>,
  reading: LogReading,
): AsyncGenerator<ItemBatch> {
  const choices = new ValueChoices(ORDER_VALUES, reading.options.value);
  const sides = new Recent<Side>();
  for await (const section of sectionsOf(grid)) {
    const table = await Table.open(section, finder, reading);
    checkColumns(table);
    reading.columns = table.mapping;
    reading.carriesRequests ||= table.has('requestId');
    const { head, all } = await peek(table.batches(), HABIT_ROWS);
    table.rows.push(...head.flat().slice(0, HABIT_ROWS));
    const rows = new OrderRows(table, section, choices, reading, sides);
    for await (const batch of all) {
      const items: LogItem[] = [];
      for (const row of batch) {
        const item = rows.read(row);
        if (item) items.push(item);
      }
      yield { items, faults: table.faults.splice(0) };
    }
    reading.unreadColumns = table.reportUnread();
  }
}

function checkColumns(table: Table<OrderField>): void {
  const missing = (['time', 'event'] as const).find((field) => !table.has(field));
  if (missing)
    throw missingColumn(
      `no column gives each row's ${missing}; name it with --column ${missing}=HEADER`,
      table.headers,
    );
}

/** JSON Lines get a new header wherever their keys grow. Each starts a table whose columns are chosen anew. */
async function* sectionsOf(grid: Grid): AsyncGenerator<Grid> {
  let next = await grid.rows.next();
  async function* section(): AsyncGenerator<Row[]> {
    while (!next.done) {
      yield next.value;
      next = await grid.rows.next();
      if (!next.done && next.value[0]?.number === 0) return;
    }
  }
  while (!next.done) yield { ...grid, rows: section() };
}
