import type { Side } from '#lib/contracts';
import type { TradeField } from './fields.js';
import type { FileParty } from './report.js';

/** The field that each detail of a party is read from. */
export type PartyFields = Record<keyof FileParty, TradeField>;

const partyFields = (side: Side): PartyFields => ({
  member: side === 'buy' ? 'buyer' : 'seller',
  trader: `${side}Trader`,
  account: `${side}Account`,
  owner: `${side}Owner`,
  orderId: `${side}OrderId`,
  enteredAt: `${side}EnteredAt`,
  openClose: `${side}OpenClose`,
});

export const BOTH_SIDES = { buy: partyFields('buy'), sell: partyFields('sell') };

export const OWN_SIDE: PartyFields = {
  member: 'member',
  trader: 'trader',
  account: 'account',
  owner: 'owner',
  orderId: 'orderId',
  enteredAt: 'enteredAt',
  openClose: 'openClose',
};

export const ALL_PARTIES = [BOTH_SIDES.buy, BOTH_SIDES.sell, OWN_SIDE];
