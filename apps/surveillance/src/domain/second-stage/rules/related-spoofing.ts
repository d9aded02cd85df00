import { productBehind } from '#lib/contracts';
import { type Day, groupBy, secondsBetween } from '#lib/values';
import {
  chanceOfAtLeast,
  counted,
  factor,
  marketAbuseClause,
  onLogScale,
  roughly,
} from '../../detectors/scoring.js';
import { keyOfHolder, nameOf, subjectOf } from '../holders.js';
import {
  entryOf,
  type Fill,
  type JoinedShow,
  LONGEST_REACTION_SECONDS,
  type Part,
  withdrawalOf,
} from '../related-products.js';
import { type Conclusion, defineRule, stakeOf, total } from './rule.js';

const MOST_EPISODES_SHOWN = 15;
/** A market with few trades was still open for longer than they span. */
const SHORTEST_SESSION_SECONDS = 3600;

/** Two related streams that have both ended the day. */
export interface RelatedDay {
  day: Day;
  showing: Part;
  shows: JoinedShow[];
  trading: Part;
  secondsWithFills(member: string, isLong: boolean): number;
}

interface Episode {
  show: JoinedShow;
  fills: Fill[];
  delay: number;
}

export const relatedSpoofing = defineRule<RelatedDay>()({
  name: 'related-spoofing',
  description:
    'Large orders in one product that go once their owner has traded the other way in a product of the same underlying.',
  needs: ['book'],
  parameters: {
    reactionSeconds: {
      default: 10,
      min: 1,
      max: LONGEST_REACTION_SECONDS,
      description: 'How soon after the trade the orders must go.',
    },
    minImbalance: {
      default: 2,
      min: 1,
      max: 1000,
      description: 'What was shown, against what was traded, in units of the underlying.',
    },
    maxChance: {
      default: 0.001,
      min: 0,
      max: 1,
      description: "How likely so many coincidences may be, given the party's own activity.",
    },
  },
  conclude(related, { reactionSeconds, minImbalance, maxChance }) {
    const { showing, trading } = related;
    const [first = 0, last = 0] = trading.span ?? [];
    const sessionSeconds = Math.max(SHORTEST_SESSION_SECONDS, last - first);

    const episodesIn = (shows: JoinedShow[], isWithShow: boolean): Episode[] =>
      shows.flatMap((show) => {
        const fills = show.fills.filter(
          (fill) => fill.stream === trading.stream && fill.isWithShow === isWithShow,
        );
        const delay =
          fills.length > 0 ? secondsBetween(fills.at(-1)?.trade.at ?? '', withdrawalOf(show)) : Infinity;
        const traded = total(fills, ({ trade }) => trade.quantity) * Number(trading.multiplier);
        const isLopsided = show.quantity * Number(showing.multiplier) >= minImbalance * traded;
        return delay <= reactionSeconds && isLopsided ? [{ show, fills, delay }] : [];
      });

    return [...groupBy(related.shows, ({ holder }) => keyOfHolder(holder)).values()].flatMap((shows) => {
      const episodes = episodesIn(shows, false);
      // Who wants one of two contracts pulls the other after a fill on the same side. That shows how often it is chance.
      if (episodes.length <= 2 * episodesIn(shows, true).length) return [];
      const expected = total(shows, (show) => {
        const seconds = Math.min(
          reactionSeconds,
          Math.max(1, secondsBetween(entryOf(show), withdrawalOf(show))),
        );
        // An owner may have traded through another member than the one that showed.
        const pace = Math.max(episodes.length, related.secondsWithFills(show.holder.member, !show.pointsUp));
        return Math.min(1, (seconds * pace) / sessionSeconds);
      });
      const chance = chanceOfAtLeast(episodes.length, expected);
      return chance <= maxChance ? conclusionOf(related, episodes, expected, chance) : [];
    });
  },
});

function conclusionOf(
  { day, showing, trading }: RelatedDay,
  episodes: Episode[],
  expected: number,
  chance: number,
): Conclusion[] {
  const [first] = episodes;
  if (!first) return [];
  const [shownIn, tradedIn] = [productBehind(showing.stream), productBehind(trading.stream)];
  const { holder } = first.show;
  const fills = episodes.flatMap((episode) => episode.fills);
  const depths =
    total(episodes, ({ show }) => Math.min(100, show.quantity / Math.max(1, show.depth))) / episodes.length;
  const delay = total(episodes, (episode) => episode.delay) / episodes.length;
  const shown = episodes.slice(0, MOST_EPISODES_SHOWN);
  return [
    {
      rule: 'spoofing',
      tradingDay: day,
      products: [shownIn, tradedIn],
      subject: [shownIn, tradedIn, ...subjectOf(holder)],
      members: [
        ...new Set([
          ...episodes.map(({ show }) => show.holder.member),
          ...fills.map(({ trade, side }) => trade[side].member),
        ]),
      ].sort(),
      summary:
        `${nameOf(holder)} showed large orders in ${shownIn}, traded the other way in ${tradedIn}, ` +
        `and withdrew them: ${counted(episodes.length, 'time')}, with ${total(episodes, ({ show }) => show.quantity)} shown ` +
        `and ${total(fills, ({ trade }) => trade.quantity)} traded.`,
      factors: [
        factor(
          'chance',
          35,
          onLogScale(chance, 1e-2, 1e-7),
          `Its activity in the two products explains ${roughly(expected)} such coincidences.`,
        ),
        factor(
          'repetition',
          30,
          (episodes.length - 1) / 3,
          `It did so ${counted(episodes.length, 'time')} that day.`,
        ),
        factor(
          'size',
          20,
          onLogScale(depths, 0.5, 4),
          `The orders were ${roughly(depths)} times what else rested on the five best prices.`,
        ),
        factor(
          'timing',
          15,
          onLogScale(delay, 10, 0.5),
          `They went ${roughly(delay)} s after the trade, on average.`,
        ),
      ],
      stake: stakeOf(trading, { value: total(fills, ({ trade }) => trade.quantity * Number(trade.price)) }),
      clause: marketAbuseClause('layering and spoofing, across related products'),
      evidence: {
        orders: shown.flatMap(({ show }) => show.orders),
        trades: [...new Set(shown.flatMap((one) => one.fills.map(({ trade }) => trade)))],
      },
    },
  ];
}
