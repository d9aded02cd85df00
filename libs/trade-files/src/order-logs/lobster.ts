import { opposite, type Side } from '#lib/contracts';
import { decimal, isDay, zeroPadded } from '#lib/values';
import { asDecimal, asQuantity } from '../cells/numbers.js';
import { TimeReader } from '../cells/times.js';
import { asId, remembering } from '../cells/words.js';
import { FileProblem } from '../problems.js';
import { type Row, textOf } from '../tables/rows.js';
import { UNNAMED_INSTRUMENT } from '../trades/as-command.js';
import type { LogItem } from './fill-pairing.js';
import { BadRow, checked, type FixedLayout } from './fixed-layouts.js';
import type { LogReading } from './log-reading.js';

/** Seconds after midnight, type, order id, size, price, the side as 1 or -1, and in some files the member. */
const MESSAGE = /^(\d{1,5})(?:\.(\d+))?,([1-7]),(-?\d+),(\d+),(-?\d+),(-?1)(?:,(\w*))?$/;
const FILE_NAME = /^([^_]+)_(\d{4}-\d\d-\d\d)_/;
const NASDAQ = 'America/New_York';
const PRICE_FACTOR = 10_000;

const messageIn = ({ cells }: Row) => MESSAGE.exec(cells.map(textOf).join());

export const isLobsterMessage = (row: Row): boolean => messageIn(row) !== null;

/** LOBSTER's message files. A side is always that of the resting order. */
export class Lobster implements FixedLayout {
  private readonly instrument: string;
  private readonly day: string;
  private readonly times: TimeReader;
  private readonly price = remembering((cell) =>
    asDecimal(decimal(textOf(cell)).div(PRICE_FACTOR).toString()),
  );

  constructor(private readonly reading: LogReading) {
    const { fileName = '', instrument, date, timeZone } = reading.options;
    const [, symbol, day = ''] = FILE_NAME.exec(fileName) ?? [];
    const named = symbol === undefined ? undefined : asId(symbol);
    this.instrument = instrument ?? (typeof named === 'string' ? named : UNNAMED_INSTRUMENT);
    this.day = date ?? day;
    if (!isDay(this.day)) {
      const cause = 'its rows are LOBSTER messages, and its name has no date as in AAPL_2012-06-21_…';
      throw new FileProblem('missing-column', `${cause}; give it with --date, and --instrument`);
    }
    if (timeZone === undefined) reading.note(`LOBSTER's times were read as those of ${NASDAQ}.`);
    this.times = new TimeReader({}, reading, timeZone ?? NASDAQ);
  }

  read(row: Row, items: LogItem[]): void {
    const [, seconds, fraction = '0', type, orderId = '', size = '', scaled = '', direction, firm] =
      messageIn(row) ?? [];
    if (seconds === undefined) throw new BadRow('#1', 'is no LOBSTER message');
    if (type === '7') {
      this.reading.passOver('halts and resumptions');
      return;
    }
    const clock = [3600, 60, 1].map((unit, at) =>
      zeroPadded(Math.floor(Number(seconds) / unit) % (at ? 60 : 100), 2),
    );
    const time = checked(
      '#1',
      seconds,
      this.times.instant(`${this.day} ${clock.join(':')}.${fraction.slice(0, 9)}`),
    );
    const quantity = checked('#4', size, asQuantity(size));
    const price = checked('#5', scaled, this.price(scaled));
    const side: Side = direction === '1' ? 'buy' : 'sell';
    const member = firm === '' || firm === 'null' ? undefined : firm;
    const common = { time, line: row.number, instrument: this.instrument };

    if (type === '1') items.push({ event: 'new', ...common, orderId, side, member, price, quantity });
    else if (type === '2') items.push({ event: 'change', ...common, orderId, side, reducedBy: quantity });
    else if (type === '3') items.push({ event: 'cancel', ...common, orderId, side });
    else if (type === '6') {
      const origin = Number(seconds) < 12 * 3600 ? 'opening-auction' : 'closing-auction';
      items.push({ event: 'trade', ...common, price, quantity, origin });
    } else {
      const resting = type === '4' && { [side === 'buy' ? 'buyOrderId' : 'sellOrderId']: orderId };
      items.push({ event: 'trade', ...common, price, quantity, aggressor: opposite(side), ...resting });
    }
  }
}
