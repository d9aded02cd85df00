import type { Account, OpenClose, Side } from '#lib/contracts';
import type { Instant } from '#lib/values';
import { asDecimal, currencyCode, currencyIn, inLots } from '../cells/numbers.js';
import { numberColumns, timeReader } from '../cells/table-habits.js';
import type { TimeReader } from '../cells/times.js';
import type { ValueChoices } from '../cells/value-choices.js';
import { asName, idColumn, idText, optionalName, remembering } from '../cells/words.js';
import { zoneInHeader } from '../cells/zones.js';
import type { Reading } from '../options.js';
import { BadCell, quoted } from '../problems.js';
import { type Cell, type Grid, type Row, textOf } from '../tables/rows.js';
import type { Column, Table } from '../tables/table.js';
import { isNegative } from './column-checks.js';
import { accountColumn, openCloseColumn, sideColumn, type TRADE_VALUES, type TradeField } from './fields.js';
import { ALL_PARTIES, BOTH_SIDES, OWN_SIDE, type PartyFields } from './parties.js';
import type { Description, FileParty, Identity, TradeReport } from './report.js';

/** Reads the cells of a table's rows as trades. */
export class TradeRows {
  private readonly times: TimeReader;
  private readonly zones = new Map<TradeField, string | undefined>();
  private readonly price: Column<string>;
  private readonly number: Column<string>;
  private readonly strike: Column<string>;
  private readonly side: Column<Side>;
  private readonly account: Column<Account>;
  private readonly openClose: Column<OpenClose>;
  private readonly id = remembering(idColumn);
  /** One object for all the rows that tell nothing else of the member. */
  private readonly bareParty: Column<FileParty>;
  private readonly detail: Column<string | undefined>;
  /** Only the fields of each party that the table has. */
  private readonly details = new Map<PartyFields, (keyof FileParty)[]>();

  constructor(
    private readonly table: Table<TradeField>,
    grid: Grid,
    choices: ValueChoices<typeof TRADE_VALUES>,
    private readonly reading: Reading,
    venueZone: string | undefined,
  ) {
    const times: TradeField[] = ['time', ...ALL_PARTIES.map(({ enteredAt }) => enteredAt)];
    this.times = timeReader(table, ['date'], reading, { times, zone: reading.options.timeZone ?? venueZone });
    const zoneOf = (field: TradeField): string | undefined => zoneInHeader(table.headerOf(field) ?? '');
    for (const field of [...times, 'date'] as const)
      this.zones.set(field, zoneOf(field) ?? zoneOf('time') ?? zoneOf('date'));

    const numbers = numberColumns(table, ['price', 'quantity', 'strike'], grid, reading);
    this.price = remembering((cell) => asDecimal(numbers.price(cell)));
    this.number = remembering(numbers.quantity);
    this.strike = numbers.strike;
    this.side = remembering(choices.column('side', sideColumn));
    this.account = remembering(choices.column('account', accountColumn));
    this.openClose = remembering(choices.column('openClose', openCloseColumn));
    this.bareParty = remembering((cell) => {
      const member = asName(idText(cell), reading.note);
      return member instanceof BadCell ? member : { member };
    });
    this.detail = remembering((cell) => optionalName(idText(cell), reading.note));
    for (const fields of ALL_PARTIES) {
      const keys = Object.keys(fields) as (keyof FileParty)[];
      this.details.set(
        fields,
        keys.filter((key) => key !== 'member' && table.has(fields[key])),
      );
    }
  }

