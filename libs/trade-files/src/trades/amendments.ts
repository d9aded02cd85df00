import type { Reading } from '../options.js';
import { dayOf, type Description, sameMembers, sameTerms, type TradeReport } from './report.js';
import { likeliest, type Tape } from './tape.js';

/** A row that takes a trade back or corrects it. `original` is the id of that trade, if it has a column. */
export type Amendment = { original: string | undefined } & (
  { standing: 'cancelled' | 'reversal'; about: Description } | { standing: 'replacement'; about: TradeReport }
);

/** A table's rows may be in any order, so these wait until all trades are known, and then go by their times. */
export function applyAmendments(
  amendments: Amendment[],
  isNewestFirst: boolean,
  tape: Tape,
  reading: Reading,
): void {
  const keyOf = ({ about, standing }: Amendment): string =>
    `${about.at ?? '9'} ${standing === 'reversal' ? 0 : 1}`;
  if (isNewestFirst) amendments.reverse();
  amendments.sort((one, other) => Number(keyOf(one) > keyOf(other)) - Number(keyOf(one) < keyOf(other)));
  for (const amendment of amendments) {
    if (amendment.standing === 'replacement') correct(amendment.about, amendment.original, tape);
    else cancel(amendment, tape, reading);
  }
}

function correct(correction: TradeReport, original: string | undefined, tape: Tape): void {
  const namesake = tape.named([correction.tradeId ?? ''], correction);
  if (original !== undefined) tape.correct([original], correction);
  else if (namesake) tape.replace(namesake, correction);
  else tape.add(Object.assign(correction, { corrects: [] }));
}

function cancel({ standing, original, about }: Amendment, tape: Tape, reading: Reading): void {
  if (original !== undefined && (standing === 'reversal' || tape.named([original], about))) {
    tape.cancel([original], about);
    return;
  }
  const trade = byOwnId(about, tape) ?? byTerms(about, standing === 'reversal', tape, reading);
  if (trade) {
    tape.takeOut(trade);
    return;
  }
  const { at, price, quantity } = about;
  const isWhole =
    standing === 'cancelled' && at !== undefined && price !== undefined && quantity !== undefined;
  const references = [original ?? [], about.tradeId ?? []].flat();
  if (isWhole) tape.addCancelled({ ...about, at, price, quantity });
  if (references.length > 0 && (!isWhole || original !== undefined)) tape.cancelElsewhere(references, about);
  if (standing === 'reversal') reading.note('Some rows take back a trade that was not found in the file.');
  reading.passOver(isWhole ? 'cancelled trades' : 'rows marked as cancelled');
}

/** On other terms, the same id may be that of another day's trade, or of the trade that was booked in its place. */
function byOwnId(about: Description, tape: Tape): TradeReport | undefined {
  const { tradeId, at, price, quantity } = about;
  const trade = tradeId === undefined ? undefined : tape.named([tradeId], about);
  if (!trade || at === undefined || !quantity || !Number(price) || sameTerms(trade, about)) return trade;
  return trade.at < at && dayOf(trade) === dayOf({ at }) ? trade : undefined;
}

/** A row that is marked as cancelled may be the trade's only one. It is another's only if it has all in common with it. */
function byTerms(
  about: Description,
  isReversal: boolean,
  tape: Tape,
  reading: Reading,
): TradeReport | undefined {
  if (!isReversal && about.tradeId !== undefined) return undefined;
  const turned = { ...about, buy: about.sell, sell: about.buy };
  const twins = tape.onTermsOf(about).filter((trade) => {
    if (about.at !== undefined && trade.at > about.at) return false;
    if (isReversal) return sameMembers(trade, about) || sameMembers(trade, turned);
    return (
      tape.stands(trade) && sameMembers(trade, about) && (trade.at === about.at || (about.buy && about.sell))
    );
  });
  const marked = twins.find((trade) => tape.awaitsReversal(trade));
  const trade =
    marked ??
    likeliest(
      twins.filter((one) => tape.stands(one)),
      about,
    );
  if (!trade) return undefined;
  reading.note(
    'Cancels that name no trade took out the latest one with their instrument, price and quantity.',
  );
  return trade;
}
