import type { Account, Product, TradeLeg } from '#lib/contracts';

type Accounts = Record<'buy' | 'sell', { account?: Account }>;

/** A reported party with no account pays the rate for clients. */
const feeOf = ({ feePerContract }: Product, account: Account = 'client'): string =>
  typeof feePerContract === 'string' ? feePerContract : feePerContract[account];

export function termsOf(
  product: Product,
  { buy, sell }: Accounts,
): Pick<TradeLeg, 'currency' | 'multiplier' | 'feePerContract'> {
  return {
    currency: product.currency,
    multiplier: product.multiplier,
    feePerContract: { buy: feeOf(product, buy.account), sell: feeOf(product, sell.account) },
  };
}

/** Trades, matches and entries are named after the product and the number of their first trade. */
export const idOf = (letter: 'T' | 'M' | 'E', product: string, tradeSequence: number): string =>
  `${product}:${letter}${tradeSequence}`;

export const looksGenerated = (tradeId: string): boolean => tradeId.includes(':T') && /:T\d+$/.test(tradeId);
