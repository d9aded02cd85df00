import { z } from 'zod';
import { party, placeOf, streamField, type Trade, trade, tradeLeg } from '#lib/contracts';

const feePerContract = trade.shape.feePerContract.partial();
const ownSide = party.optional().describe('A member sees only its own side.');

export const tradeView = trade.extend({
  buy: ownSide,
  sell: ownSide,
  feePerContract,
  legs: z.array(tradeLeg.extend({ feePerContract })).optional(),
  stream: streamField,
});
export type TradeView = z.infer<typeof tradeView>;

/** Trading is anonymous: a member is told nothing of the other side, not even its fee rate. Staff see all. */
export function seenBy(member: string | undefined, whole: Trade): TradeView {
  if (member === undefined) return whole;
  const own = <Value>({ buy, sell }: { buy: Value; sell: Value }) => ({
    buy: whole.buy.member === member ? buy : undefined,
    sell: whole.sell.member === member ? sell : undefined,
  });
  return {
    ...whole,
    ...own(whole),
    feePerContract: own(whole.feePerContract),
    legs: whole.legs?.map((leg) => ({ ...leg, feePerContract: own(leg.feePerContract) })),
  };
}

/** As lists show it, by the real product. */
export const listedFor = (member: string | undefined, whole: Trade): TradeView => ({
  ...seenBy(member, whole),
  ...placeOf(whole.product),
});

export const isPartyTo = (member: string, { buy, sell }: Trade): boolean =>
  buy.member === member || sell.member === member;