  /** Every bad cell of the row is recorded, not only the first. */
  read(row: Row): TradeReport | undefined {
    const { table } = this;
    const faultsBefore = table.faults.length;
    const timeField = table.has('time') ? 'time' : 'date';
    const at = table.required(row, timeField, (cell) => this.instant(row, timeField, cell));
    const price = table.required(row, 'price', this.price);
    const quantity = table.required(row, 'quantity', (cell) => this.quantity(row, cell, this.maySell(row)));
    const tradeId = table.value(row, 'tradeId', idColumn);
    const product = table.value(row, 'product', this.detail);
    const { instrument, series, marks } = this.identity(row, product);
    const { buy, sell, side } = this.parties(row, at);
    const matchId = table.value(row, 'matchId', this.detail);
    if (at === undefined || price === undefined || quantity === undefined) return undefined;
    if (table.faults.length > faultsBefore) return undefined;
    const report: TradeReport = {
      row: row.number,
      tradeId,
      at,
      instrument,
      product,
      series,
      marks,
      price,
      quantity,
      buy,
      sell,
      side,
    };
    if (matchId !== undefined)
      Object.assign(report, { matchIds: [matchId], fillIds: [tradeId ?? `row ${row.number}`] });
    if (table.has('spreadRole')) report.spread = spreadRole(textOf(table.cell(row, 'spreadRole')), matchId);
    return report;
  }

  /** As much as can be read of a row that need not be whole, such as a cancel. It leaves no fault. */
  describe(row: Row): Description {
    const { table } = this;
    const faultsBefore = table.faults.length;
    const timeField = table.has('time') ? 'time' : 'date';
    const description = {
      row: row.number,
      at: table.value(row, timeField, (cell) => this.instant(row, timeField, cell)),
      price: table.value(row, 'price', this.price),
      quantity: table.value(row, 'quantity', (cell) => this.quantity(row, cell, true)),
      tradeId: table.value(row, 'tradeId', idColumn),
      ...this.identity(row, table.value(row, 'product', this.detail)),
      ...this.parties(row, undefined),
    };
    table.faults.length = faultsBefore;
    return description;
  }

  /** The size of the row's quantity as written: 0 for none, nothing for one that is no number. */
  sizeIn(row: Row): number | undefined {
    const cell = this.table.cell(row, 'quantity');
    const number = cell === undefined ? '0' : this.number(this.withoutUnit(row, cell));
    return number instanceof BadCell ? undefined : Math.abs(Number(number));
  }

  private instant(row: Row, field: TradeField, cell: Cell): Instant | BadCell {
    const { table, times } = this;
    const zone = textOf(table.cell(row, 'zone')) || this.zones.get(field);
    if (field === 'date') return times.instantOfDate(textOf(cell), { zone });
    const day = () => {
      const date = table.cell(row, 'date');
      if (date === undefined) return table.has('date') ? NO_DATE : undefined;
      const read = times.day(textOf(date));
      return read instanceof BadCell
        ? new BadCell(`has the date ${quoted(textOf(date))}, which ${read.reason}`, read.isAmbiguous)
        : read;
    };
    return times.instant(textOf(cell), { day, zone });
  }

  /** Brokers write a sale with a minus sign. On a purchase, or between two named parties, it means something else. */
  private maySell(row: Row): boolean {
    const { table } = this;
    const side = table.cell(row, 'side');
    return side === undefined ? !(table.has('buyer') && table.has('seller')) : this.side(side) === 'sell';
  }

  private quantity(row: Row, cell: Cell, mayBeSigned: boolean): number | BadCell {
    const number = this.number(this.withoutUnit(row, cell));
    const isSigned = mayBeSigned && typeof number === 'string' && number.startsWith('-');
    return inLots(isSigned ? number.slice(1) : number, this.reading.options.lot);
  }

  /** `0.5BTC` in BTCUSDT, or `30 shares`. Other letters may be a factor, as in `10K`. */
  private withoutUnit(row: Row, cell: Cell): Cell {
    if (typeof cell !== 'string' || /\d$/.test(cell)) return cell;
    const [, number, unit = ''] = /^(.{0,40}\d) ?(\p{L}{2,12})\.?$/u.exec(cell) ?? [];
    if (number === undefined) return cell;
    const isUnit =
      /^(?:shares?|shs|lots?|stk|stück)$/i.test(unit) ||
      textOf(this.table.cell(row, 'instrument')).startsWith(unit);
    return isUnit ? number : cell;
  }

