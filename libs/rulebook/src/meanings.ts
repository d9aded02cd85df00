import type { Figures } from '#lib/contracts';
import type { Matter } from './clauses.js';

/** What each provision lays down, in our words. A figure's value completes its sentence. */
export const MEANINGS: Record<keyof Figures | Matter, string> = {
  crossingRule: 'What a cross or pre-arranged trade needs',
  crossRequestLifeSeconds: 'Seconds for which a cross request is kept',
  openingAuctionExempt: 'Trades of the opening auction are exempt from the crossing rule',
  futuresCrossWindowSeconds:
    'Seconds after the cross request in which the orders in a future must be entered',
  optionsCrossWindowSeconds:
    'Seconds after the cross request in which the orders in an option must be entered',
  futuresCrossGapSeconds:
    'Under the gap-or-request rule, seconds between two orders in a future that need no request',
  optionsCrossGapSeconds:
    'Under the gap-or-request rule, seconds between two orders in an option that need no request',
  futuresCrossMinimumSize: 'Fewest contracts of a cross in a future',
  crossMinimumPercentOfRequest: 'Least share of the announced size that must be entered, in percent',
  defaultSelfMatchMode: 'What self-match prevention does when an order does not say',

  referenceRule: 'The reference price comes from the market',
  referenceSkipsOutlier: 'A trade that returns from an outlier is judged by the price before the outlier',
  optionStrategiesGoStraightToPoll: 'Option strategies get no model price, and go straight to a poll',
  pollSize: 'Members that are no party to the trade, each giving one price in a poll',
  futureRangePercentOfMargin: "A future's mistrade range, in percent of its margin parameter",
  futureRangeMinimumTicks: "Fewest ticks in a future's mistrade range",
  futureOnRangeIsOutside: 'A futures trade exactly on its range is outside it',
  lepoPercentOfRange: "A low-exercise-price option's least range, in percent of its product's",
  lepoPercentOfReference: "A low-exercise-price option's least range, in percent of the reference price",
  optionStrategyRangePercent: "An option strategy's range by its number of legs, in percent of an option's",
  futureStrategyRangePercent: "A futures strategy's range by its number of legs, in percent of a future's",
  volatilityStrategyRangePercent: "A volatility strategy's range, in percent of its longest option's",
  fastMarketRangePercent: "An option's range in a fast market, in percent of the usual one",
  applicationSeconds: 'Seconds after the trade within which an application is in time',
  lateApplicationSeconds: 'Seconds after the trade within which a late application is still heard',
  lateApplicationAfterTradingSeconds: 'Seconds after the end of trading at which late applications end',
  minimumLoss: 'The loss from one order that a late application must exceed',
  closingAuctionFuturesStand: 'Futures trades of the closing auction always stand',
  priceCorrection: "A price can be corrected to the edge of the range, on the benefiting member's side",
  choiceAfterOptionAuction: 'For an option traded in an auction, the benefiting member chooses the remedy',
  choiceSeconds: 'Seconds that the benefiting member has to choose correction, before the trade is annulled',
  correctionOnlyAboveLegs: 'Trades with more legs than this are corrected, not annulled',
  takeoverSeconds: "Seconds in which a spread's owner can have the applicant take over its other leg",
  optionHandlingFee: "The applicant's least handling fee for options",
  futureHandlingFee: "The applicant's least handling fee for futures",

  modelPrice: 'An option with no fair price from the market is priced by a model, before any poll',
  priceFromLegs: "A strategy's reference price can be made up of its legs'",
  discretion: 'Failing the other methods, the exchange sets the reference price at its discretion',
  objection: 'A counterparty that objects calls for a better reference price, and has no veto',
  significantDeviation: 'A mistrade deviates from its reference price by more than the mistrade range',
  applicant: 'The member whose erroneous entry led to the trade applies',
  stopFollowOn: 'Trades of stop orders that a mistrade triggered are judged with it',
  annulment: 'An annulled trade is reversed by a counter-trade at the same price',
  exOfficio: 'The exchange can annul trades on its own motion, to keep trading orderly',
  systemFault: 'The exchange annuls trades that a fault of its system caused',
  confirmation: 'Each member concerned gets a confirmation of the adjustment',
};
