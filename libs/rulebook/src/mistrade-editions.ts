import type { MistradeFigures } from '#lib/contracts';
import { conditions, regulations } from './clauses.js';
import {
  carried,
  carriedOver,
  decided,
  type Editions,
  type Provisions,
  secondHand,
  stated,
} from './provision.js';

const BY_LEGS = { two: '100', three: '125', more: '150' };

const eurex2005: Provisions<MistradeFigures> = {
  referenceRule: stated('trade-before', regulations('1.5.1')),
  referenceSkipsOutlier: decided(true, regulations('1.5.1')),
  optionStrategiesGoStraightToPoll: stated(false, regulations('1.5.2')),
  pollSize: stated(3, regulations('1.5.2, 1.5.3')),

  futureRangePercentOfMargin: stated('20', regulations('3.1')),
  futureRangeMinimumTicks: stated(0, regulations('3.1')),
  futureOnRangeIsOutside: stated(false, regulations('2.1.1, 3.1')),
  lepoPercentOfRange: stated('50', regulations('3.2.1')),
  lepoPercentOfReference: stated('1', regulations('3.2.1')),
  optionStrategyRangePercent: decided(BY_LEGS, regulations('2.3.3')),
  futureStrategyRangePercent: secondHand(BY_LEGS, regulations('2.3.3, 3.1')),
  volatilityStrategyRangePercent: stated('150', regulations('2.3.3')),
  fastMarketRangePercent: stated('200', regulations('3.3')),

  applicationSeconds: stated(1800, regulations('1.2.3')),
  lateApplicationSeconds: stated(0, regulations('1.2.3')),
  lateApplicationAfterTradingSeconds: stated(0, regulations('1.2.3')),
  minimumLoss: stated('0', regulations('1.1.1')),
  closingAuctionFuturesStand: stated(false, regulations('1.1.1')),
  priceCorrection: stated(false, regulations('4.1')),
  choiceAfterOptionAuction: stated(false, regulations('4.1')),
  // These two matter only to a venue that switches price correction on.
  choiceSeconds: decided(900, regulations('4.1')),
  correctionOnlyAboveLegs: decided(2, regulations('4.1')),
  takeoverSeconds: decided(900, regulations('2.1.2')),
  optionHandlingFee: stated({ EUR: '150', CHF: '250' }, regulations('4.2 a')),
  futureHandlingFee: stated({ EUR: '500', CHF: '800' }, regulations('4.2 b')),
};

/** The 2004 text repeats itself for each group of products: parts 1 to 3 for options, 4 and 5 for futures. */
const CONDITIONS_2004 = regulations('1.2, 2.2, 3.2, 4.2, 5.2');
const ANNULMENT_2004 = regulations('1.4, 2.4, 3.4, 4.4, 5.4');

const eurex2004: Provisions<MistradeFigures> = {
  referenceRule: stated('mean-of-trades', CONDITIONS_2004),
  referenceSkipsOutlier: stated(false, CONDITIONS_2004),
  optionStrategiesGoStraightToPoll: stated(true, regulations('3.2')),
  pollSize: stated(3, CONDITIONS_2004),

  futureRangePercentOfMargin: stated('20', regulations('6.1')),
  futureRangeMinimumTicks: stated(0, regulations('6.1')),
  futureOnRangeIsOutside: stated(true, regulations('6.1')),
  lepoPercentOfRange: decided('50', regulations('6.2.1')),
  lepoPercentOfReference: stated('1', regulations('6.2.1')),
  optionStrategyRangePercent: decided(BY_LEGS, regulations('3.2')),
  futureStrategyRangePercent: secondHand(BY_LEGS, regulations('3.2, 6.1')),
  volatilityStrategyRangePercent: stated('150', regulations('3.2')),
  fastMarketRangePercent: carried('eurex-2005', eurex2005.fastMarketRangePercent),

  applicationSeconds: carried('eurex-2005', eurex2005.applicationSeconds),
  lateApplicationSeconds: stated(0, CONDITIONS_2004),
  lateApplicationAfterTradingSeconds: stated(0, CONDITIONS_2004),
  minimumLoss: stated('0', CONDITIONS_2004),
  closingAuctionFuturesStand: stated(true, regulations('4.2 c, 5.2 c')),
  priceCorrection: stated(false, ANNULMENT_2004),
  choiceAfterOptionAuction: stated(false, ANNULMENT_2004),
  choiceSeconds: decided(900, ANNULMENT_2004),
  correctionOnlyAboveLegs: decided(2, ANNULMENT_2004),
  takeoverSeconds: decided(900, regulations('4.2, 5.2')),
  optionHandlingFee: stated({ EUR: '150', CHF: '250' }, regulations('1.5, 2.5, 3.5')),
  futureHandlingFee: stated({ EUR: '500', CHF: '800' }, regulations('4.5, 5.5')),
};

const eurex2025: Provisions<MistradeFigures> = {
  ...carriedOver('eurex-2005', eurex2005),
  applicationSeconds: stated(1800, conditions('2.9.3')),
  lateApplicationSeconds: secondHand(10_800, conditions('2.9.4, 2.9.4a (2)')),
  lateApplicationAfterTradingSeconds: secondHand(1800, conditions('2.9.4, 2.9.4a (2)')),
  minimumLoss: secondHand('25000', conditions('2.9.4, 2.9.4a (3)')),
  priceCorrection: stated(true, conditions('2.9.7')),
  choiceAfterOptionAuction: secondHand(true, conditions('2.9.3')),
  choiceSeconds: decided(900, conditions('2.9.4 (3)')),
  correctionOnlyAboveLegs: stated(2, conditions('2.9.4a (1)')),
  takeoverSeconds: decided(900, conditions('2.9.10')),
};

export const MISTRADE_EDITIONS: Editions<MistradeFigures> = {
  'eurex-2004': eurex2004,
  'eurex-2005': eurex2005,
  'eurex-2025': eurex2025,
};
