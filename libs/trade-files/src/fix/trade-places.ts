import { inRoles, type Place } from './places.js';
import { TAG } from './tags.js';

/** The session's CompIDs never stand in for a member: in a drop copy they would turn every trade into a cross. */
export const TRADE_PLACES = {
  tradeId: [TAG.TradeID, TAG.TradeReportID, TAG.ExecID],
  time: [TAG.TransactTime, TAG.OrigSendingTime, TAG.SendingTime],
  instrument: [TAG.Symbol, TAG.SecurityID, TAG.SecurityDesc],
  price: [TAG.LastPx],
  quantity: [TAG.LastQty],
  buyer: [],
  seller: [],
  member: [
    ...inRoles('ExecutingFirm'),
    TAG.ExecBroker,
    ...inRoles('OrderOriginationFirm', 'EnteringFirm', 'MarketMaker', 'LiquidityProvider', 'ClearingFirm'),
    TAG.ClearingFirm,
  ],
  counterparty: [...inRoles('ContraFirm'), TAG.ContraBroker, ...inRoles('ContraClearingFirm')],
  trader: inRoles('ExecutingTrader', 'OrderOriginationTrader', 'EnteringTrader', 'OrderEntryOperator'),
  contraTrader: [...inRoles('ContraTrader'), TAG.ContraTrader],
  owner: [...inRoles('Beneficiary', 'ClientID', 'InvestorID', 'CustomerAccount'), TAG.ClientID],
  orderId: [TAG.OrderID],
  clientOrderId: [TAG.ClOrdID],
  product: [],
  expiry: [TAG.MaturityDate, TAG.MaturityMonthYear],
  right: [TAG.PutOrCall],
  strike: [TAG.StrikePrice],
  series: [TAG.SecurityID, TAG.SecurityDesc],
  currency: [TAG.Currency],
  matchId: [TAG.TrdMatchID],
} satisfies Record<string, readonly Place[]>;
export type FixTradeField = keyof typeof TRADE_PLACES;
