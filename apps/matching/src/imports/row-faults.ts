import { type OrderFact, UNKNOWN_MEMBER } from '#lib/contracts';
import type { Refusal } from '#lib/kernel';
import { type RowFault, UNNAMED_INSTRUMENT } from '#lib/trade-files';

const FIELD_AT_FAULT = new Map([
  ['id-reused', 'tradeId'],
  ['trade-in-future', 'time'],
  ['trade-too-early', 'time'],
  ['instrument-expired', 'instrument'],
  ['price-not-positive', 'price'],
  ['quantity-too-large', 'quantity'],
]);

const ADVICE = ' Add it to the venue, or use --assume-missing.';

/** A refusal, told in terms of the file: with the row, and the column that holds the cause. */
export function faultOf(
  row: number,
  fact: OrderFact | undefined,
  { code, message }: Refusal,
  columns: Record<string, string>,
): RowFault {
  const fault = (field: string | undefined, text: string): RowFault => ({
    row,
    column: field && columns[field],
    message: text,
  });
  if (code === 'unknown-instrument') {
    const unnamed = 'The trade names no instrument. Give one with --instrument.';
    return fault('instrument', fact?.instrument === UNNAMED_INSTRUMENT ? unnamed : message + ADVICE);
  }
  if (code !== 'unknown-member' || fact?.event !== 'trade') return fault(FIELD_AT_FAULT.get(code), message);
  const isBuyer = message.startsWith(`"${fact.buyer ?? ''}" `);
  const field = isBuyer ? 'buyer' : 'seller';
  const isUnnamed = fact[field] === UNKNOWN_MEMBER[isBuyer ? 'buy' : 'sell'];
  return fault(
    field,
    isUnnamed ? `The trade names no ${field}. --assume-missing takes it all the same.` : message + ADVICE,
  );
}
