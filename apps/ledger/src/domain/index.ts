import { CLOSES_STREAM, type DomainEvent } from '#lib/contracts';
import { type DraftFrom, keyOf, type ProductRules } from '#lib/kernel';
import { clearingContracts } from './clearing-chain.js';
import { eventsOfClose } from './closing.js';
import { handlingFee, tradingFees } from './fees.js';

export { Closing } from './closing.js';
export { memberAccount } from './fees.js';
export { grossPosition, type Movements, movementOf } from './positions.js';

function book(event: DomainEvent): DraftFrom<'ledger'>[] {
  if (event.type === 'TradeExecuted' && event.imported?.booked === false) return [];
  if (event.type === 'TradeExecuted') return [...clearingContracts(event), ...tradingFees(event)];
  return event.type === 'MistradeDecided' ? handlingFee(event) : [];
}

/** The ledger remembers nothing: a trade carries its own fee rates and clearing chains, and so does its reversal. */
export const ledgerRules: ProductRules<'ledger'> = {
  name: 'ledger',
  follows: { trades: ['TradeExecuted'], mistrades: ['MistradeDecided'] },
  // Only one close can follow another, however many are worked out at once.
  identify: ({ market, afterSequence }) => ({
    key: keyOf('close', market, afterSequence),
    label: `The close of "${market}" after event ${afterSequence}`,
  }),
  productOf: () => CLOSES_STREAM,
  open: () => ({
    react: book,
    decide: (close) => ({ events: eventsOfClose(close) }),
    nextDeadline: () => undefined,
    advance: () => [],
  }),
};
