import { account, cancelReason, orderType, phase, restriction, side, tradeOrigin } from '#lib/contracts';
import { timeFields } from '../cells/time-columns.js';
import { oneOf } from '../cells/words.js';
import { BadCell } from '../problems.js';
import type { Column } from '../tables/table.js';
import { phrase, type Vocabulary } from '../tables/vocabulary.js';
import { sideColumn, TRADE_FIELDS } from '../trades/fields.js';

const ofOrders = (verbs: string): string =>
  verbs.replace(/\S+/g, (verb) => `${verb} order${verb} ${verb}order`);

/** With the codes of Regulation (EU) 2017/580, such as NEWO, and the names of FIX's ExecType. */
const EVENT_NAMES = {
  new: `${ofOrders('new add added insert inserted enter entered entry place placed submit submitted create created accept accepted')} newo a n ack neu eingabe newordersingle`,
  change: `${ofOrders('change changed amend amended amendment modify modified modification replace replaced update updated')} reme rema remh m u mod restated cancelreplace aenderung`,
  reduce: 'reduced partialcancel partialcancellation orderreduced',
  cancel: `${ofOrders('cancel cancelled canceled cancellation delete deleted deletion remove removed withdraw withdrawn')} came c d x cxl del loeschung`,
  expire: `${ofOrders('expire expired expiry')} expi camo doneforday`,
  reject: `${ofOrders('reject rejected refused')} remo rejection abgelehnt`,
  trade: `${ofOrders('fill filled execute executed')} partialfill partiallyfilled partfill fullfill parf execution exec traded match matched deal tradeexecuted t f e ausfuehrung`,
  'trade-cancel': 'tradecancelled tradecanceled tradebust bust busted tradebreak canceltrade tradereversal',
  'trade-correct': 'tradecorrection tradecorrected correct correction tradeamend correcttrade',
  'cross-request': 'crossrequested requestcross requestforcross rfc crossannouncement',
  phase: 'phasechange phasechanged setphase tradingphase session sessionchange',
  clear: 'clearbook bookclear',
  other:
    'pendingnew pendingcancel pendingreplace cancelreject cancelrejected trig triggered chme chmo heartbeat',
};
export type RowEvent = keyof typeof EVENT_NAMES;

export const eventColumn = oneOf(EVENT_NAMES);

/** For a column that is headed ExecType, where A and E mean something else. */
export const execTypeColumn = oneOf({
  new: '0',
  change: '5 d',
  cancel: '4',
  expire: '3 c',
  reject: '8',
  trade: '1 2 f',
  'trade-cancel': 'h',
  'trade-correct': 'g',
  other: '6 a e i l',
});

const bidOrAsk = oneOf({ buy: 'bid buyi', sell: 'ask offer a' });
export const orderSideColumn: typeof sideColumn = (cell) => {
  if (cell === '-1') return 'sell';
  const read = sideColumn(cell);
  return read instanceof BadCell ? bidOrAsk(cell) : read;
};

export const WORD_COLUMNS = {
  orderType: oneOf({
    limit: 'l lmt lmto 2 limitorder iceberg',
    market: 'm mkt 1 marketorder',
    stop: 'stp stoplimit stopmarket stoploss 3 4',
    oco: '',
    quote: 'q',
  }),
  restriction: oneOf({
    ioc: 'immediateorcancel iocv fak 3',
    fok: 'fillorkill fokv 4',
    'closing-auction': 'atc attheclose moc 7',
    none: 'day davy gfd gtc gtcv gtd gtdv goodtillcancel 0 1 6',
  }),
  reason: oneOf({
    member: 'user trader client',
    replaced: 'replace',
    'not-filled': 'ioc fok unfilled',
    expired: 'expire expiry endofday eod',
    'self-match': 'smp stp selftrade selfmatchprevention',
  }),
  origin: oneOf({
    continuous: 'trading regular cotr',
    'opening-auction': 'opening open soau',
    'closing-auction': 'closing close scau',
  }),
  phase: oneOf({
    'pre-trading': 'pretrade preopen',
    opening: 'openingauction auction call soau',
    trading: 'continuous continuoustrading open cotr',
    'closing-auction': 'closing preclose scau',
    'post-trading': 'posttrade postclose',
    closed: 'close endofday',
  }),
} satisfies Record<string, Column<string>>;

/** What `--value` may say that a word means. */
export const ORDER_VALUES = {
  event: Object.keys(EVENT_NAMES) as RowEvent[],
  side: side.options,
  aggressor: [...side.options, 'none' as const],
  account: account.options,
  orderType: orderType.options,
  restriction: [...restriction.options, 'none' as const],
  reason: cancelReason.options,
  origin: tradeOrigin.options,
  phase: phase.options,
};

/** Headers that promise events. A status or a type may as well belong to a list of orders or of trades. */
export const NAMES_EVENTS = /event|action|exec(?:ution)?type|ereignis|aktion|vorgang/;

const FILL = 'last fill exec execution trade traded match';
const {
  instrument,
  buyer,
  seller,
  member,
  trader,
  account: accountField,
  owner,
  counterparty,
} = TRADE_FIELDS;
const { buyOrderId, sellOrderId, expiry, right, strike } = TRADE_FIELDS;

/** The fields choose their columns in this order. */
export const ORDER_FIELDS = {
  event: {
    names: [
      'event eventtype orderevent eventname exectype executiontype action orderaction actiontype ereignis aktion vorgang',
      'msgtype messagetype updatetype recordtype operation activity type status orderstatus ordstatus state',
    ],
    fits: (values, name) =>
      values.some((cell) => !(eventColumn(cell) instanceof BadCell)) || (NAMES_EVENTS.test(name) && 'unsure'),
  },
  ...timeFields('event transact transaction order entry'),
  instrument,
  product: 'productid produkt',
  expiry,
  right,
  strike,
  orderId:
    'order orderno ordernumber ordid orderref orderreference oid auftragsnummer auftragsnr clordid quoteid id',
  side: 'buysell bs direction orderside buysellindicator kaufverkauf seite',
  price: 'limitprice orderprice limit px preis kurs',
  fillPrice: { names: [phrase([FILL, 'price px'])] },
  quantity: 'qty orderqty orderquantity ordersize initialquantity size volume shares lots menge amount',
  fillQuantity: { names: [phrase([FILL, 'quantity qty size shares volume'])] },
  remaining: 'leavesqty leaves remainingqty remainingquantity openqty openquantity',
  tradeId: 'tradeno tradenumber traderef matchid trdmatchid dealid transactionid tvtic',
  fillId: 'execid executionid',
  buyOrderId,
  sellOrderId,
  buyer,
  seller,
  // Naming the members' column as the traders' takes each member for one hand.
  member: { names: [member], shares: true },
  counterparty,
  trader,
  account: accountField,
  owner,
  orderType: 'ordtype auftragsart',
  restriction: 'timeinforce tif',
  smpId: 'smp stpid selfmatchid',
  reason: 'cancelreason rejectreason text grund',
  aggressor: 'aggressorside initiator takerside',
  origin: '',
  requestId: 'crossrequestid crossid',
  phase: 'tradingphase',
} satisfies Vocabulary<string>;
export type OrderField = keyof typeof ORDER_FIELDS;
