import { type Draft, type EventOf, opposite, type TradeExecuted } from '#lib/contracts';
import { type Fill, fillsOf } from './fills.js';

type Contract = Draft<EventOf<'ClearingContractBooked'>>;

/** The id of what is left of a contract once so many of its lots have been taken over. */
const restOf = (contractId: string, takenOver = 0): string =>
  takenOver > 0 ? `${contractId}+${takenOver}` : contractId;

/**
 * Trading conditions 2.2 (1) to (3): one contract for every link between a member and the central counterparty,
 * all on the same terms. By 2.9.8 a reversal or replacement reaches each of them.
 */
export function clearingContracts(trade: TradeExecuted): Contract[] {
  const contracts = fillsOf(trade).flatMap((fill) => alongChain(trade, fill));
  const { kind, part, quantity } = trade;
  if (kind !== 'reversal' || !part?.leaves) return contracts;
  // Clearing systems drop the contract that a reversal names. So it goes whole, and what stands is booked anew.
  return [
    ...contracts.map((reversal) => ({ ...reversal, quantity: quantity + part.leaves })),
    ...contracts.map((reversal) => rebooked(reversal, part.after + quantity, part.leaves)),
  ];
}

function alongChain(trade: TradeExecuted, fill: Fill): Contract[] {
  const { at, product, kind, tradeId, tradingDay, originalTradeId, part, caseId } = trade;
  const { name, party, side, instrument, price, quantity, currency, multiplier } = fill;
  const { member, account, openClose, clearingChain } = party;
  return clearingChain.map((outer, index) => {
    const inner = clearingChain[index - 1] ?? member;
    // Counted from the CCP, so that the links of two chains of different length still correspond.
    const link = clearingChain.length - index;
    const contractId = `${tradeId}/${name}/${link}`;
    const originalLink = Math.min(link, party.replacesLinks ?? link);
    return {
      type: 'ClearingContractBooked',
      eventId: `contract:${contractId}`,
      at,
      product,
      contractId,
      kind,
      tradeId,
      tradingDay,
      buyer: side === 'buy' ? inner : outer,
      seller: side === 'buy' ? outer : inner,
      instrument,
      price,
      quantity,
      currency,
      multiplier,
      onBehalfOf: { member, side, account, openClose },
      link,
      links: clearingChain.length,
      strategy: trade.legs && trade.instrument,
      originalTradeId,
      originalContractId:
        originalTradeId && restOf(`${originalTradeId}/${name}/${originalLink}`, part?.after),
      caseId,
    };
  });
}

/** Named after the first contract, so that the next reversal can name it though the ledger remembers nothing. */
function rebooked(reversal: Contract, takenOver: number, quantity: number): Contract {
  const { originalContractId = reversal.contractId, buyer, seller, onBehalfOf } = reversal;
  const contractId = restOf(originalContractId.replace(/\+\d+$/, ''), takenOver);
  return {
    ...reversal,
    eventId: `contract:${contractId}`,
    contractId,
    kind: 'replacement',
    buyer: seller,
    seller: buyer,
    quantity,
    onBehalfOf: { ...onBehalfOf, side: opposite(onBehalfOf.side) },
  };
}
