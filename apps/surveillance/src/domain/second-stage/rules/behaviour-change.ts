import type { Baseline, DaySummary, PartyDay } from '#lib/contracts';
import { counted, factor, onLogScale, roughly } from '../../detectors/scoring.js';
import { keyOfHolder, keyOfParty } from '../holders.js';
import { baselinesOf } from '../product-history.js';
import { type Conclusion, defineRule, type History, percent, stakeOf, total } from './rule.js';

interface Change {
  /** Against the party's highest earlier day. */
  multiple: number;
  share: number;
  what: string;
  ofWhat: string;
}

export const behaviourChange = defineRule<History>()({
  name: 'behaviour-change',
  description:
    "A day on which a member's or owner's volume, or a member's orders, are far beyond anything it did before.",
  parameters: {
    minDays: {
      default: 5,
      min: 2,
      max: 19,
      whole: true,
      description: 'On how many earlier days the party must have been active.',
    },
    minMultiple: { default: 10, min: 2, max: 1000, description: 'Against its highest earlier day.' },
    minShare: { default: 0.2, min: 0, max: 1, description: "Of the product's volume or orders that day." },
    minOrders: {
      default: 1000,
      min: 1,
      max: 1e9,
      whole: true,
      description: 'Fewer orders are never a change.',
    },
  },
  conclude({ product, days, day }, { minDays, minMultiple, minShare, minOrders }) {
    // A day that comes late gives those after it a longer past.
    return days.flatMap((today, index) => {
      if (today.tradingDay < day || index < minDays) return [];
      const earlier = days.slice(0, index);
      const baselines = baselinesOf(earlier);
      const usualVolume = total(earlier, ({ volume }) => volume) / index;
      const allOrders = total(today.parties, ({ orders }) => orders);

      function changeOf(
        { bought, sold, buys, sells, orders }: PartyDay,
        usual: Baseline,
      ): Change | undefined {
        const [volume, share] = [bought + sold, (bought + sold) / (2 * today.volume)];
        // On a day of news everybody trades more, and on a dead one any trade is a large share.
        const standsOut =
          share >= Math.max(minShare, 2 * usual.highestShare) && volume >= minShare * usualVolume;
        if (standsOut && usual.highestVolume > 0 && volume >= minMultiple * usual.highestVolume)
          return {
            multiple: volume / usual.highestVolume,
            share,
            what: `traded ${volume}`,
            ofWhat: 'volume',
          };
        const tradesKeptPace =
          (buys + sells) * usual.meanOrders * minMultiple > orders * Math.max(1, usual.meanTrades);
        const isFlood =
          orders >= Math.max(minOrders, minMultiple * usual.highestOrders, minShare * allOrders) &&
          !tradesKeptPace;
        return isFlood && usual.highestOrders > 0
          ? {
              multiple: orders / usual.highestOrders,
              share: orders / allOrders,
              what: `entered or changed ${orders} orders for ${counted(buys + sells, 'trade')}`,
              ofWhat: 'orders',
            }
          : undefined;
      }

      const changed = today.parties.flatMap((party) => {
        const usual = baselines.get(keyOfParty(party));
        const change = usual && usual.activeDays >= minDays ? changeOf(party, usual) : undefined;
        return usual && change ? [{ party, usual, change }] : [];
      });
      return changed
        .filter(
          ({ party }) => party.kind === 'owner' || !changed.some((other) => other.party.via === party.id),
        )
        .map(({ party, usual, change }) => conclusionOf(product, today, party, usual, change));
    });
  },
});

function conclusionOf(
  product: string,
  today: DaySummary,
  party: PartyDay,
  usual: Baseline,
  change: Change,
): Conclusion {
  const { multiple, share, what, ofWhat } = change;
  const isOwn = ({ holder }: DaySummary['positions'][number]): boolean =>
    party.kind === 'member' ? holder.member === party.id : keyOfHolder(holder) === keyOfParty(party);
  const price = today.instruments[0]?.steps.at(-1)?.[1] ?? 0;
  return {
    rule: 'behaviour-change',
    tradingDay: today.tradingDay,
    products: [product],
    subject: [product, party.kind, party.id],
    members: [party.via ?? party.id],
    summary: `${party.id} ${what} in ${product}, ${roughly(multiple)} times its highest earlier day.`,
    factors: [
      factor(
        'change',
        40,
        onLogScale(multiple, 3, 300),
        `That is ${roughly(multiple)} times its highest earlier day.`,
      ),
      factor('share', 40, share, `It had ${percent(share)} of the product's ${ofWhat}.`),
      factor(
        'record',
        20,
        usual.activeDays / 20,
        `Its baseline rests on ${counted(usual.activeDays, 'day')}.`,
      ),
    ],
    stake: stakeOf(today, { value: (party.bought + party.sold) * price }),
    clause: 'Regulation (EU) 596/2014, Annex I, A (a): a significant proportion of the daily volume',
    evidence: { trades: today.positions.filter(isOwn).map(({ trade }) => trade) },
  };
}
