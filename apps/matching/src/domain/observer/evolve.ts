import { type Draft, type EventOf, isSideStream, isVenuesOwn, productBehind } from '#lib/contracts';
import { groupBy, laterOf } from '#lib/values';
import { evolve as evolveMirror, newMarket } from '../mirror/evolve.js';
import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { ObservedTrade } from '../mirror/trade-register.js';
import type { MarketEvent } from '../state/evolve.js';
import { isFeed, type ObserverState } from './observer-state.js';

/** For each source and product: so many side streams keep their books, for a day's further parts. */
const STREAMS_KEPT = 3;
/** Far more than can be under way between two services. */
const AMENDMENTS_KEPT = 10_000;

const OF_SOURCES = new Set(['FactsObserved', 'ImportEnded', 'SourceDayClosed']);
const OF_THE_ENGINE = new Set(['VenueDefined', 'FastMarketChanged', 'ModelInputsNoted']);

export const isObservers = ({ markets }: ObserverState, { type, product }: MarketEvent): boolean =>
  isSideStream(product) || OF_SOURCES.has(type) || (markets.has(product) && !OF_THE_ENGINE.has(type));

/** The effect of one of the observer's own events. */
export function evolve(state: ObserverState, event: MarketEvent): void {
  switch (event.type) {
    case 'StreamOpened': {
      const { product, at, source, importId } = event;
      const market = state.markets.get(product) ?? newMarket(state, product, at);
      market.side = { hasOrders: false, knowsTerms: false, ...market.side, source, importId };
      return;
    }
    case 'FactsObserved':
      noteBatch(state, event);
      if (isFeed(event.importId)) letGoOfOldStreams(state);
      return;
    case 'ImportEnded':
      for (const { side } of state.sideMarkets())
        if (side?.importId === event.importId) side.importId = undefined;
      letGoOfOldStreams(state);
      return;
    case 'TradeExecuted':
      state.noteChanged(event);
      if (isVenuesOwn(event.caseId)) noteAmendment(state, event);
      evolveMirror(state, event);
      return;
    default:
      evolveMirror(state, event);
  }
}

/** The effect of one of the engine's events, after the engine has taken it. */
export function followEngine(state: ObserverState, event: MarketEvent): void {
  if (event.type === 'TradeExecuted' && event.origin === 'reported') state.noteChanged(event);
  if (event.type !== 'VenueDefined') return;
  state.deadlines.clear();
  for (const { side } of state.markets.values()) if (side) side.knowsTerms = false;
  const { product, at } = event;
  const listed = state.listing.markets.get(product);
  if (!listed?.product.observed || state.markets.has(product)) return;
  newMarket(state, product, at);
  state.tradeCounts.set(product, listed.tradeCount);
}

function noteBatch(state: ObserverState, batch: Draft<EventOf<'FactsObserved'>>): void {
  const { latest, hasRequests = false } = state.sources.get(batch.source) ?? {};
  state.sources.set(batch.source, {
    latest: isFeed(batch.importId) && batch.facts > 0 ? laterOf(latest ?? '', batch.to) : latest,
    hasRequests: hasRequests || batch.hasRequests === true,
  });
  for (const { stream, to } of batch.streams) {
    const market = state.markets.get(stream);
    if (market) market.heard = { of: laterOf(market.heard?.of ?? '', to), at: batch.at };
  }
}

function noteAmendment({ amendedByVenue }: ObserverState, trade: ObservedTrade): void {
  amendedByVenue.set(trade.originalTradeId ?? '', trade.kind === 'replacement' ? trade.price : null);
  const [oldest = ''] = amendedByVenue.keys();
  if (amendedByVenue.size > AMENDMENTS_KEPT) amendedByVenue.delete(oldest);
}

/** A feed keeps its latest days, and uploads keep their latest books. */
function letGoOfOldStreams(state: ObserverState): void {
  const idle = state
    .sideMarkets()
    .filter(({ side }) => side?.importId === undefined || isFeed(side.importId));
  const groups = groupBy(idle, ({ product, side }) =>
    [productBehind(product), side?.source, side?.importId].join('\n'),
  );
  for (const markets of groups.values()) {
    const recency = ({ heard, side }: MirroredMarket): string =>
      (side?.importId ? heard?.of : heard?.at) ?? '~';
    const kept = markets
      .filter(({ side }) => side?.importId !== undefined || side?.hasOrders)
      .sort((one, other) => Number(recency(one) > recency(other)) - Number(recency(one) < recency(other)))
      .slice(-STREAMS_KEPT);
    for (const { product, side } of markets.filter((market) => !kept.includes(market))) {
      for (const known of [state.markets, state.books, state.deadlines]) known.delete(product);
      if (side?.importId !== undefined) state.retired.add(product);
    }
  }
}