  private identity(row: Row, product: string | undefined): Identity {
    const { table, id, detail } = this;
    const given = this.reading.options.instrument;
    const instrument =
      table.has('instrument') && given === undefined
        ? table.required(row, 'instrument', id)
        : (table.value(row, 'instrument', id) ?? given ?? product);
    const [expiry, right] = [table.value(row, 'expiry', id), table.value(row, 'right', id)];
    // The column that says "call" or "put" may say "stock" for the share.
    const isRight = right !== undefined && (expiry !== undefined || /^(?:c|p|call|put)$/i.test(right));
    const strike = table.value(row, 'strike', this.strike);
    const series =
      (expiry ?? right ?? strike) &&
      [expiry, isRight ? right : undefined, strike].filter((term) => term !== undefined).join(' ');

    let marks: Identity['marks'];
    for (const { header, slot } of table.sourcesOf('series')) {
      const mark = row.cells[slot] && detail(row.cells[slot]);
      if (typeof mark === 'string') (marks ??= {})[header] = mark;
    }
    const currency = table.value(row, 'currency', detail) ?? currencyIn(textOf(table.cell(row, 'price')));
    if (currency !== undefined) (marks ??= {}).currency = currencyCode(currency);
    return { instrument, series: series || undefined, marks };
  }

  private parties(row: Row, at: Instant | undefined): Pick<TradeReport, 'buy' | 'sell' | 'side'> {
    const { table } = this;
    const [buy, sell] = [this.party(row, BOTH_SIDES.buy, at), this.party(row, BOTH_SIDES.sell, at)];
    const own = this.party(row, OWN_SIDE, at);
    const other = table.value(row, 'counterparty', this.bareParty);
    if (!own && !other) {
      if (buy ?? sell) return { buy, sell, side: buy && sell ? undefined : buy ? 'buy' : 'sell' };
      const side = this.side(table.cell(row, 'side') ?? '');
      return { side: side instanceof BadCell ? undefined : side };
    }
    const bySign = isNegative(textOf(table.cell(row, 'quantity'))) ? 'sell' : 'buy';
    const side = table.has('side') ? table.required(row, 'side', this.side) : bySign;
    return side === 'buy'
      ? { buy: own ?? buy, sell: other ?? sell, side }
      : { buy: other ?? buy, sell: own ?? sell, side };
  }

  private party(row: Row, fields: PartyFields, at: Instant | undefined): FileParty | undefined {
    const bare = this.table.value(row, fields.member, this.bareParty);
    if (!bare) return undefined;
    const details = this.details.get(fields) ?? [];
    if (details.length === 0) return bare;
    const party: FileParty = { member: bare.member };
    for (const key of details) {
      const value = this.table.value(row, fields[key], (cell) => {
        if (key === 'account' || key === 'openClose') return this[key](cell);
        if (key !== 'enteredAt') return this.detail(cell);
        const enteredAt = this.instant(row, fields.enteredAt, cell);
        return typeof enteredAt === 'string' && at !== undefined && enteredAt > at
          ? AFTER_THE_TRADE
          : enteredAt;
      });
      if (value !== undefined) Object.assign(party, { [key]: value });
    }
    return party;
  }
}

/** By the codes of FIX's MultiLegReportingType, or their names. */
function spreadRole(value: string, matchId: string | undefined): TradeReport['spread'] {
  const links = matchId === undefined ? [] : [matchId];
  if (/^2$|^(?:individual|leg)/i.test(value)) return { role: 'leg', links };
  return /^3$|^(?:multi|spread|summary)/i.test(value) ? { role: 'summary', links } : undefined;
}

const NO_DATE = new BadCell('has no date in its row');
const AFTER_THE_TRADE = new BadCell('is after the time of the trade');
