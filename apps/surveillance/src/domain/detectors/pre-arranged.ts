import type { Factor, TradeEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { isAuction, isQuoted } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import type { ValuesOf } from './parameters.js';
import {
  addTo,
  type Census,
  classesOf,
  countIn,
  GAP_MULTIPLES,
  isAtLeast,
  isTextbook,
  type Look,
  lookOf,
} from './meeting-looks.js';
import { chanceOfAtLeast, factor, onLogScale, roughly } from './scoring.js';
import { weigh } from './stake.js';

const MAX_MEETINGS = 24;

const parameters = {
  promptSeconds: {
    default: 1,
    min: 0.001,
    max: 60,
    description: 'Entries this close are prompt; up to 30 times this they still count.',
  },
  textbookMeetings: {
    default: 4,
    min: 2,
    max: MAX_MEETINGS,
    whole: true,
    description: 'Meetings needed if all are prompt, in equal size and inside the spread.',
  },
  textbookFalsePairs: {
    default: 3,
    min: 0,
    max: 1e8,
    description: "Their chance must be at most this, divided by the number of pairs among the day's members.",
  },
  rareMeetings: {
    default: 3,
    min: 2,
    max: MAX_MEETINGS,
    whole: true,
    description: 'Meetings needed of any other look that is rare today.',
  },
  rareShare: {
    default: 0.02,
    min: 0,
    max: 1,
    description: "A look is rare if at most this share of others' trades has it.",
  },
  rareChance: {
    default: 1e-6,
    min: 0,
    max: 1,
    description: "Above this chance, the pair's activity explains rare meetings.",
  },
};
type Parameters = ValuesOf<typeof parameters>;

interface Meeting {
  trade: TradeEvidence;
  look: Look;
  reported?: true;
}

/** A pair's meetings in one class, against what chance would give. */
interface Pattern {
  look: Look;
  meetings: Meeting[];
  share: number;
  expected: number;
  chance: number;
}

export const preArranged = defineDetector({
  name: 'pre-arranged',
  description: 'Two members whose orders keep meeting in a way that their activity does not explain.',
  parameters,
  needs: ['entry-times'],
  watch({ market, memory, parameters, report }) {
    const { activity } = market;
    const censuses = memory.today<Census>('meeting-looks');
    const pairs = memory.today<Meeting[]>('pair-meetings');

    function patternOf(look: Look, all: Meeting[], census: Census, expectedMeetings: number): Pattern {
      const meetings = all.filter((meeting) => isAtLeast(meeting.look, look));
      // The pair is measured against the others; adding one keeps a look that nobody else has from being impossible.
      const share = (countIn(census, look) - meetings.length + 1) / (activity.trades - meetings.length + 1);
      const expected = share * expectedMeetings;
      return { look, meetings, share, expected, chance: chanceOfAtLeast(meetings.length, expected) };
    }

    return {
      trade(trade, crossing) {
        const settings = parameters();
        const look =
          crossing.verdict || isAuction(trade) || isQuoted(trade)
            ? undefined
            : lookOf(trade, settings.promptSeconds);
        if (!look) return;
        const census = censuses.get('') ?? [];
        addTo(census, look);
        censuses.set('', census);
        // Early in the day every look is a large share, so the first few of each are kept.
        const mayBeRare =
          countIn(census, look) <= settings.textbookMeetings + settings.rareShare * activity.trades;
        if (!(mayBeRare || isTextbook(look)) || crossing.keptRule()) return;

        const members = [trade.buy.member, trade.sell.member].sort();
        const earlier = pairs.get(keyOf(...members)) ?? [];
        if (earlier.some((meeting) => shareAnOrder(meeting.trade, trade))) return;
        const all = [...withRoom(earlier, census), { trade, look }];
        pairs.set(keyOf(...members), all);
        if (all.length < Math.min(settings.textbookMeetings, settings.rareMeetings)) return;

        const expectedMeetings = activity.expectedMeetings(trade.buy.member, trade.sell.member);
        const patterns = classesOf(look)
          .map((broader) => patternOf(broader, all, census, expectedMeetings))
          .filter((pattern) => isSuspicious(pattern, settings, activity.members))
          .sort((one, other) => one.chance - other.chance);
        // The least likely pattern tells the story; a broader one is told only if it adds meetings.
        for (const pattern of patterns) {
          const fresh = pattern.meetings.filter(({ reported }) => !reported);
          if (fresh.length === 0) continue;
          for (const meeting of fresh) meeting.reported = true;
          const { summary, factors } = explain(members, pattern, settings);
          const { stake, factor } = weigh(
            10,
            market,
            pattern.meetings.map(({ trade }) => trade),
          );
          report({
            rule: 'pre-arranged',
            subject: members,
            members,
            summary,
            factors: [...factors, factor],
            stake,
            ...market.terms().rules.cite('crossingRule'),
            evidence: { trades: fresh.map((meeting) => meeting.trade) },
          });
        }
      },
    };
  },
});

/** The fills of one order are one decision, not several meetings. */
const shareAnOrder = (one: TradeEvidence, other: TradeEvidence): boolean =>
  (['buy', 'sell'] as const).some(
    (side) =>
      one[side].member === other[side].member &&
      one[side].orderId === other[side].orderId &&
      one[side].enteredAt === other[side].enteredAt,
  );

/** A busy pair loses its most ordinary meeting, so that chance ones cannot push out the telling ones. */
function withRoom(meetings: Meeting[], census: Census): Meeting[] {
  if (meetings.length < MAX_MEETINGS) return meetings;
  const counts = meetings.map(({ look }) => countIn(census, look));
  return meetings.toSpliced(counts.indexOf(Math.max(...counts)), 1);
}

function isSuspicious(
  { look, meetings, share, chance }: Pattern,
  settings: Parameters,
  members: number,
): boolean {
  // The more pairs there are, the more of them do something unlikely by chance. Two alone can only meet each other.
  const pairs = (members * (members - 1)) / 2;
  const beatsChance = pairs > 1 && chance < Math.min(1, settings.textbookFalsePairs / pairs);
  return (
    (isTextbook(look) && meetings.length >= settings.textbookMeetings && beatsChance) ||
    (share <= settings.rareShare && meetings.length >= settings.rareMeetings && chance <= settings.rareChance)
  );
}

function explain(
  members: string[],
  { look: [speed, equalSize, insideSpread], meetings, expected, chance }: Pattern,
  { promptSeconds }: Parameters,
): { summary: string; factors: Factor[] } {
  const within = `within ${roughly((GAP_MULTIPLES[speed] ?? 1) * promptSeconds)} s`;
  const smallest = Math.min(...meetings.map(({ trade }) => trade.quantity));
  const manner = [
    within,
    ...(equalSize ? ['in equal size'] : []),
    ...(insideSpread ? ['inside the spread'] : []),
  ];
  return {
    summary:
      `${members.join(' and ')} met ${meetings.length} times without a valid cross request, for ${smallest} or more ` +
      `each time, ${manner.join(', ')}; their activity explains ${roughly(expected)} such meetings.`,
    factors: [
      factor(
        'timing',
        15,
        (speed + 1) / GAP_MULTIPLES.length,
        `Each time the orders were entered ${within}.`,
      ),
      factor('size', 15, equalSize, `The orders were ${equalSize ? '' : 'not '}always of equal size.`),
      factor(
        'price',
        10,
        insideSpread,
        `The first order was ${insideSpread ? '' : 'not '}always inside the spread.`,
      ),
      factor(
        'frequency',
        50,
        onLogScale(chance, 1e-1, 1e-8),
        `The chance of so many such meetings is ${chance.toExponential(0)}.`,
      ),
    ],
  };
}
