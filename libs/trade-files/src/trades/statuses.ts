import { type Cell, isFigure, textOf } from '../tables/rows.js';
import { type FieldSpec, plain, wordsOf } from '../tables/vocabulary.js';

/** What a row is. Where its columns disagree, the later of these holds. */
export const STANDINGS = ['trade', 'replacement', 'cancelled', 'reversal', 'other'] as const;
export type Standing = (typeof STANDINGS)[number];

/** How much a header promises, and so what follows from a value that is not understood. */
const HEADERS = {
  /** The state of the order, which says nothing against a fill. */
  order: /^(?:order|ord)(?:status|state)$/,
  /** Every value must be understood. */
  status:
    /^(?:trade|exec|execution|fill|deal|transaction|report|booking|record|geschaefts)?status$|^(?:trade|deal|exec)state$|^exec(?:ution)?type$|^trcorr$/,
  /** Yes or no. */
  switch:
    /^(?:is|was|trade)?(?:cancell?(?:ed|ation)?|bust(?:ed)?|void(?:ed)?|deleted|reversed|reversal|storn(?:o|iert))(?:flag|ind|indicator|yn|kennzeichen)?$/,
  /** Yes or no, the other way round. */
  validity: /^(?:is|trade)?(?:valid|gueltig)(?:flag|ind|indicator|yn|kennzeichen)?$/,
  /** A reason or a time that only a cancelled trade has. */
  trace:
    /^(?:cancell?(?:ed|ation)?|bust(?:ed)?|storno)(?:time|date|datetime|timestamp|at|on|reason|datum|zeit|grund)$/,
  /** Every value must be understood, unless all rows have the same. */
  event:
    /^(?:state|event|action|activity|transaction|operation|vorgang|transaktion|aktion|ereignis|levelofdetail|datadiscriminator)$|^(?:event|action|activity|transaction|trans|txn|operation|record|message|msg|report|update|entry)(?:type|code|kind|action)$|^(?:umsatz|geschaefts|buchungs|transaktions)(?:art|typ)$|(?:modification|action|correction|amendment)(?:ind|indicator)$|transtype$/,
  /** Every value must be understood if one of them says what its row is. */
  type: /^(?:trade|deal|fill)?(?:type|typ|kind|art|category)$|^(?:header|side|buysell|bs|direction|kaufverkauf)$/,
  /** Lists of codes, of which only a few matter. */
  flags: /^(?:trade|sale|mmt|notes)?(?:flags?|codes?|conditions?)$/,
};
export type StatusKind = keyof typeof HEADERS;

export const statusKindOf = (header: string): StatusKind | undefined =>
  (Object.keys(HEADERS) as StatusKind[]).find((kind) => HEADERS[kind].test(plain(header)));

const setOf = (words: string): Set<string> => new Set(words.split(' '));

const CANCELLED = setOf(
  'cancelled canceled busted annulled void voided deleted rejected reversed nullified withdrawn broken removed ' +
    'storniert aufgehoben geloescht annulliert',
);
/** In a column of events these are a further row, which takes an earlier one back. */
const CANCELS = setOf('cancel cancellation cancelation bust cxl canc delete break tradecancel tradebust');
const REVERSALS = setOf('reversal storno stornierung');
const CORRECTIONS = setOf(
  'replacement correction correct corrected amend amended amendment amnd korrektur korrigiert tradecorrect',
);
const SIDES = setOf(
  'buy sell bought sold bot sld short cover purchase sale kauf verkauf bto btc sto stc buytoopen buytoclose selltoopen selltoclose sellshort',
);
const TRADES = setOf(
  'trade trades traded fill filled execution executed deal match matched exchtrade partialfill ausgefuehrt ausfuehrung',
);
/** Words that leave a trade a trade. */
const HARMLESS = setOf(
  'new regular normal ok valid active live done complete completed confirmed accepted booked cleared settled ' +
    'allocated affirmed verified approved success successful closed final reported published original standard ' +
    'partial partially part fully full exch exchange block cross auction opening closing continuous on off book ' +
    'order report capture market limit stop maker taker long data insert newt spot b s neu gueltig teilausgefuehrt abgerechnet bestaetigt',
);
const NO_TRADES = setOf(
  'dividend dividends div cdiv dividende distribution ausschuettung coupon interest zinsen fee fees commission ' +
    'gebuehr tax taxes steuer deposit withdrawal einzahlung auszahlung transfer uebertrag journal funding ' +
    'settlement split merger spinoff exercise assignment expiration adjustment balance rebate reward staking ' +
    'airdrop total subtotal summary closedlot unfilled working quote',
);
/** Beside these, a word such as "dividend" or "interest" is part of the name of what was traded. */
const INSTRUMENTS = setOf('future futures swap swaps etf fund bond note rate index return');
/** These turn a word's meaning round, or leave it open. */
const DOUBTS = setOf('not no non nicht pending request requested reject failed');

