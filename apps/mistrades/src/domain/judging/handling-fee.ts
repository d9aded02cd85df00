import type { HandlingFee, Trade } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { decimal, moneyText } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import { chargedEntryKey, type Desk } from '../records/desk.js';
import type { Judgement } from './judge.js';
import { occurrenceOf } from './scope.js';

export interface FeeDue {
  handlingFee?: HandlingFee;
  chargedOrderIds?: string[];
}

/** ISO 4217: the currencies whose smallest unit is not a hundredth, by its decimals. */
const CURRENCIES_BY_DECIMALS = [
  [0, 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF'],
  [3, 'BHD IQD JOD KWD LYD OMR TND'],
] as const;

const decimalsOf = (currency: string): number =>
  CURRENCIES_BY_DECIMALS.find(([, codes]) => codes.split(' ').includes(currency))?.[0] ?? 2;

function entryName(trade: Trade, member = '', orderId: string | undefined): string | undefined {
  const occurrence = orderId === undefined ? undefined : occurrenceOf(trade, { member, orderId });
  return occurrence === undefined ? orderId : `${orderId ?? ''} (${occurrence})`;
}

/**
 * Mistrade regulations 4.2: an upheld application costs a fee by effort, once per erroneous entry. Currencies are
 * never converted, so one for which the rulebook names no minimum has none.
 */
export function feeDue(
  desk: Desk,
  { applicant }: MistradeCase,
  { upheld, first }: Judgement,
  asked?: string,
): FeeDue | Refusal {
  const named = new Map(
    upheld.map(({ trade, erroneousOrderId: orderId }) => [
      entryName(trade, applicant?.member, orderId),
      orderId,
    ]),
  );
  // Stored format 1 named a charged entry by its order's id alone.
  const isCharged = (...names: string[]): boolean =>
    desk.chargedEntries
      .getMany(names.map((name) => chargedEntryKey(applicant?.member ?? '', name)))
      .some(Boolean);
  const chargedOrderIds = [...named].flatMap(([name, orderId = '']) =>
    name === undefined || isCharged(name, orderId) ? [] : name,
  );
  const entries = chargedOrderIds.length + (named.has(undefined) ? 1 : 0);
  const isBooked = first.trade.imported?.booked !== false;
  if (!applicant || !isBooked || (upheld.length > 0 && entries === 0)) {
    if (asked === undefined || decimal(asked).isZero()) return {};
    const why = applicant
      ? 'This erroneous entry has cost its handling fee already.'
      : 'A case ex officio costs no handling fee.';
    return new Refusal(
      'no-handling-fee',
      isBooked ? why : 'A trade that was not booked costs no handling fee.',
    );
  }

  const { currency } = first.trade;
  const { value: minimums, clause } = first.rules.provisions[`${first.product.kind}HandlingFee`];
  const minimum = decimal(minimums[currency] ?? 0).times(Math.max(1, entries));
  const amount = decimal(asked ?? minimum);
  if (amount.lt(minimum)) {
    return new Refusal(
      'handling-fee-too-low',
      `The handling fee is at least ${currency} ${moneyText(minimum)} (${clause}).`,
    );
  }
  const decimals = decimalsOf(currency);
  if (asked !== undefined && amount.decimalPlaces() > decimals) {
    const unit = decimal(10).pow(-decimals).toString();
    return new Refusal('handling-fee-too-fine', `A handling fee is a multiple of ${currency} ${unit}.`);
  }
  if (entries === 0 || amount.isZero()) return {};
  return { handlingFee: { member: applicant.member, amount: moneyText(amount), currency }, chargedOrderIds };
}
