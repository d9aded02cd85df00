import { buy, sell } from '../../support/commands.js';
import { trade } from '../../support/mistrades.js';

const BY_AAA = { buyer: 'BBB', seller: 'AAA' };
export const X = { orderId: 'x' };
export const on = (instrument) => ({ instrument });

/** AAA's order x sells 100 points too low, two seconds in, and loses 2,500 a contract. */
export const slip = (quantity = 20) => [
  trade('t0', '12500'),
  buy('b', 'BBB', quantity, '12400'),
  sell('x', 'AAA', quantity, '12400'),
];
export const optionSlip = trade('t1', '30', { ...BY_AAA, ...on('ODAX-A') });
export const legs = Object.entries({ A: '100', B: '98', C: '97' }).map(([leg, price]) =>
  trade(leg, price, on(`FSYN-${leg}`)),
);
export const spreadSlip = [
  ...legs,
  buy('ab', 'BBB', 5, '-28', on('FSYN-AB')),
  buy('b', 'CCC', 5, '98', on('FSYN-B')),
  sell('x', 'AAA', 5, '70', on('FSYN-A')),
];
export const butterflySlip = (quantity) => [
  ...legs,
  buy('f', 'BBB', quantity, '-29', on('FSYN-FLY')),
  buy('b', 'CCC', 2 * quantity, '98', on('FSYN-B')),
  sell('c', 'DDD', quantity, '97', on('FSYN-C')),
  sell('x', 'AAA', quantity, '70', on('FSYN-A')),
];
