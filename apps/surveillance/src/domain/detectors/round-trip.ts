import type { PartyEvidence, Side, TradeEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { addSeconds, secondsBetween } from '#lib/values';
import { holderOf, isAuction, isOwnAccount, isQuoted } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import type { Activity, RecentTrade } from './market.js';
import { counted, factor, marketAbuseClause, onLogScale, roughly } from './scoring.js';
import { percentBetween, weigh } from './stake.js';

const MAX_CANDIDATES = 48;

export const roundTrip = defineDetector({
  name: 'round-trip',
  description: 'One quantity that goes there and back, or round a ring, and ends where it started.',
  parameters: {
    windowSeconds: {
      default: 600,
      min: 1,
      max: 3600,
      whole: true,
      description: 'The longest time from first leg to last.',
    },
    maxParties: { default: 5, min: 2, max: 8, whole: true, description: 'The largest ring.' },
    maxPricePercent: {
      default: 0.2,
      min: 0,
      max: 100,
      description: "How far a leg's price may be from the last leg's.",
    },
    minSizeMultiple: {
      default: 1,
      min: 0,
      max: 1000,
      description: "The smallest leg, in the day's mean trade sizes.",
    },
    maxChance: {
      default: 0.001,
      min: 0,
      max: 1,
      description: "Where owners are unknown: above this chance, others' trades of that size explain a ring.",
    },
  },
  watch({ market, memory, parameters, report }) {
    const { activity } = market;
    const usedLegs = memory.lapsing<true>('round-trip-legs');
    const rounds = memory.today<number>('round-trips');

    return {
      trade(last, { verdict }) {
        const { windowSeconds, maxParties, maxPricePercent, minSizeMultiple, maxChance } = parameters();
        if (last.quantity < minSizeMultiple * activity.meanTradeSize) return;
        if (!mayBeLeg(last) || (verdict && verdict.verdict !== 'breach')) return;
        const from = addSeconds(last.at, -windowSeconds);
        // In a ring this buyer has just sold that very quantity, and this seller has bought it. That is rare.
        const hasDealt = (party: PartyEvidence, side: Side): boolean =>
          market.tradesOf(
            party,
            from,
            ({ trade }) =>
              trade.quantity === last.quantity &&
              holderOf(trade[side]) === holderOf(party) &&
              isNear(trade, last, maxPricePercent),
            1,
          ).length > 0;
        if (!hasDealt(last.buy, 'sell') || !hasDealt(last.sell, 'buy')) return;
        const sameSize = market.tradesSince(
          from,
          ({ trade }) => trade.quantity === last.quantity && trade.instrument === last.instrument,
          MAX_CANDIDATES,
        );
        const legs = ringThrough(
          last,
          sameSize,
          maxParties,
          ({ trade, cleared }) =>
            !cleared &&
            mayBeLeg(trade) &&
            !usedLegs.get(trade.tradeId) &&
            isNear(trade, last, maxPricePercent),
        );
        if (!legs) return;

        const parties = legs.map(({ sell }) => holderOf(sell));
        const sides = legs.flatMap(({ buy, sell }) => [buy, sell]);
        const areKnown = sides.every((side) => side.owner !== undefined || isOwnAccount(side));
        const others = sameSize
          .map(({ trade }) => trade)
          .filter(({ buy, sell }) => [buy, sell].some((side) => !parties.includes(holderOf(side))));
        // A member's clients may be anybody, so among them a ring means something only if chance does not explain it.
        if (!areKnown && chanceOfRing(last, legs.length, others, activity) > maxChance) return;

        const subject = parties.toSorted();
        const round = (rounds.get(keyOf(...subject)) ?? 0) + 1;
        rounds.set(keyOf(...subject), round);
        for (const { tradeId } of legs) usedLegs.set(tradeId, true, windowSeconds);
        const seconds = Math.max(...legs.map(({ at }) => secondsBetween(at, last.at)));
        const atOnePrice = legs.every(({ price }) => Number(price) === Number(last.price));
        const { stake, factor: stakeFactor } = weigh(10, market, legs);
        report({
          rule: 'wash-trade',
          subject,
          members: [...new Set(sides.map(({ member }) => member))].sort(),
          summary: `${last.quantity} ${last.instrument} went from ${parties.join(' to ')} and back to ${holderOf(last.buy)} in ${roughly(seconds)} s.`,
          factors: [
            factor(
              'ownership',
              30,
              areKnown,
              `The beneficial owners are ${areKnown ? '' : 'not all '}known.`,
            ),
            factor('timing', 15, onLogScale(seconds, 600, 10), `The round took ${roughly(seconds)} s.`),
            factor(
              'price',
              15,
              atOnePrice,
              `The legs were ${atOnePrice ? 'all at one price' : 'at nearby prices'}.`,
            ),
            factor(
              'repetition',
              30,
              (round - 1) / 2,
              `These parties have made ${counted(round, 'round')} today.`,
            ),
            stakeFactor,
          ],
          stake,
          clause: marketAbuseClause('wash trades'),
          evidence: { trades: legs },
        });
      },
    };
  },
});

/** Nobody picks a counterparty in an auction, and buying and selling back is what a quote is for. */
const mayBeLeg = (trade: TradeEvidence): boolean =>
  holderOf(trade.buy) !== holderOf(trade.sell) && !isAuction(trade) && !isQuoted(trade);

const isNear = (leg: TradeEvidence, last: TradeEvidence, percent: number): boolean =>
  // The margin is for binary fractions.
  percentBetween(Number(last.price), Number(leg.price)) <= percent + 1e-9;

/** How likely it is that trades as many as `others` close a ring of this length, if parties meet at random. */
function chanceOfRing(
  last: TradeEvidence,
  length: number,
  others: TradeEvidence[],
  activity: Activity,
): number {
  if (others.length === 0) return 0;
  if (others.length > MAX_CANDIDATES / 2) return 1;
  const sellShare = ({ member }: PartyEvidence): number => activity.of(member).sells / activity.trades;
  const bothEnds = (sellShare(last.buy) * activity.of(last.sell.member).buys) / activity.trades;
  const eachLink = others.reduce((sum, { buy }) => sum + sellShare(buy), 0);
  return others.length * bothEnds * eachLink ** (length - 2);
}

/** The shortest chain of sales from the last trade's buyer to its seller, with the last trade closing it. */
function ringThrough(
  last: TradeEvidence,
  candidates: RecentTrade[],
  maxParties: number,
  fits: (candidate: RecentTrade) => boolean,
): TradeEvidence[] | undefined {
  const chains = new Map<string, TradeEvidence[]>([[holderOf(last.buy), []]]);
  // A map's loop also visits what is added during it, which makes this a breadth-first search.
  for (const [holder, chain] of chains) {
    if (holder === holderOf(last.sell)) return [...chain, last];
    if (chain.length + 2 > maxParties) continue;
    for (const candidate of candidates) {
      const leg = candidate.trade;
      const isNext = holderOf(leg.sell) === holder && !chains.has(holderOf(leg.buy));
      if (isNext && fits(candidate)) chains.set(holderOf(leg.buy), [...chain, leg]);
    }
  }
  return undefined;
}
