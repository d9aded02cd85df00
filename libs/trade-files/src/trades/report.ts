import type { CommandOf, Side } from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { RowFault } from '../problems.js';

export type FileParty = CommandOf<'reportTrade'>['buy'];

/** A trade as a file tells it. What the file does not say is missing, never made up. */
export interface FileTrade {
  /** Only where several files are read together. */
  file?: string;
  row: number;
  tradeId: string;
  at: Instant;
  instrument?: string;
  product?: string;
  price: string;
  quantity: number;
  buy?: FileParty;
  sell?: FileParty;
  /** The other ids by which a later cancel or correction may name it, each after the name of its FIX tag. */
  aliases?: string[];
  /** The id as the file has it, where it had to be made unique. */
  writtenId?: string;
  /** The file calls it corrected. These name the original, if that is not in the file. */
  corrects?: string[];
}

/** A row that takes back a trade. An earlier file may have brought that trade. */
export interface FileCancel extends Partial<Pick<FileTrade, 'at' | 'instrument' | 'price' | 'quantity'>> {
  row: number;
  references: string[];
  members: string[];
  /** What is wrong with the row if no file has the trade. */
  fault?: RowFault;
}

/** All that identifies an instrument. */
export interface Identity {
  instrument?: string;
  /** Expiry, right and strike, where they stand beside the name. */
  series?: string;
  /** What else may tell two of one name apart, such as an ISIN or a currency, by where it was found. */
  marks?: Record<string, string | undefined>;
}

/** One row or message about a trade. A trade may have several. */
export interface TradeReport extends Omit<FileTrade, 'tradeId'>, Identity {
  tradeId?: string;
  /** Shared by all reports of one match, which may have several fills. */
  matchIds?: string[];
  /** These tell the fills of one match apart. */
  fillIds?: string[];
  /** Whose report it is, unless it is both sides'. */
  side?: Side;
  /** Each source reports a trade once for each side: a session and kind of message, or a stage such as "settled". */
  source?: string;
  /** For the reports of a spread's fill, with the ids that tie them together. */
  spread?: { role: 'summary' | 'leg'; links: string[] };
}

/** What a cancel says about its trade, besides an id. */
export type Description = Pick<TradeReport, 'row'> & Partial<TradeReport>;

const agree = <Value>(one: Value | undefined, other: Value | undefined): boolean =>
  one === undefined || other === undefined || one === other;

/** One message gives the month of expiry, and another the day. One lists a spread's legs, and another does not. */
const agreeOnSeries = (one = '', other = ''): boolean =>
  one === '' || other === '' || one === other || roughly(one) === other || one === roughly(other);

const roughly = (series: string): string =>
  series.replace(/^(\d{6})\d\d/, '$1').replace(/(?<=spread) .*/, '');

/** Whether nothing that both say tells the instruments apart. */
export const sameInstrument = (one: Identity, other: Identity): boolean =>
  agree(one.instrument, other.instrument) &&
  agreeOnSeries(one.series, other.series) &&
  Object.entries(one.marks ?? {}).every(([key, mark]) => agree(mark, other.marks?.[key]));

export const sameTerms = (one: Description, other: Description): boolean =>
  one.price === other.price && one.quantity === other.quantity && sameInstrument(one, other);

export const dayOf = ({ at }: { at: Instant }): string => at.slice(0, 10);

export const sameMembers = (one: Description, other: Description): boolean =>
  agree(one.buy?.member, other.buy?.member) && agree(one.sell?.member, other.sell?.member);

export const sameParties = (one: Description, other: Description): boolean =>
  (['buy', 'sell'] as const).every((side) =>
    Object.entries(one[side] ?? {}).every(([key, value]) =>
      agree<unknown>(value, other[side]?.[key as keyof FileParty]),
    ),
  );

/** What is known already stays. */
export function fuller(known: FileParty | undefined, party: FileParty | undefined): FileParty | undefined {
  if (!known || !party) return known ?? party;
  const details = Object.entries(known).filter(([, value]: [string, unknown]) => value !== undefined);
  return { ...party, ...Object.fromEntries(details) };
}
