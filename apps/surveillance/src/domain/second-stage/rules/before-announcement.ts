import type { DaySummary, Holder, PositionDay, TradeEvidence } from '#lib/contracts';
import { epochSeconds, groupBy } from '#lib/values';
import { counted, factor, onLogScale, roughly } from '../../detectors/scoring.js';
import { keyOfHolder, keyOfParty, nameOf, subjectOf } from '../holders.js';
import type { Announcement } from '../product-history.js';
import { type Conclusion, defineRule, type History, percent, stakeOf, total } from './rule.js';

const MOST_NAMED = 3;
const LEAST_ONE_SIDEDNESS = 0.7;
const LEAST_BASELINE_DAYS = 3;
/** A price that was first seen longer after the announcement says nothing about it. */
const LONGEST_WAIT_SECONDS = 5 * 86_400;

interface Move {
  instrument: string;
  before: number;
  /** The last price of the first day on which it traded afterwards. */
  after: number;
  day: DaySummary;
  /** The days on which it traded before, oldest first. */
  past: DaySummary[];
}

interface Position {
  holder: Holder;
  /** In the direction of the move. */
  net: number;
  gross: number;
  lastSecond: number;
  trades: TradeEvidence[];
}

const stepsOf = (day: DaySummary, instrument: string): PositionDay['steps'] =>
  day.instruments.find((one) => one.instrument === instrument)?.steps ?? [];

function moveIn(days: DaySummary[], instrument: string, second: number): Move[] {
  const past = days.filter((day) => stepsOf(day, instrument).some(([last]) => last < second));
  const day = days.find((one) => stepsOf(one, instrument).some(([last]) => last >= second));
  const before = past.flatMap((one) => stepsOf(one, instrument)).findLast(([last]) => last < second)?.[1];
  const [seenAt = Infinity, after] = (day && stepsOf(day, instrument).at(-1)) ?? [];
  if (!day || !before || after === undefined || seenAt - second > LONGEST_WAIT_SECONDS) return [];
  return [{ instrument, before, after, day, past }];
}

/** The mean change from one day's last price to the next, before the day of the move. */
function usualMove({ past, day, instrument }: Move): number {
  const closes = past.filter((one) => one !== day).map((one) => stepsOf(one, instrument).at(-1)?.[1] ?? 0);
  const changes = closes
    .slice(1)
    .map((close, index) => Math.abs(close / (closes[index] ?? close) - 1))
    .filter(Number.isFinite);
  return changes.length >= LEAST_BASELINE_DAYS ? total(changes, (change) => change) / changes.length : 0;
}

function positionsIn(days: DaySummary[], { instrument, before, after }: Move, second: number): Position[] {
  const held = days.flatMap(({ positions }) => positions.filter((one) => one.instrument === instrument));
  return [...groupBy(held, ({ holder }) => keyOfHolder(holder))]
    .flatMap(([key, own]) => {
      const steps = own.flatMap((one) => one.steps).filter(([last]) => last < second);
      // On other days it traded too little one way to have a position in the summary.
      const other = days
        .filter((day) => !day.positions.some((one) => own.includes(one)) && day.instruments.length === 1)
        .filter((day) => stepsOf(day, instrument).every(([last]) => last < second))
        .flatMap(({ parties }) => parties.filter((party) => keyOfParty(party) === key));
      const bought = total(steps, (step) => step[1]) + total(other, (party) => party.bought);
      const sold = total(steps, (step) => step[2]) + total(other, (party) => party.sold);
      const trades = own.map(({ trade }) => trade).filter(({ at }) => epochSeconds(at) < second);
      const net = (bought - sold) * Math.sign(after - before);
      return own[0] && net > 0
        ? [{ holder: own[0].holder, net, gross: bought + sold, lastSecond: steps.at(-1)?.[0] ?? 0, trades }]
        : [];
    })
    .sort((one, other) => other.net - one.net);
}

