import { keyOf } from '#lib/kernel';
import { SECONDS_PER_DAY } from '#lib/values';
import { withWindow } from '../crossing/crossing.js';
import { defineDetector } from './detector.js';
import { counted, factor, onLogScale, roughly } from './scoring.js';

const MAX_WAITING = 100;

export const unusedCrossRequest = defineDetector({
  name: 'unused-cross-request',
  description: 'A cross request that tells the market of a trade, and that no order of its member follows.',
  watch({ market, memory, report }) {
    const { activity } = market;
    const waiting = memory.lapsing<string[]>('requests-without-order');
    const unusedCounts = memory.today<number>('unused-requests');

    function followed(instrument: string, member: string): void {
      if (!waiting.isEmpty && waiting.get(keyOf(instrument, member)))
        waiting.delete(keyOf(instrument, member));
    }

    return {
      OrderAccepted: ({ instrument, member }) => followed(instrument, member),
      OrderModified({ instrument, member, newEntry }) {
        if (newEntry) followed(instrument, member);
      },
      // The orders of a trade made elsewhere are never seen, so the trade stands for them.
      trade({ origin, instrument, buy, sell }) {
        if (origin === 'reported' && !waiting.isEmpty)
          for (const { member } of [buy, sell]) followed(instrument, member);
      },
      CrossRequested({ instrument, member, requestId }) {
        const requestIds = [...(waiting.get(keyOf(instrument, member)) ?? []), requestId];
        if (requestIds.length > MAX_WAITING) memory.forgotEarly('requests-without-order', 1);
        waiting.set(keyOf(instrument, member), requestIds.slice(-MAX_WAITING), SECONDS_PER_DAY);
      },
      CrossRequestExpired({
        requestedAt: at,
        requestId,
        member,
        trader,
        instrument,
        quantity,
        counterparty,
      }) {
        const requestIds = waiting.get(keyOf(instrument, member));
        if (!requestIds?.includes(requestId)) return;
        if (requestIds.at(-1) === requestId) waiting.delete(keyOf(instrument, member));
        const count = (unusedCounts.get(member) ?? 0) + 1;
        unusedCounts.set(member, count);
        const multiple = activity.trades > 0 ? quantity / activity.meanTradeSize : 1;
        const { product, rules } = market.terms(at);
        const request = { requestId, at, member, trader, instrument, quantity, counterparty };
        report({
          rule: 'unused-cross-request',
          subject: [member],
          members: [member],
          summary: `${member} announced a cross of ${quantity} ${instrument} and entered no order for it.`,
          factors: [
            factor('repetition', 75, count / 5, `It has left ${counted(count, 'request')} unused today.`),
            factor(
              'size',
              25,
              onLogScale(multiple, 1, 100),
              `It announced ${roughly(multiple)} times the mean trade.`,
            ),
          ],
          ...rules.cite('crossingRule'),
          evidence: { requests: [withWindow(request, product, rules)] },
        });
      },
    };
  },
});
