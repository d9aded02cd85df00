import type { Holder } from '#lib/contracts';
import { counted, factor, marketAbuseClause, onLogScale, roughly } from '../../detectors/scoring.js';
import { keyOfHolder, keyOfParty, nameOf } from '../holders.js';
import { aboutPair, daysIn, type Leg, legsByPair } from './pair-days.js';
import { defineRule, type History, percent, stakeOf, total } from './rule.js';

/** With fewer, two parties cannot help trading with each other. */
const LEAST_MEMBERS = 4;
const TOLERANCE = 0.1;

interface Trip {
  quantity: number;
  /** Of the first leg's buyer, in price x quantity. */
  gain: number;
}

/** A trip ends when, on a later day, the pair's position against each other is back where it began. */
function tripsIn(legs: [Leg, ...Leg[]]): { trips: Trip[]; used: number } {
  const trips: Trip[] = [];
  let [open, used] = [{ bought: 0, paid: 0, sold: 0, got: 0, since: '' }, 0];
  for (const [index, { buyer, quantity, turnover, day }] of legs.entries()) {
    open.since ||= day.tradingDay;
    const isBuying = keyOfHolder(buyer) === keyOfHolder(legs[0].buyer);
    open[isBuying ? 'bought' : 'sold'] += quantity;
    open[isBuying ? 'paid' : 'got'] += turnover;
    const { bought, paid, sold, got, since } = open;
    if (Math.abs(bought - sold) > TOLERANCE * Math.max(bought, sold)) continue;
    const matched = Math.min(bought, sold);
    if (since < day.tradingDay)
      trips.push({ quantity: matched, gain: matched * (got / sold - paid / bought) });
    [open, used] = [{ bought: 0, paid: 0, sold: 0, got: 0, since: '' }, index + 1];
  }
  return { trips, used };
}

export const slowRoundTrip = defineRule<History>()({
  name: 'slow-round-trip',
  description:
    'Two parties that pass one quantity there and back over days, and do little else: a money pass if the same one always gains.',
  parameters: {
    minTrips: {
      default: 2,
      min: 1,
      max: 10,
      whole: true,
      description: 'How often the quantity must have come back.',
    },
    minShare: {
      default: 0.5,
      min: 0,
      max: 1,
      description: "Of each party's volume in the product, on the days from the first trade to the last.",
    },
  },
  conclude(history, { minTrips, minShare }) {
    const { product, days } = history;
    if (new Set(days.flatMap(({ parties }) => parties.map(({ id, via = id }) => via))).size < LEAST_MEMBERS)
      return [];
    return legsByPair(history, ({ instrument }) => instrument).flatMap((all) => {
      const { trips, used } = tripsIn(all);
      const legs: [Leg, ...Leg[]] = [all[0], ...all.slice(1, used)];
      const [{ buyer, seller, instrument }] = legs;
      const [from = '', to = ''] = [daysIn(legs)[0], daysIn(legs).at(-1)];
      if (trips.length < minTrips || to < history.day) return [];
      const span = days.filter(({ tradingDay }) => tradingDay >= from && tradingDay <= to);
      const volumeOf = (holder: Holder): number =>
        total(
          span.flatMap(({ parties }) => parties.filter((party) => keyOfParty(party) === keyOfHolder(holder))),
          ({ bought, sold }) => bought + sold,
        );
      const mutual = total(legs, ({ quantity }) => quantity);
      const share = mutual / Math.max(mutual, volumeOf(buyer), volumeOf(seller));
      if (share < minShare) return [];

      const [turnover, gain] = [total(legs, (leg) => leg.turnover), total(trips, (trip) => trip.gain)];
      const isPass = trips.every((trip) => trip.gain * Math.sign(gain) > 1e-9 * Math.abs(turnover));
      const about = aboutPair(product, legs);
      return {
        ...about,
        subject: [...about.subject, instrument, isPass ? 'pass' : 'wash'],
        rule: isPass ? 'money-pass' : 'wash-trade',
        summary:
          `${nameOf(buyer)} and ${nameOf(seller)} passed ${total(trips, ({ quantity }) => quantity)} ${instrument} there and back ` +
          `in ${counted(trips.length, 'round trip')} since ${from}${isPass ? `, and ${nameOf(gain > 0 ? buyer : seller)} gained on each` : ''}.`,
        factors: [
          factor(
            'repetition',
            40,
            onLogScale(trips.length, 1, 6),
            `The quantity came back ${counted(trips.length, 'time')}, each time on a later day.`,
          ),
          factor(
            'exclusivity',
            35,
            (share - 0.4) / 0.6,
            `Their trades with each other were ${percent(share)} of the busier one's volume.`,
          ),
          factor(
            'gain',
            25,
            isPass && Math.min(1, trips.length / 4),
            isPass
              ? `The same one gained each time: ${roughly(Math.abs(gain) * Number(legs[0].day.multiplier))} in all.`
              : 'Neither gained every time.',
          ),
        ],
        stake: stakeOf(legs[0].day, { value: turnover, gain: isPass ? Math.abs(gain) : undefined }),
        clause: marketAbuseClause('wash trades'),
      };
    });
  },
});
