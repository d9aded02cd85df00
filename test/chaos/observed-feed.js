/** The product that another engine matches. */
export const OBSERVED = { product: 'FST3', instrument: 'FST3-A', source: 'ENGINE' };

const MEMBERS = ['AAA', 'BBB', 'NCM', 'LNC'];
const FILLS_PER_BATCH = 6;

/** A batch of another engine's facts, with what each must leave in the journal exactly once. */
export function observedBatch(chance, batch) {
  const about = { time: new Date().toISOString(), instrument: OBSERVED.instrument };
  const told = Array.from({ length: FILLS_PER_BATCH }, (_, index) => {
    const [id, quantity] = [`${batch}-${index}`, chance.between(1, 9)];
    const terms = { ...about, price: String(100 + chance.between(0, 2)), quantity };
    const order = (side, member = chance.pick(MEMBERS)) => [
      { event: 'new', ...terms, orderId: `${side}-${id}`, side, member, trader: 'T' },
      `placeOrder ${member} ${side}-${id}`,
    ];
    // Every other trade has no id, and is known again only by its content.
    const tradeId = index % 2 === 0 ? `V${id}` : undefined;
    const fill = { event: 'trade', ...terms, tradeId, buyOrderId: `buy-${id}`, sellOrderId: `sell-${id}` };
    return [order('buy'), order('sell'), [fill, `regular buy-${id}`]];
  }).flat();
  if (batch > 1)
    told.push([
      { event: 'trade-cancel', ...about, tradeId: `V${batch - 1}-0` },
      `reversal sell-${batch - 1}-0`,
    ]);
  return { facts: told.map(([fact]) => fact), expected: told.map(([, label]) => label) };
}
