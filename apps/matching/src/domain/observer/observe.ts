import { type FactsTaken, type OrderSource, type Product, type Source, UNKNOWN_MEMBER } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { present } from '#lib/values';
import { amendTrade, isAmendment, quoted } from '../mirror/amendments.js';
import { takeFact } from '../mirror/facts.js';
import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { Observation } from '../mirror/observation.js';
import { advanceMarket } from '../mirror/trading-day.js';
import { admitter } from './admission.js';
import { BatchTally } from './batch-tally.js';
import type { Batch, ToldFact } from './batch.js';
import { FEEDS, type ObserverState } from './observer-state.js';
import { Router } from './routing.js';
import { namesakeOf, refusalOfKnown } from './standing.js';

/** Takes a batch of a source's facts, each into the mirror of its stream. */
export function observe(
  state: ObserverState,
  seen: Observation,
  batch: Batch,
  venueStream: string,
): FactsTaken {
  const { at, source, facts, importId = FEEDS.orders } = batch;
  const { catalogue } = state;
  const declared = catalogue.source(source);
  const booked = batch.book ?? (batch.importId === undefined && declared?.book !== false);
  const origin = { name: source, lacks: batch.lacks ?? lacksOf(state, batch, declared), receivedAt: at };
  const origins = { live: origin, imported: { ...origin, imported: { importId, at, booked } } };

  const admit = admitter(state.listing, batch);
  const router = new Router(state, seen, source, importId);
  const tally = new BatchTally(seen, { at, product: venueStream, source, importId });
  const result: FactsTaken = { taken: 0, repeats: 0, refused: [], oddities: {} };
  for (const [index, fact] of facts.entries()) {
    const product = unlessStopped(admit(fact), fact, batch);
    const isUndated =
      product instanceof Refusal && ['trade-in-future', 'trade-too-early'].includes(product.code);
    const day = catalogue.timeZone.dayOf(isUndated ? at : fact.time);
    const refuse = ({ code, message }: Refusal): void => {
      result.refused.push({ index, code, message });
      tally.leftOut(isUndated ? { ...fact, time: at } : fact, day, 'refused');
    };
    const isLoneTrade = fact.event === 'trade' && fact.origin === 'reported' && fact.recordedAs === undefined;
    const known = isLoneTrade ? namesakeOf(state, fact, day, source) : undefined;
    const conflict = known && refusalOfKnown(known, booked);
    if (conflict) refuse(conflict);
    else if (fact.isRepeat === true || known) {
      result.repeats++;
      tally.leftOut(fact, day, 'repeats');
    } else if (product instanceof Refusal) {
      refuse(product);
    } else if (isAmendment(fact) && (fact.recordedAs !== undefined || router.wouldOpenFor(product))) {
      // It is booked on the stream of its trade, and moves no stream's time.
      seen.origin = origin;
      amendTrade(seen, product.id, fact);
      tally.taken(fact, day);
      result.taken++;
    } else {
      const market = router.marketFor(fact, product, day);
      seen.origin = market.side || !booked ? origins.imported : origins.live;
      if (fact.recordedAs !== undefined) retell(seen, market, fact);
      else {
        takeFact(seen, market, fact);
        if (!batch.assume) noteStrangers(seen, fact);
        tally.taken(fact, day, market.product);
        result.taken++;
      }
    }
  }
  for (const event of tally.events) seen.record(event);
  for (const { kind } of seen.oddities) result.oddities[kind] = (result.oddities[kind] ?? 0) + 1;
  return result;
}

/** A fingerprint tells whether a fact is new. These facts depend on the table of trades. */
function unlessStopped(product: Product | Refusal, fact: ToldFact, { lookedUp }: Batch): Product | Refusal {
  if (product instanceof Refusal || !lookedUp?.stopped?.includes(product.id)) return product;
  if (!isAmendment(fact) && fact.fingerprint !== undefined) return product;
  const message = `The tables of "${product.id}" have stopped. Send this again when an operator has resumed it.`;
  return new Refusal('product-stopped', message, 'unavailable');
}

function lacksOf(
  { sources }: ObserverState,
  { source, facts }: Batch,
  declared?: Source,
): OrderSource['lacks'] {
  const hasRequests =
    declared?.requests ??
    (sources.get(source)?.hasRequests === true || facts.some(({ event }) => event === 'cross-request'));
  return [
    ...(hasRequests ? [] : ['requests' as const]),
    ...(declared?.orders === 'own' ? ['book' as const] : []),
  ];
}

function noteStrangers(seen: Observation, fact: ToldFact): void {
  const trade = fact.event === 'trade' ? seen.events.at(-1) : undefined;
  if (trade?.type !== 'TradeExecuted') return;
  const isStranger = (side: 'buy' | 'sell'): boolean =>
    trade[side].member !== UNKNOWN_MEMBER[side] && !seen.state.catalogue.members.has(trade[side].member);
  if (isStranger('buy') || isStranger('sell')) seen.note('unknown-member', fact);
}

/** As it stands after its corrections, at its own time. */
function retell(
  seen: Observation,
  market: MirroredMarket,
  { time: at, recordedAs = '', isChanged }: ToldFact,
): void {
  const { trades } = seen.state;
  const first = present(trades.get(market.product, recordedAs), 'a retold trade');
  const last = present(trades.versionsOf(first).at(-1), "a trade's last version");
  if (last.reversedIn !== undefined) return;
  advanceMarket(seen, market, at);
  const { price, quantity, buy, sell, legs } = last.trade;
  const corrected = last === first ? undefined : isChanged ? 'now' : 'before';
  const trade = { ...quoted(first.trade), price, quantity, buy, sell, legs };
  const { lacks } = seen.origin;
  seen.record({ type: 'TradeRetold', at, product: market.product, trade, corrected, lacks });
}
