import { opposite, type Party, type Side, type TradeExecuted, type TradeLeg } from '#lib/contracts';

/** What one party bought or sold in one outright instrument. */
export interface Fill {
  /** Names the fill within its trade. A reversal's fill has the name of the fill it undoes. */
  name: string;
  party: Party;
  side: Side;
  instrument: string;
  price: string;
  quantity: number;
  currency: string;
  multiplier: string;
  feePerContract: string;
}

/** Ids join a trade's id and a fill's name, so the outright "X/leg1" would get those of the first leg of "X". */
const LIKE_A_LEG = /\/leg\d+$/;

/** Clearing knows no strategies: a strategy trade is booked, and pays its fees, leg by leg. */
export function fillsOf(trade: TradeExecuted): Fill[] {
  const legs: (Omit<TradeLeg, 'ratio'> & { ratio?: number })[] = trade.legs ?? [trade];
  const suffix = LIKE_A_LEG.test(trade.originalTradeId ?? trade.tradeId) ? '-outright' : '';
  return legs.flatMap(
    ({ instrument, ratio = 1, price, quantity, currency, multiplier, feePerContract }, index) =>
      (['buy', 'sell'] as const).map((tradeSide) => {
        const originalSide = trade.kind === 'reversal' ? opposite(tradeSide) : tradeSide;
        return {
          name: trade.legs ? `leg${index + 1}/${originalSide}` : originalSide + suffix,
          party: trade[tradeSide],
          side: ratio > 0 ? tradeSide : opposite(tradeSide),
          instrument,
          price,
          quantity,
          currency,
          multiplier,
          feePerContract: feePerContract[tradeSide],
        };
      }),
  );
}
