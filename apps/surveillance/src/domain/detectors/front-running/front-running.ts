import { type Factor, opposite, type Side, type TradeEvidence } from '#lib/contracts';
import { present, secondsBetween } from '#lib/values';
import { isAuction } from '../../trade-facts.js';
import { defineDetector } from '../detector.js';
import { handOf, nameOf, pastTense, SIDES } from '../parties.js';
import { Repetition } from '../repetition.js';
import { factor, inPercent, onLogScale, roughly, scoreOf, within0And1 } from '../scoring.js';
import { gainAgainst, percentBetween, weigh } from '../stake.js';
import { follow, sizeOf, type Suspicion, suspicionsAt } from './suspicion.js';

const MAX_WATCHED = 8;
/** A suspicion counts towards repetition from this many of its own points. */
const TELLING_POINTS = 38;

export const frontRunning = defineDetector({
  name: 'front-running',
  description:
    "A member trades for itself just before its client's large order, and takes the gain from the move.",
  parameters: {
    minSizeMultiple: {
      default: 5,
      min: 1,
      max: 10_000,
      description: "The client's order, in the day's mean trade sizes.",
    },
    leadSeconds: {
      default: 120,
      min: 1,
      max: 600,
      whole: true,
      description: "How long before the client's order the member's own trades count.",
    },
    unwindSeconds: {
      default: 300,
      min: 1,
      max: 3600,
      whole: true,
      description: 'How long the member is watched for taking its gain.',
    },
  },
  needs: ['accounts'],
  watch({ market, memory, timers, parameters, report }) {
    const watched = memory.today<Suspicion[]>('suspicions');
    const lastLargeOrders = memory.today<string>('large-orders');
    const repetition = new Repetition(memory);

    const strengthOf = (one: Suspicion): number => scoreOf(factorsAhead(one, market.activity.meanTradeSize));

    function largeOrderTraded(trade: TradeEvidence, side: Side): void {
      const { member, orderId = trade.tradeId, enteredAt = trade.at } = trade[side];
      const { leadSeconds, unwindSeconds } = parameters();
      if (lastLargeOrders.get(member) === orderId || secondsBetween(enteredAt, trade.at) > unwindSeconds)
        return;
      lastLargeOrders.set(member, orderId);
      const fresh = suspicionsAt(trade, side, market, leadSeconds).filter(
        (one) => strengthOf(one) >= TELLING_POINTS / 4,
      );
      if (fresh.length === 0) return;
      const known = watched.get(member) ?? [];
      const all = [...known, ...fresh].sort((one, other) => strengthOf(other) - strengthOf(one));
      watched.set(member, all.slice(0, MAX_WATCHED));
      if (known.length === 0) timers.set(member, unwindSeconds);
    }

    function traded(member: string, trade: TradeEvidence): void {
      if (watched.get(member)?.filter((one) => follow(one, trade)).length)
        settle(member, ({ position, unwound }) => unwound >= position);
    }

    /** Gives those that are still watched. */
    function settle(member: string, isOver: (suspicion: Suspicion) => boolean): Suspicion[] {
      const suspicions = watched.get(member) ?? [];
      const rest = suspicions.filter((one) => !isOver(one));
      for (const one of suspicions.filter(isOver)) judge(one);
      if (rest.length > 0) watched.set(member, rest);
      else watched.delete(member);
      return rest;
    }

    function judge(suspicion: Suspicion): void {
      const { trader, side, ahead, client, unwinding } = suspicion;
      const entry = present(ahead.at(-1), 'a trade ahead');
      const before = factorsAhead(suspicion, market.activity.meanTradeSize);
      const isTelling = scoreOf([...before, unwindingFactor(suspicion, 1)]) >= TELLING_POINTS;
      if (!isTelling || entry.marketSequence <= repetition.toldUpTo(trader)) return;
      // Members deal back and forth all day, so that counts only as far as what came before is suspect.
      const own = [...before, unwindingFactor(suspicion, within0And1((scoreOf(before) - 16) / 20))];
      const repeated = repetition.add(trader, entry.marketSequence, 20);
      if (scoreOf([...own, repeated]) < TELLING_POINTS) return;
      const gain = gainAgainst(entry.price, opposite(side), unwinding).plus(
        gainAgainst(entry.price, side, ahead),
      );
      const { stake, factor: stakeFactor } = weigh(10, market, ahead, {
        gain: unwinding.length > 0 && gain.gt(0) ? gain : undefined,
        priceImpactPercent: percentBetween(Number(client.first.price), Number(client.last.price)),
      });
      const trades = [...ahead, client.first, client.last, ...unwinding];
      report({
        rule: 'front-running',
        subject: handOf(trader),
        members: [trader.member],
        summary: summaryOf(suspicion),
        factors: [...own, repeated, stakeFactor],
        stake,
        clause:
          "Regulation (EU) 596/2014, Articles 7 (1) (d) and 8: dealing on knowledge of a client's pending order",
        evidence: { trades: [...new Map(trades.map((trade) => [trade.tradeId, trade])).values()] },
      });
    }

    return {
      trade(trade) {
        const large = parameters().minSizeMultiple * market.activity.meanTradeSize;
        for (const side of SIDES) {
          if (trade[side].account === 'client' && sizeOf(trade, side) >= large && !isAuction(trade))
            largeOrderTraded(trade, side);
        }
        traded(trade.buy.member, trade);
        if (trade.sell.member !== trade.buy.member) traded(trade.sell.member, trade);
      },
      timer(member) {
        const { unwindSeconds } = parameters();
        const left = ({ client }: Suspicion): number =>
          unwindSeconds - secondsBetween(client.first.at, market.now);
        const rest = settle(member, (one) => left(one) < 1);
        if (rest.length > 0) timers.set(member, Math.min(unwindSeconds, ...rest.map(left)));
      },
      TradingEnded() {
        for (const member of watched.keys()) settle(member, () => true);
      },
    };
  },
});

