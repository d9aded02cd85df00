import type { OrderEvidence } from '#lib/contracts';
import { type Instant, secondsBetween } from '#lib/values';
import { holderOf } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import type { OpenOrder } from './market.js';
import { isAnonymous, membersOf } from './parties.js';
import { counted, factor, marketAbuseClause, onLogScale, roughly } from './scoring.js';
import { asEvidence, withdrawalBy, type Withdrawing } from './spoofing/withdrawal.js';

/** A pause this long ends a burst. */
const PAUSE_SECONDS = 0.5;
const MAX_INSTRUMENTS = 64;
const MAX_EVIDENCE = 20;

interface Sender {
  since: Instant;
  lastAt: Instant;
  /** Short-lived orders of the burst at hand. */
  count: number;
  instruments: string[];
  orders: OrderEvidence[];
  /** Today's earlier bursts of any size, and the sum of the logarithms of their sizes. */
  bursts: number;
  logCounts: number;
  floods: number;
}

export const quoteStuffing = defineDetector({
  name: 'quote-stuffing',
  description:
    'A sudden flood of orders that are withdrawn at once, far beyond what the market or its sender needs.',
  parameters: {
    minOrders: {
      default: 100,
      min: 5,
      max: 100_000,
      whole: true,
      description: 'Short-lived orders in one burst, for each instrument in it.',
    },
    minOrdersPerSecond: { default: 20, min: 2, max: 100_000, description: 'Their pace.' },
    maxLifeSeconds: {
      default: 2,
      min: 0.001,
      max: 60,
      description: 'An order that stood longer is not short-lived.',
    },
    maxBurstSeconds: {
      default: 60,
      min: 1,
      max: 86_400,
      description: 'A pace that is kept up for longer is how the sender works.',
    },
    minUsualMultiple: {
      default: 4,
      min: 1,
      max: 1000,
      description: "The burst, in sizes of the sender's usual one, once it has had ten.",
    },
  },
  needs: ['book'],
  watch({ market, memory, timers, parameters, report }) {
    const senders = memory.today<Sender>('senders');

    function withdrawn(event: Withdrawing, order: OpenOrder): void {
      if (event.type === 'OrderReduced' || isAnonymous(event)) return;
      if (event.type === 'OrderCancelled' && event.reason !== 'member' && event.reason !== 'replaced') return;
      const { at, instrument } = event;
      const { minOrders, maxLifeSeconds } = parameters();
      const enteredAt = event.type === 'OrderCancelled' ? event.enteredAt : event.previous.enteredAt;
      if (secondsBetween(enteredAt, at) > maxLifeSeconds) return;

      const holder = holderOf(event);
      const sender = senders.get(holder) ?? {
        since: at,
        lastAt: at,
        count: 0,
        instruments: [],
        orders: [],
        bursts: 0,
        logCounts: 0,
        floods: 0,
      };
      if (secondsBetween(sender.lastAt, at) > PAUSE_SECONDS) endBurst(sender);
      if (sender.count++ === 0) sender.since = enteredAt;
      sender.lastAt = at;
      if (sender.instruments.length < MAX_INSTRUMENTS && !sender.instruments.includes(instrument))
        sender.instruments.push(instrument);
      // Evidence is gathered only from a burst that is well on its way.
      const withdrawal =
        sender.count * 2 > minOrders &&
        sender.orders.length < MAX_EVIDENCE &&
        withdrawalBy(event, order, market);
      if (withdrawal) sender.orders.push(asEvidence(withdrawal));
      if (sender.count === minOrders) timers.set(holder, PAUSE_SECONDS);
      senders.set(holder, sender);
    }

    function endBurst(sender: Sender): void {
      if (sender.count === 0) return;
      if (sender.count >= parameters().minOrders) judge(sender);
      sender.bursts++;
      sender.logCounts += Math.log(sender.count);
      sender.count = 0;
      sender.instruments = [];
      sender.orders = [];
    }

    function judge(sender: Sender): void {
      const { since, lastAt, count, instruments, orders, bursts } = sender;
      const { minOrders, minOrdersPerSecond, maxBurstSeconds, minUsualMultiple } = parameters();
      const [first] = orders;
      const seconds = secondsBetween(since, lastAt);
      const each = count / instruments.length;
      const pace = each / Math.max(0.1, seconds);
      const usual = bursts >= 10 ? Math.exp(sender.logCounts / bursts) : 1;
      if (!first || each < minOrders || pace < minOrdersPerSecond || seconds > maxBurstSeconds) return;
      const holder = holderOf(first);
      const trades = market.tradesSince(since, ({ trade }) => trade.at <= lastAt);
      const fills = trades.filter(
        ({ trade }) => holderOf(trade.buy) === holder || holderOf(trade.sell) === holder,
      );
      // Whoever quotes must answer each trade in a fast market.
      if (count < minUsualMultiple * usual || count < 3 * trades.length || count < 10 * fills.length) return;

      sender.floods++;
      report({
        rule: 'quote-stuffing',
        subject: [holder],
        members: membersOf(orders),
        summary: `${holder} entered and withdrew ${count} orders in ${instruments.length === 1 ? first.instrument : counted(instruments.length, 'instrument')} within ${roughly(seconds)} s.`,
        factors: [
          factor('count', 30, onLogScale(each, 10, 1000), `That is ${roughly(each)} for each instrument.`),
          factor('pace', 20, onLogScale(pace, 5, 500), `They came at ${roughly(pace)} a second.`),
          factor(
            'purpose',
            15,
            onLogScale(count / (trades.length + 1), 2, 50),
            `The market made ${counted(trades.length, 'trade')} meanwhile, and ${holder} had a part in ${fills.length}.`,
          ),
          factor(
            'record',
            15,
            onLogScale(count / usual, 2, 50),
            bursts >= 10
              ? `Its usual burst has ${roughly(usual)} orders.`
              : 'It has seldom withdrawn an order so soon today.',
          ),
          factor(
            'repetition',
            20,
            (sender.floods - 1) / 2,
            `It has done so ${counted(sender.floods, 'time')} today.`,
          ),
        ],
        clause: marketAbuseClause('quote stuffing'),
        evidence: { orders },
      });
    }

    return {
      OrderCancelled: withdrawn,
      OrderModified: withdrawn,
      timer(holder) {
        const sender = senders.get(holder);
        if (!sender || sender.count === 0) return;
        if (secondsBetween(sender.lastAt, market.now) < PAUSE_SECONDS) {
          timers.set(holder, PAUSE_SECONDS);
          return;
        }
        endBurst(sender);
        senders.set(holder, sender);
      },
    };
  },
});
