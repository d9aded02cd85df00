// node flicker.check.mjs
import assert from 'node:assert/strict';
import { testDetector } from 'fairtape/testing';
import flicker from './flicker.mjs';

/** Six bids of AAA, above or below the one of BBB. @param {string} price @param {number} lifeSeconds */
const bids = (price, lifeSeconds) => [
  { type: 'placeOrder', orderId: 'firm', member: 'BBB', side: 'buy', quantity: 5, price: '100' },
  ...['1', '2', '3', '4', '5', '6'].flatMap((orderId) => [
    { type: 'placeOrder', orderId, member: 'AAA', side: 'buy', quantity: 5, price },
    { type: 'cancelOrder', orderId, member: 'AAA', afterSeconds: lifeSeconds },
  ]),
];

const [finding] = testDetector(flicker, bids('101', 0.1));
assert.deepEqual(
  [finding?.members, finding?.severity, finding?.evidence.orders.length],
  [['AAA'], 'medium', 6],
);

assert.deepEqual(testDetector(flicker, bids('99', 0.1)), []);
assert.deepEqual(testDetector(flicker, bids('101', 5)), []);
assert.deepEqual(testDetector(flicker, bids('101', 0.1), { parameters: { minOrders: 7 } }), []);
console.log('flicker: 4 cases hold');