/** The codes of FIX, and of the market model typology in which European venues publish. */
const CODES: [header: RegExp, Record<string, Standing>][] = [
  [/^exectype$/, { f: 'trade', 1: 'trade', 2: 'trade', g: 'replacement', h: 'reversal' }],
  [/^exectype$/, Object.fromEntries(Array.from('0345689acdei', (code) => [code, 'other']))],
  [/transtype$/, { 0: 'trade', 1: 'reversal', 2: 'replacement' }],
  [/modification/, { c: 'cancelled', a: 'replacement' }],
  [/^trcorr$/, { 0: 'trade', '00': 'trade' }],
  [/^(?:action|event|eventtype)$/, { t: 'trade' }],
];

const YES = setOf('y yes true 1 x j ja wahr t');
const NO = setOf('n no false 0 nein falsch f');

/** Nothing for a value that is not understood. */
export function standingOf(value: string, header: string, kind: StatusKind): Standing | undefined {
  const whole = plain(value);
  if ((kind === 'switch' || kind === 'validity') && (YES.has(whole) || NO.has(whole)))
    return YES.has(whole) === (kind === 'switch') ? 'cancelled' : 'trade';
  if (kind === 'trace') return /^0*$|^(?:0001|1970|9999)/.test(whole) ? 'trade' : 'cancelled';
  const coded = CODES.find(([name, codes]) => name.test(plain(header)) && Object.hasOwn(codes, whole));
  if (coded) return coded[1][whole];

  const words = wordsOf(value.replace(/(?:or|till?)[\W_]?cancel\w*/i, ''));
  const has = (set: Set<string>): boolean => set.has(whole) || words.some((word) => set.has(word));
  const isDoubtful = has(DOUBTS) || (has(CANCELS) && words.includes('rejected'));
  if (isDoubtful) return kind === 'flags' ? 'trade' : undefined;
  // Interactive Brokers marks a cancel as "Ca".
  if (has(REVERSALS) || (kind !== 'flags' && /\(ca\.?\)/i.test(value))) return 'reversal';
  if (has(CANCELLED) || (kind === 'flags' && /\bCa\b/.test(value))) return 'cancelled';
  if (has(CANCELS)) return kind === 'event' || kind === 'type' ? 'reversal' : 'cancelled';
  if (has(CORRECTIONS)) return 'replacement';
  if (kind === 'flags') return 'trade';

  const first = [whole, ...words].find((word) => SIDES.has(word) || NO_TRADES.has(word));
  if (first !== undefined && SIDES.has(first)) return 'trade';
  if (first !== undefined)
    return has(INSTRUMENTS) || (kind === 'status' && first === 'settlement') ? undefined : 'other';
  const isKnown = (word: string): boolean => TRADES.has(word) || HARMLESS.has(word);
  return isKnown(whole) || (words.length > 0 && words.every(isKnown)) ? 'trade' : undefined;
}

/** Whether the value says that its row is a trade. "Limit" or "Block" only say what sort of trade. */
export const namesATrade = (value: string): boolean =>
  TRADES.has(plain(value)) || wordsOf(value).some((word) => SIDES.has(word));

/** "Transaction" may as well head a column of ids. */
const holdsIds = (values: readonly Cell[]): boolean =>
  values.every((cell) => isFigure(cell) || /\d{3}/.test(textOf(cell))) &&
  values.some((cell) => textOf(cell).length > 2) &&
  !values.some((cell) => namesATrade(textOf(cell)));

export const STATUS_FIELD: FieldSpec = {
  names: Object.values(HEADERS),
  fits: (values, name) => HEADERS.trace.test(name) || !holdsIds(values),
  rivals: 'all',
  shares: true,
  resembles: {
    what: 'a status or the kind of each row',
    header: /status|^state$|^event|action$|activity|cancel|correct|amend|(?:trans|trade|exec|record)\w*type/,
  },
  alarm:
    /^(?:cancell?ed|cancel|canc|cxl|busted|bust|voided|annulled|reversed|reversal|storniert|storno|(?:cash )?dividende?|(?:stock )?split|deposit|withdrawal|funding|amend|modify|newo)$/i,
};