function factorsAhead(
  { client: { size }, position, chance, leadSeconds }: Suspicion,
  meanTradeSize: number,
): Factor[] {
  const [ordered, held] = [size / meanTradeSize, position / meanTradeSize];
  return [
    // An order that is hardly larger than the member's own promises no move to gain from.
    factor(
      'client-order',
      15,
      Math.min(onLogScale(ordered, 3, 50), onLogScale(size / position, 1, 4)),
      `The client's order was ${roughly(ordered)} times the mean trade.`,
    ),
    factor(
      'position',
      10,
      onLogScale(held, 0.5, 5),
      `The member's own position was ${roughly(held)} times the mean trade.`,
    ),
    factor(
      'timing',
      15,
      onLogScale(chance, 0.3, 0.003),
      `It traded ${roughly(leadSeconds)} s before; at its usual pace, chance does that in ${inPercent(chance)} of cases.`,
    ),
  ];
}

/** Full for the whole position, dealt back at a gain and much faster than the trader deals anyway. */
function unwindingFactor(
  { side, ahead, position, client, unwinding, unwound, usualPerSecond }: Suspicion,
  weight: number,
): Factor {
  const [entry, exit] = [ahead[0], unwinding.at(-1)];
  if (!entry || !exit) return factor('unwinding', 30, 0, 'It kept the position.');
  const seconds = secondsBetween(client.first.at, exit.at);
  const match = within0And1(2 * Math.min(unwound / position, position / unwound) - 1);
  const haste = Math.min(
    onLogScale(unwound / (usualPerSecond * seconds), 1, 10),
    onLogScale(seconds, 1200, 30),
  );
  const hasGained = gainAgainst(entry.price, opposite(side), unwinding).gt(0);
  return factor(
    'unwinding',
    30,
    weight * match * within0And1(haste) * (hasGained ? 1 : 0.5),
    `Within ${roughly(seconds)} s it ${pastTense(opposite(side))} ${unwound}, ${hasGained ? 'at a gain' : 'at no gain'}.`,
  );
}

const summaryOf = ({ trader, side, ahead, position, leadSeconds, client, unwound }: Suspicion): string =>
  `${nameOf(trader)} ${pastTense(side)} ${position} ${ahead[0]?.instrument ?? ''} for ${trader.member}'s own account ` +
  `${roughly(leadSeconds)} s before a client of ${trader.member} came to ${client.side} ${client.size} ${client.first.instrument}` +
  `${unwound > 0 ? `, and then ${pastTense(opposite(side))} ${unwound}` : ''}.`;
