import { z } from 'zod';
import { account, currency, day, decimalText, id, openClose, quantity, side } from '../primitives.js';
import { dayClosed } from './closes.js';
import { event } from './envelope.js';
import { derivedId, tradeExecuted } from './trade.js';

export { type Close, CLOSES_STREAM, dayClosed } from './closes.js';

export const feeBooked = event('FeeBooked', {
  member: id,
  kind: z.enum(['trading', 'trading-reversal', 'handling']),
  amount: decimalText.describe('What the member owes; negative when given back.'),
  currency,
  debit: z.string().describe('The ledger account debited with the absolute amount.'),
  credit: z.string(),
  tradingDay: day,
  tradeId: derivedId.optional(),
  originalTradeId: derivedId.optional(),
  caseId: id.optional(),
  instrument: id.optional(),
  account: account.optional(),
  quantity: quantity.optional(),
  feePerContract: decimalText.optional(),
});

export const clearingContractBooked = event('ClearingContractBooked', {
  contractId: z.string(),
  kind: tradeExecuted.shape.kind,
  tradeId: derivedId,
  tradingDay: day,
  buyer: id,
  seller: id,
  instrument: id,
  price: decimalText,
  quantity,
  currency,
  multiplier: decimalText,
  onBehalfOf: z
    .object({ member: id, side, account: account.optional(), openClose: openClose.optional() })
    .describe('The trading member at the end of the chain, and whether it buys or sells this instrument.'),
  link: z.int().positive().describe('1 for the contract with the CCP, counting towards the trading member.'),
  links: z
    .int()
    .positive()
    .describe("The chain's length. The last link is the trading member's own contract."),
  strategy: id.optional().describe('The strategy traded, when the contract is one of its legs.'),
  originalTradeId: derivedId.optional(),
  originalContractId: z.string().optional().describe('The contract that this one reverses or replaces.'),
  caseId: id.optional(),
});

export const CLEARING_EVENTS = [feeBooked, clearingContractBooked, dayClosed] as const;
