import { at, timed } from './commands.js';
import { ofType, replay } from './replay.js';
import { VENUE } from './venue.js';

export const minutes = (count) => at(count * 60);

/** A trade made elsewhere, which is the shortest way to a given price. */
export const trade = (tradeId, price, { buyer = 'EEE', seller = 'FFF', ...more } = {}) => ({
  type: 'reportTrade',
  tradeId,
  instrument: 'FDAX-A',
  price,
  quantity: 1,
  buy: { member: buyer },
  sell: { member: seller },
  ...more,
});

const step = (type, fixed) => (more) => ({ type, caseId: 'c1', ...fixed, ...more });

export const apply = step('applyForMistrade', { member: 'AAA', trader: 'T1', reason: 'Typo' });
export const open = step('openMistrade', { actor: 'first', cause: 'price' });
export const object = step('objectToMistrade', { member: 'BBB', reason: 'The price was fair' });
export const byModel = step('setReferencePrice', { actor: 'first', method: 'model' });
export const byDiscretion = step('setReferencePrice', {
  actor: 'first',
  method: 'discretion',
  reason: 'Other venues',
});
export const decide = step('decideMistrade', { actor: 'second' });
export const reject = step('rejectMistrade', { actor: 'second', reason: 'The wrong trade' });
export const withdraw = step('withdrawMistrade', { reason: 'A mistake' });
export const choose = step('chooseRemedy', { member: 'BBB' });
export const takeOver = step('requestTakeover', { member: 'BBB' });
export const orderTakeover = step('orderTakeover', {
  actor: 'first',
  member: 'BBB',
  reason: 'Asked by telephone',
});
export const refuseTakeover = step('refuseTakeover', { actor: 'first', member: 'BBB', reason: 'No loss' });

export const byPoll = (price, members = ['CCC', 'DDD', 'NCM']) =>
  byModel({ method: 'poll', prices: members.map((member) => ({ member, price })) });

export const modelInputs = (inputsId, more) => ({
  type: 'setModelInputs',
  inputsId,
  product: 'ODAX',
  underlying: 'future',
  underlyingPrice: '12500',
  volatility: '0.2',
  rate: '0',
  ...more,
});

/** The test venue with some products' terms changed, and further instruments. */
export const venueWith = (terms = {}, instruments = []) => ({
  ...VENUE,
  products: VENUE.products.map((product) => ({ ...product, ...terms[product.id] })),
  instruments: [...VENUE.instruments, ...instruments],
});

/** Replays the commands a second apart, and sums up what came of them. */
export function run(commands, options) {
  const events = replay(timed(...commands), options);
  const all = (type) => ofType(events, type);
  return {
    events,
    all,
    refused: all('CommandRejected').map(({ code }) => code),
    decisions: all('MistradeDecided').map(({ outcome, reason }) => reason ?? outcome),
    handlingFees: all('MistradeDecided').map(({ handlingFee }) => handlingFee?.amount),
    adjustments: all('AdjustmentOrdered').map(({ trade: { instrument, price }, adjustment }) =>
      [adjustment.remedy, instrument, price, ...(adjustment.price ? ['to', adjustment.price] : [])].join(' '),
    ),
    assessment: (tradeId) => all('TradeAssessed').findLast((event) => event.tradeId === tradeId),
  };
}
