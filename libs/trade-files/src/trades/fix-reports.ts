import { shortened } from '#lib/contracts';
import { asDecimal, currencyCode, inLots, numberColumn } from '../cells/numbers.js';
import { TimeReader } from '../cells/times.js';
import { asId, asName, optionalName } from '../cells/words.js';
import type { FixField, FixMessage } from '../fix/messages.js';
import { type Places, placeText, valueOf } from '../fix/places.js';
import { sidesOf } from '../fix/sides.js';
import { TAG } from '../fix/tags.js';
import type { FixTradeField } from '../fix/trade-places.js';
import { Reading } from '../options.js';
import { BadCell, quoted, type RowFault } from '../problems.js';
import type { Description, Identity, TradeReport } from './report.js';

type TagName = keyof typeof TAG;

const number = numberColumn({ given: 'point' });
const RIGHTS = new Map([
  ['0', 'put'],
  ['1', 'call'],
]);

/** Each tag counts in a range of its own: report 7 need not be about execution 7. */
function aliasIn(fields: FixField[], range: TagName, name: TagName): string | undefined {
  const value = valueOf(fields, TAG[name]);
  return value && `${range} ${value}`;
}

const aliasesOf = (fields: FixField[], range: TagName, ...names: TagName[]): string[] =>
  names.map((name) => aliasIn(fields, range, name)).filter((alias) => alias !== undefined);

const idsOf = (fields: FixField[], ...names: TagName[]): string[] =>
  names.map((name) => aliasIn(fields, name, name)).filter((alias) => alias !== undefined);

export const referencesOf = (fields: FixField[]): string[] => [
  ...aliasesOf(fields, 'TradeReportID', 'TradeReportRefID'),
  ...aliasesOf(fields, 'TradeID', 'OrigTradeID', 'TradeID'),
  ...aliasesOf(fields, 'ExecID', 'ExecRefID', 'ExecID'),
  ...aliasesOf(fields, 'TradeReportID', 'TradeReportID'),
];

/** Reads execution reports and trade capture reports as trades. */
export class FixReports {
  private readonly times = new TimeReader({}, new Reading({}), 'UTC');

  constructor(
    private readonly places: Places<FixTradeField>,
    private readonly reading: Reading,
    private readonly faults: RowFault[],
  ) {}

  read(message: FixMessage): TradeReport | undefined {
    const { faults, places } = this;
    const { row, fields } = message;
    const faultsBefore = faults.length;
    for (const field of ['time', 'price', 'quantity'] as const) {
      const [place] = places.of(field);
      if (!places.find(fields, field))
        faults.push({ row, column: place === undefined ? field : placeText(place), message: 'is missing' });
    }
    const { at, price, quantity, instrument, series, marks } = this.terms(message);
    const tradeId = this.value(message, 'tradeId', asId);
    const product = this.value(message, 'product', asId);
    const { buy, sell, side } = sidesOf(fields, (group, field) =>
      this.value({ row, fields: group }, field, (text) =>
        (MEMBERS.includes(field) ? asName : optionalName)(text, this.reading.note),
      ),
    );
    if (at === undefined || price === undefined || quantity === undefined) return undefined;
    if (faults.length > faultsBefore) return undefined;
    const matchId = places.find(fields, 'matchId')?.text;
    // With `--column tradeId=` no id is to be trusted, and so none makes two reports one.
    const trustsIds = places.of('tradeId').length > 0;
    return {
      row,
      tradeId,
      instrument,
      series,
      marks,
      buy,
      sell,
      side,
      product,
      at,
      price,
      quantity,
      aliases: idsOf(fields, 'TradeID', 'TradeReportID', 'ExecID'),
      matchIds: trustsIds ? [...(matchId === undefined ? [] : [matchId]), ...idsOf(fields, 'ExecID')] : [],
      fillIds: fillIdsOf(fields),
      source: [TAG.MsgType, TAG.SenderCompID, TAG.TargetCompID].map((tag) => valueOf(fields, tag)).join(),
      spread: spreadOf(fields),
    };
  }