export const beforeAnnouncement = defineRule<History>()({
  name: 'before-announcement',
  description:
    'A large position that was built shortly before an announcement, in the direction in which the price then moved.',
  parameters: {
    lookBackDays: {
      default: 3,
      min: 1,
      max: 15,
      whole: true,
      description: "Trading days, the announcement's own included.",
    },
    minMovePercent: {
      default: 3,
      min: 0,
      max: 1000,
      description: "The price must also have moved three times a usual day's change.",
    },
    minShare: {
      default: 0.1,
      min: 0,
      max: 1,
      description: "The position, against the instrument's volume in that time.",
    },
  },
  conclude({ product, days, announcements }, { lookBackDays, minMovePercent, minShare }) {
    const instruments = [
      ...new Set(days.flatMap((day) => day.positions.map(({ instrument }) => instrument))),
    ];
    return announcements.flatMap((announcement) => {
      const second = epochSeconds(announcement.announcedAt);
      return instruments
        .flatMap((instrument) => moveIn(days, instrument, second))
        .filter(
          (move) =>
            Math.abs(move.after / move.before - 1) >= Math.max(minMovePercent / 100, 3 * usualMove(move)),
        )
        .flatMap((move) => {
          const [earlier, lately] = [move.past.slice(0, -lookBackDays), move.past.slice(-lookBackDays)];
          const volume = total(
            lately.flatMap((day) => stepsOf(day, move.instrument)),
            ([last, , traded]) => (last < second ? traded : 0),
          );
          const positions = positionsIn(lately, move, second);
          return positions.slice(0, MOST_NAMED).flatMap((position) => {
            const { holder, net, gross } = position;
            const habit = habitOf(holder, earlier, lately.length);
            const isNew = habit === undefined || net >= 3 * habit;
            if (net < minShare * volume || net < LEAST_ONE_SIDEDNESS * gross || !isNew) return [];
            const rival = positions.find((other) => other !== position)?.net ?? 0;
            return conclusionOf(product, announcement, move, position, {
              share: Math.min(1, net / volume),
              habit,
              rival,
            });
          });
        });
    });
  },
});

/** The largest position that it built in as many days before. Nothing without a past to compare with. */
function habitOf(holder: Holder, earlier: DaySummary[], dayCount: number): number | undefined {
  if (earlier.length < LEAST_BASELINE_DAYS) return undefined;
  const nets = earlier.map(({ parties }) =>
    total(
      parties.filter((party) => keyOfParty(party) === keyOfHolder(holder)),
      ({ bought, sold }) => bought - sold,
    ),
  );
  return Math.max(
    ...nets.map((_, index) => Math.abs(total(nets.slice(index, index + dayCount), (net) => net))),
  );
}

function conclusionOf(
  product: string,
  { announcedAt, headline }: Announcement,
  { instrument, before, after, day }: Move,
  { holder, net, lastSecond, trades }: Position,
  { share, habit, rival }: { share: number; habit: number | undefined; rival: number },
): Conclusion {
  const move = Math.abs(after / before - 1);
  const hours = (epochSeconds(announcedAt) - lastSecond) / 3600;
  const past =
    habit === undefined
      ? 'Too few earlier days are known to compare with.'
      : `The largest position that it had built before was ${habit}.`;
  return {
    rule: 'insider-dealing',
    tradingDay: day.tradingDay,
    products: [product],
    subject: [instrument, announcedAt, ...subjectOf(holder)],
    members: [holder.member],
    summary: `${nameOf(holder)} ${after > before ? 'bought' : 'sold'} ${net} ${instrument} on balance before "${headline}", after which the price went from ${before} to ${after}.`,
    factors: [
      factor(
        'size',
        30,
        onLogScale(share, 0.08, 0.5),
        `That was ${percent(share)} of the volume in that time.`,
      ),
      factor('novelty', 25, habit !== undefined && onLogScale(net / Math.max(1, habit), 2, 10), past),
      factor(
        'standing out',
        20,
        onLogScale(net / Math.max(1, rival), 1, 4),
        `The largest other position in that direction was ${rival}.`,
      ),
      factor('move', 15, onLogScale(move, 0.02, 0.2), `The price moved by ${percent(move)}.`),
      factor(
        'timing',
        10,
        onLogScale(hours, 72, 1),
        `Its last trade came ${counted(Number(roughly(hours)), 'hour')} before the announcement.`,
      ),
    ],
    stake: {
      ...stakeOf(day, { value: net * before, gain: net * Math.abs(after - before) }),
      volumeShare: share,
    },
    clause: 'Regulation (EU) 596/2014, Articles 8 and 14: insider dealing',
    evidence: { trades },
  };
}
