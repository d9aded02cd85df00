import type { Refusal } from '#lib/kernel';
import type { FileTrade, RowFault, TradeFile } from '#lib/trade-files';

type Field = keyof TradeFile['columns'];

const FIELD_AT_FAULT = new Map<string, Field>([
  ['id-reused', 'tradeId'],
  ['reserved-trade-id', 'tradeId'],
  ['trade-in-future', 'time'],
  ['trade-too-early', 'time'],
  ['instrument-expired', 'instrument'],
  ['price-not-positive', 'price'],
  ['quantity-too-large', 'quantity'],
]);

const ADVICE = ' Add it to the venue, or use --assume-missing.';

/** A refusal, told in terms of the file: with the row, and the column that holds the cause. */
export function faultOf(
  { row, instrument, buy, sell }: FileTrade,
  { code, message }: Refusal,
  { columns }: TradeFile,
): RowFault {
  const fault = (field: Field | undefined, text: string): RowFault => ({
    row,
    column: field && columns[field],
    message: text,
  });
  if (code === 'unknown-instrument') {
    const unnamed = 'The trade names no instrument. Give one with --instrument.';
    return fault('instrument', instrument === undefined ? unnamed : message + ADVICE);
  }
  if (code !== 'unknown-member') return fault(FIELD_AT_FAULT.get(code), message);
  const isBuyer = !buy || message.startsWith(`"${buy.member}" `);
  const field = isBuyer ? 'buyer' : 'seller';
  return fault(
    field,
    (isBuyer ? buy : sell)
      ? message + ADVICE
      : `The trade names no ${field}. --assume-missing takes it all the same.`,
  );
}