  /** As much as a cancel says of its trade. It leaves no fault. */
  describe(message: FixMessage): Description {
    const faultsBefore = this.faults.length;
    const description = this.terms(message);
    this.faults.length = faultsBefore;
    return description;
  }

  private terms(message: FixMessage): Description {
    return {
      row: message.row,
      at: this.value(message, 'time', (text) => this.times.instant(text)),
      price: this.value(message, 'price', (text) => asDecimal(number(text))),
      quantity: this.value(message, 'quantity', (text) => inLots(number(text), this.reading.options.lot)),
      ...this.identity(message),
    };
  }

  private identity(message: FixMessage): Identity {
    const { fields } = message;
    const day = valueOf(fields, TAG.MaturityDay)?.padStart(2, '0') ?? '';
    const terms = [
      this.value(message, 'expiry', (text) => asId(text.length === 6 ? text + day : text)),
      this.value(message, 'right', (text) => RIGHTS.get(text) ?? asId(text)),
      this.value(message, 'strike', number),
    ];
    const marks: Identity['marks'] = {};
    const mark = (key: string, text: string | undefined): void => {
      if (text !== undefined) marks[key] = optionalName(shortened(text, 100), this.reading.note);
    };
    const code = this.places.find(fields, 'series');
    // An ISIN in one message and the exchange's own number in another may well be one instrument.
    const scheme = code?.place === TAG.SecurityID ? valueOf(fields, TAG.SecurityIDSource) : undefined;
    if (code) mark(placeText(code.place) + (scheme === undefined ? '' : ` of source ${scheme}`), code.text);
    mark(placeText(TAG.SymbolSfx), valueOf(fields, TAG.SymbolSfx));
    const currency = this.places.find(fields, 'currency')?.text;
    mark('currency', currency && currencyCode(currency));

    const spread =
      spreadOf(fields)?.role === 'summary' ? optionalName(spreadName(fields), this.reading.note) : undefined;
    return {
      instrument: this.value(message, 'instrument', asId) ?? this.reading.options.instrument,
      series: [...terms, spread].filter((term) => term !== undefined).join(' ') || undefined,
      marks,
    };
  }

  private value<Value>(
    { row, fields }: Pick<FixMessage, 'row' | 'fields'>,
    field: FixTradeField,
    read: (text: string) => Value | BadCell,
  ): Value | undefined {
    const found = this.places.find(fields, field);
    if (!found) return undefined;
    const value = read(found.text);
    if (!(value instanceof BadCell)) return value;
    this.faults.push({
      row,
      column: placeText(found.place),
      message: `${quoted(found.text)} ${value.reason}`,
    });
    return undefined;
  }
}

const MEMBERS: FixTradeField[] = ['member', 'counterparty', 'buyer', 'seller'];

/** An order reaches each total only once, so that tells a fill too, whatever ExecID it is sent again with. */
function fillIdsOf(fields: FixField[]): string[] {
  const tradeIds = idsOf(fields, 'TradeID');
  if (tradeIds.length > 0) return tradeIds;
  const progress = idsOf(fields, 'OrderID', 'CumQty', 'Side');
  return [...idsOf(fields, 'ExecID'), ...(progress.length === 3 ? [progress.join()] : [])];
}

function spreadName(fields: FixField[]): string {
  const legs = fields.filter(({ tag }) => tag === TAG.LegSymbol).map(({ value }) => value);
  return shortened(`spread ${legs.join('/')}`.trim(), 100);
}

function spreadOf(fields: FixField[]): TradeReport['spread'] {
  const type = valueOf(fields, TAG.MultiLegReportingType);
  const isSpread = valueOf(fields, TAG.SecurityType) === 'MLEG' || Number(valueOf(fields, TAG.NoLegs)) > 0;
  if (type !== '2' && type !== '3' && !isSpread) return undefined;
  const links = idsOf(fields, 'SecondaryExecID', 'TrdMatchID', 'OrderID', 'ClOrdID');
  return { role: type === '2' ? 'leg' : 'summary', links };
}
