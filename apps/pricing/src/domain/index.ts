import { keyOf, type ProductRules } from '#lib/kernel';
import { PricingMachine } from './pricing-machine.js';

export const pricingRules: ProductRules<'pricing'> = {
  name: 'pricing',
  follows: {
    market: [
      'VenueDefined',
      'PhaseChanged',
      'TradingEnded',
      'ClockSetBack',
      'FastMarketChanged',
      'OrderTriggered',
      'TradeExecuted',
      'TradeRetold',
    ],
    mistrades: ['TradeRevalued'],
  },
  identify: ({ inputsId }) => ({ key: keyOf('inputs', inputsId), label: `Inputs id "${inputsId}"` }),
  productOf: ({ product }) => product,
  open: (product, state, shelves) => new PricingMachine(product, state, shelves),
};
