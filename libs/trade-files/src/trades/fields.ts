import { account, openClose, side, type Side } from '#lib/contracts';
import { isNumber, sameSize } from '../cells/numbers.js';
import { timeFields } from '../cells/time-columns.js';
import { oneOf } from '../cells/words.js';
import { BadCell } from '../problems.js';
import { type Cell, textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';
import { type FieldSpec, mostly, phrase, type Vocabulary, wordsOf } from '../tables/vocabulary.js';
import { STANDINGS, STATUS_FIELD } from './statuses.js';

/** The words that mark a column as the fill's, and not the order's. */
const FILL =
  'trade traded fill filled exec executed execution deal match matched transact transaction ' +
  'handels ausfuehrungs ausgefuehrte abschluss';
const SIZE = 'quantity qty size sz shares lots units contracts menge stueck stueckzahl';
const PRICE = 'price px preis kurs';

/** All that an order has had filled so far. */
export const FILLED_IN_ALL =
  /^(?:(?:total|qty|quantity|size)?(?:filled|executed)(?:qty|quantity|size|shares|volume)?|cumqty)$/;
export const NAMES_A_FILL = /fill|exec|last|cumqty/;

const MEMBER = 'member memberid firm broker brokerid participant mitglied teilnehmer';

const DETAILS = {
  Trader: 'trader traderid haendler haendlerid user',
  Account: 'accounttype capacity kontoart account konto',
  Owner:
    'owner beneficialowner ownerid wirtschaftlichberechtigter eigentuemer endclient client clientid kunde ' +
    'beneficiary clientcode customer customerid',
  OrderId: 'orderid order orderno ordernumber auftrag auftragsnummer auftragsnr ordernummer ordid',
  EnteredAt: 'enteredat entered entrytime ordertime orderentrytime eingabezeit auftragszeit',
  OpenClose: 'openclose positioneffect',
};
type Detail = keyof typeof DETAILS;

const SIDES: Record<Side, string> = {
  buy: 'buy buyer buying kaeufer kauf',
  sell: 'sell seller selling verkaeufer verkauf',
};

/** `buyTrader`, `Trader Buyer` and `Händler Käufer` alike. */
const ofSide = (side: Side, names: string): string =>
  names
    .split(' ')
    .flatMap((name) => SIDES[side].split(' ').flatMap((word) => [word + name, name + word]))
    .join(' ');

const OWNER = 'owner|client(?!ord)|customer|benefici|investor|kunde|eigentuem|account(?!type)|konto(?!art)';

function detailsOf<S extends Side>(side: S): Record<`${S}${Detail}`, string | FieldSpec> {
  const details = Object.entries(DETAILS).map(([detail, names]) => [side + detail, ofSide(side, names)]);
  const header = new RegExp(
    `^(?=.*(?:${SIDES[side].replace(' kauf', '').replaceAll(' ', '|')})).*(?:${OWNER})`,
  );
  const owner: FieldSpec = { names: [ofSide(side, DETAILS.Owner)], resembles: { what: 'an owner', header } };
  return { ...Object.fromEntries(details), [`${side}Owner`]: owner } as never;
}

const distinctShare = (values: readonly Cell[]): number => new Set(values.map(textOf)).size / values.length;
const holdsNumbers: FieldSpec['fits'] = (values) => mostly(values, isNumber) || 'unsure';
const holds = (read: Column<unknown>) => (values: readonly Cell[]) =>
  values.some((cell) => !(read(cell) instanceof BadCell));
/** Binance has a column "isBuyer", and others one that is just "Buyer", with true or false. */
const holdsNames: FieldSpec['fits'] = (values) =>
  !values.every((cell) => /^(true|false|yes|no)$/i.test(textOf(cell)));

const NAMES = 'instrument instrumentid series serie contract kontrakt symbol stocksymbol ticker';
const MORE_NAMES =
  'tradingsymbol localsymbol instrumentname contractsymbol contractcode instid pair currencypair secid sym symroot scrip ' +
  'scripname scripcode stockcode securitycode symbolname tickersymbol';
const CODES = 'isin wkn securityid cusip sedol figi ric conid contractid';

/** Headers that name the instrument only if nothing else does. A market is as often the venue. */
export const STAND_IN_NAMES = /^(?:market|asset|underlying(?:symbol)?|base(?:asset|currency|ccy)?)$/;

const sideWord = oneOf({
  buy: 'b 1 bought bot kauf k purchase',
  sell: 's 2 sold sld short sellshort verkauf v sale',
});

/** Also within a phrase, such as `Market buy` or `SELL (Ca.)`. */
export const sideColumn: Column<Side> = (cell) => {
  const whole = sideWord(cell);
  if (!(whole instanceof BadCell)) return whole;
  const sides = wordsOf(textOf(cell).slice(0, 100)).map((word) => (word.length > 2 ? sideWord(word) : whole));
  return sides.find((one) => !(one instanceof BadCell)) ?? whole;
};

/** With the account codes of Eurex: P for proprietary, A for agent, M for market maker. */
export const accountColumn = oneOf({
  own: 'p p1 p2 principal proprietary prop house deal eigen eigenhandel eigengeschaeft',
  client: 'a a1 a2 a3 a4 a5 a6 a7 a8 a9 agent agency customer aotc kunde kundengeschaeft',
  'market-maker': 'm m1 m2 mm marketmaking',
});

export const openCloseColumn = oneOf({ open: 'o opening eroeffnung', close: 'c closing glattstellung' });

/** What `--value` may say that a word means. */
export const TRADE_VALUES = {
  status: STANDINGS,
  side: side.options,
  account: account.options,
  openClose: openClose.options,
};

/** The fields choose their columns in this order. */
export const TRADE_FIELDS = {
  tradeId: {
    names: [
      'tradeid contractid tradeno tradenumber tradenr traderef transactionid execid executionid dealid fillid ' +
        'geschaeftsnummer geschaeftsnr geschaeftsid abschlussnummer transaktionsnummer transaktionsid matchid id nr ' +
        'txid tid tradenum dealno transidcode tvtic',
    ],
    // A contract is a trade on some exchanges, and an instrument on others.
    fits: (values, name) => name !== 'contractid' || distinctShare(values) > 0.9,
  },
  ...timeFields(`${FILL} event`),
  instrument: {
    names: [`${NAMES} ${MORE_NAMES}`, CODES, 'security wertpapier stock coin securityname', STAND_IN_NAMES],
    // India's EQ and BE are classes of a share, not names.
    fits: (values, name) =>
      !name.startsWith('serie') || values.some((cell) => textOf(cell).length > 2) || 'unsure',
    rivals: 'finest',
  },
  price: {
    names: [
      phrase([`${FILL} t`, PRICE], 'avg average unit per share of'),
      'lastpx',
      'price preis kurs px unitprice pricepershare priceshare priceperunit lastprice lasttrade avgprice averageprice avgpx',
      'contractrate rate',
    ],
    promoted: [
      [/^last(?:px|price|trade)$/, /^last(?:qty|quantity|shares|size)$/, 0],
      [/^(?:avg|average)p/, FILLED_IN_ALL, 1.5],
    ],
    fits: holdsNumbers,
    resembles: {
      what: "the fill's price",
      header: /(?:fill|exec|done|dealt).*(?:price|px)|(?:price|px).*(?:fill|exec|done|dealt)/,
    },
    rivals: sameSize,
    isEssential: true,
  },
  quantity: {
    names: [
      'lastqty lastquantity lastshares lastsize fillqty fillquantity fillsize fillsz execqty',
      phrase([FILL, SIZE], 'total'),
      'filled executed filledvolume tradedvolume',
      'quantity qty cumqty',
      'contractquantity shares noofshares numberofshares stueckzahl stueck menge',
      'size sz units anzahl contracts kontrakte',
      'lots',
      'volume volumen vol tradevolume nominal',
      'amount',
    ],
    fits: (values) =>
      mostly(values, (cell) => isNumber(textOf(cell).replace(/ ?\p{L}+\.?$/u, ''))) || 'unsure',
    rivals: sameSize,
    isEssential: true,
  },
  buyer: { names: [`buyer kaeufer ${ofSide('buy', `${MEMBER} id code name`)}`], fits: holdsNames },
  seller: { names: [`seller verkaeufer ${ofSide('sell', `${MEMBER} id code name`)}`], fits: holdsNames },
  ...detailsOf('buy'),
  ...detailsOf('sell'),

  // A member's own file has one row for its side of each trade.
  side: {
    names: [
      'side buysell bs direction kaufverkauf kv seite richtung',
      'action transaction transactiontype tradetype type transcode activity',
    ],
    fits: (values, name) => holds(sideColumn)(values) || (/^(side|buysell|bs)$/.test(name) && 'unsure'),
  },
  member: MEMBER,
  counterparty: 'contra contrabroker contrafirm cpty kontrahent gegenpartei',
  trader: DETAILS.Trader,
  account: DETAILS.Account,
  owner: { names: [DETAILS.Owner], resembles: { what: 'an owner', header: new RegExp(OWNER) } },
  orderId: DETAILS.OrderId,
  enteredAt: DETAILS.EnteredAt,
  openClose: DETAILS.OpenClose,

  product: 'productid produkt',
  expiry: {
    names: [
      'expiry expirydate expiration maturity contractmonth verfall verfallstag faelligkeit laufzeit ' +
        'expirationdate expirydt exp expdate maturitydate maturitymonthyear deliverymonth expirymonth',
    ],
    resembles: { what: 'the expiry', header: /expir|maturity|delivery|tenor/ },
  },
  right: {
    names: ['right putcall callput optiontype optionstyp putorcall optiontyp opttype cp pc', 'type'],
    fits: (values, name) => name !== 'type' || values.some((cell) => /^(call|put)$/i.test(textOf(cell))),
  },
  strike: 'strikeprice basispreis ausuebungspreis strikepr exerciseprice',
  series: {
    names: [`${NAMES} ${MORE_NAMES} ${CODES} symsuffix symbolsuffix suffix securitydesc`],
    // The number of a contract note is another in every row.
    fits: (values) => values.length < 10 || distinctShare(values) < 1 || !mostly(values, isNumber),
    rivals: 'all',
  },
  currency: {
    names: [
      phrase([`${PRICE} quote ${FILL}`, 'currency ccy curr waehrung'], 'share per'),
      'currency ccy curr waehrung currencyprimary currencycode quoteasset',
      phrase(['local instrument security listing trading notation quoted', 'currency ccy waehrung']),
    ],
    follows: 'price',
    fits: (values, name) =>
      name !== '' || values.every((cell) => /^(?:[A-Z]{2}[A-Za-z]|\p{Sc})$/u.test(textOf(cell))),
    rivals: 'finest',
    resembles: {
      what: 'the currency of the price',
      header: /^(?!.*(?:fee|comm|tax|charge)).*(?:currency|ccy|waehrung)/,
    },
  },
  originalTradeId: {
    names: [
      phrase(
        ['orig original related linked cancelled canceled previous', 'id no number ref'],
        'trade exec transaction deal',
      ),
      'execrefid reftradeid traderefid refid cancels',
    ],
  },
  matchId: { names: ['matchid trdmatchid tradematchid matchno matchnumber'], shares: true },
  spreadRole: 'multilegreportingtype',
  status: STATUS_FIELD,
} satisfies Vocabulary<string>;
export type TradeField = keyof typeof TRADE_FIELDS;
