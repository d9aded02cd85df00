import type { ValueChoices } from '../cells/value-choices.js';
import { isLobsterMessage } from '../order-logs/lobster.js';
import { FileProblem, flagText, quoted } from '../problems.js';
import { filled, type Row, textOf } from '../tables/rows.js';
import type { Source, Table } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';
import { hasTradeIds } from './column-checks.js';
import { NAMES_A_FILL, type TRADE_VALUES, type TradeField } from './fields.js';

/** What happens to orders. "New" and "amend" are said of trades too. */
const OF_EITHER = /^(?:new|amend(?:ed)?|modif(?:y|ied)|change[d]?|replaced?|insert|neu)$/;
const OF_ORDERS =
  /^(?:a|add(?:ed)?|newo|reme|came|place[d]?|submit(?:ted)?|created?|enter(?:ed)?|ack|(?:new|add|place)order\w*|order(?:new|add|place|creat|accept|enter|entry|submit|cancel|modif|chang|delet|replac|amend)\w*)$/;
const OF_FILLS = /^(?:t|f|trade|fill|filled|partialfill|execution|executed?|match|parf)$/;

const ORDER_LOG = 'it is an order log, which cannot be read as trades (--as order-log reads it)';

interface View {
  rows: readonly Row[];
  place: 'index' | 'slot';
}

/** An order read as a trade would be a trade that never took place. Goes by the sample until the body is read. */
export function refuseOrderLog(table: Table<TradeField>, choices: ValueChoices<typeof TRADE_VALUES>): void {
  if (!table.hasHeader && table.sample.length > 0 && table.sample.every(isLobsterMessage)) {
    throw new FileProblem('order-log', `${ORDER_LOG}: its rows are LOBSTER messages`);
  }
  // Beside a column for the quantity filled, the rows that are no fills show as such.
  if (NAMES_A_FILL.test(plain(table.headerOf('quantity') ?? ''))) return;
  const view: View =
    table.rows.length > 0 ? { rows: table.rows, place: 'slot' } : { rows: table.sample, place: 'index' };
  for (const source of table.sourcesOf('status')) {
    const row = orderEventIn(table, view, source, choices);
    if (!row) continue;
    const value = textOf(row.cells[source[view.place]]);
    const evidence = `row ${row.number} has ${quoted(value)} in the column ${quoted(source.header)}`;
    const remedy = `${flagText('value', `status:${value}=other`)} passes such rows over, and =trade takes them for trades`;
    throw new FileProblem('order-log', `${ORDER_LOG}: ${evidence}; ${remedy}`, table.headers);
  }
}

function orderEventIn(
  table: Table<TradeField>,
  { rows, place }: View,
  source: Source,
  choices: ValueChoices<typeof TRADE_VALUES>,
): Row | undefined {
  const valueIn = ({ cells }: Row): string => textOf(cells[source[place]]);
  const has = ({ cells }: Row, field: TradeField): boolean =>
    filled(cells[table.sourcesOf(field)[0]?.[place] ?? -1]) !== undefined;
  const values = [...new Set(rows.map(valueIn))].filter((value) => !choices.meaningOf('status', value));
  const isSide = /^(?:side|buysell|bs|direction)$/.test(plain(source.header));
  const ofOrders = new Set(values.filter((value) => OF_ORDERS.test(plain(value))));
  const ofEither = new Set(values.filter((value) => OF_EITHER.test(plain(value))));
  const hasFills = values.some((value) => OF_FILLS.test(plain(value)));

  return rows.find((row) => {
    const value = valueIn(row);
    if (isSide || !(ofOrders.has(value) || ofEither.has(value))) return false;
    if ((hasTradeIds(table) && has(row, 'tradeId')) || (has(row, 'buyer') && has(row, 'seller')))
      return false;
    return (
      has(row, 'orderId') ||
      (hasFills && !/amend|modif/i.test(value)) ||
      (ofOrders.has(value) && value.length > 1)
    );
  });
}
