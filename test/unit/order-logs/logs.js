import { book } from '../../../apps/cli/src/book/book.js';
import { ofType } from '../../support/replay.js';
import { eventsOf, fileWith } from '../screen/screening.js';

/** Each row is `seconds after 10:00 UTC, event` and then `field=value`, all about FIR unless it says otherwise. */
export function logFile(...rows) {
  const records = rows.map((row) => {
    const [seconds, event, ...fields] = row.split(' ');
    const time = new Date(Date.UTC(2026, 2, 16, 10) + seconds * 1000).toISOString();
    return { time, event, instrument: 'FIR', ...Object.fromEntries(fields.map((field) => field.split('='))) };
  });
  const headers = [...new Set(records.flatMap(Object.keys))];
  const lines = [headers, ...records.map((record) => headers.map((header) => record[header]))];
  return fileWith('orders.csv', lines.map((cells) => cells.join()).join('\n'));
}

export const order = (seconds, id, member, side, quantity, price) =>
  `${seconds} new orderId=${id} member=${member} side=${side} quantity=${quantity} price=${price}`;

export const trade = (seconds, id, buy, sell, quantity, price) =>
  `${seconds} trade tradeId=${id} buyOrderId=${buy} sellOrderId=${sell} quantity=${quantity} price=${price}`;

export async function screenedLog(path, flags = {}) {
  const events = await eventsOf(path, { range: '2%', ...flags });
  const { oddities, notes } = events.at(-1);
  const trades = ofType(events, 'TradeExecuted');
  return {
    events,
    trades,
    deals: trades.map(
      ({ buy, sell, quantity, price }) => `${buy.member} ${quantity}@${price} ${sell.member}`,
    ),
    faults: ofType(events, 'CommandRejected').map(({ line, message }) => `${line}: ${message}`),
    oddities: oddities && Object.fromEntries(oddities.map(({ kind, count }) => [kind, count])),
    notes: notes.join('\n'),
  };
}

export async function bookPrinted(path, flags) {
  let printed = '';
  const spies = [
    jest.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((printed += text) || true)),
    jest.spyOn(console, 'error').mockImplementation(() => undefined),
  ];
  await book(path, flags).finally(() => spies.forEach((spy) => spy.mockRestore()));
  return printed;
}

/** As `line: bids | asks`. */
export async function books(path, flags = {}) {
  const levels = (side) => side.map(({ price, quantity }) => `${quantity}@${price}`).join(' ');
  const lines = (await bookPrinted(path, { ...flags, json: true })).split('\n').filter(Boolean);
  return lines
    .map(JSON.parse)
    .map(({ line, bids, asks }) => `${line}: ${levels(bids)} | ${levels(asks)}`.trim());
}
