import { defineDetector, factor } from 'fairtape';

/** @typedef {{ count: number, orders: import('fairtape').OrderEvidence[] }} Spell */

export default defineDetector({
  name: 'flicker',
  description: 'A member that shows the best price for an instant, again and again.',
  parameters: {
    maxLifeSeconds: {
      default: 0.5,
      min: 0.001,
      max: 10,
      description: 'An order that stood longer could be traded.',
    },
    quietSeconds: {
      default: 30,
      min: 1,
      max: 3600,
      description: 'A spell ends after so long without another.',
    },
    minOrders: { default: 5, min: 2, max: 10_000, whole: true, description: 'In one spell.' },
  },
  watch({ market, memory, timers, parameters, report }) {
    /** @type {ReturnType<typeof memory.lapsing<Spell>>} */
    const spells = memory.lapsing('spells');
    return {
      OrderCancelled({ at, enteredAt, reason, price, remaining, sequence, ...event }, order) {
        const { orderId, member, trader, instrument, side } = event;
        const { maxLifeSeconds, quietSeconds } = parameters();
        const wasBrief = Date.parse(at) - Date.parse(enteredAt) <= 1000 * maxLifeSeconds;
        if (reason !== 'member' || order.limit === undefined || !wasBrief) return;
        if (market.book(instrument).levelsBefore(side, order.limit) > 0) return;

        const { count, orders } = spells.get(member) ?? { count: 0, orders: [] };
        const shown = {
          orderId,
          member,
          trader,
          instrument,
          side,
          price,
          quantity: remaining,
          enteredAt,
          withdrawnAt: at,
          marketSequence: sequence,
        };
        spells.set(member, { count: count + 1, orders: [...orders, shown].slice(0, 20) }, 2 * quietSeconds);
        timers.set(member, quietSeconds);
      },

      timer(member) {
        const spell = spells.get(member);
        spells.delete(member);
        if (!spell || spell.count < parameters().minOrders) return;
        report({
          rule: 'flickering-quotes',
          subject: [member],
          members: [member],
          summary: `${member} showed the best price for an instant, ${spell.count} times in a row.`,
          factors: [
            factor('pattern', 40, 1, 'Each order went before anyone could trade with it.'),
            factor('repetition', 60, spell.count / 50, `There were ${spell.count} of them.`),
          ],
          clause: 'House rules, 4.2',
          evidence: { orders: spell.orders },
        });
      },
    };
  },
});
