import { type CommandFor, UNKNOWN_MEMBER } from '#lib/contracts';
import type { FileTrade } from './report.js';

export const UNNAMED_INSTRUMENT = '(unnamed)';

export type ReportedTrade = Omit<Extract<CommandFor<'matching'>, { type: 'reportTrade' }>, 'type'>;

/** The rules need an instrument and two parties, so what the file does not name gets a stand-in that says so. */
export const reportedTrade = ({
  tradeId,
  instrument,
  price,
  quantity,
  buy,
  sell,
}: FileTrade): ReportedTrade => ({
  tradeId,
  instrument: instrument ?? UNNAMED_INSTRUMENT,
  price,
  quantity,
  buy: buy ?? { member: UNKNOWN_MEMBER.buy },
  sell: sell ?? { member: UNKNOWN_MEMBER.sell },
});
