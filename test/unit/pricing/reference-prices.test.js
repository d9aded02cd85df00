import { at, buy, sell } from '../../support/commands.js';
import {
  apply,
  byDiscretion,
  decide,
  minutes,
  modelInputs,
  open,
  run,
  trade,
  venueWith,
} from '../../support/mistrades.js';

const BY_AAA = { buyer: 'BBB', seller: 'AAA' };
const option = (instrument = 'ODAX-A') => ({ instrument });
const strategy = (id, product, kind, ...legs) => ({
  id,
  product,
  strategy: kind,
  legs: legs.map(([instrument, ratio, price]) => ({ instrument, ratio, price })),
});
const crossed = (instrument, price, name = instrument + price) => [
  sell(`s${name}`, 'EEE', 1, price, { instrument }),
  buy(`b${name}`, 'FFF', 1, price, { instrument }),
];
const lastAssessment = (commands, options) => run(commands, options).all('TradeAssessed').at(-1);

describe('the trade before', () => {
  test("is of the same day in the venue's time zone", () => {
    const { assessment } = run([
      trade('t1', '12500', { at: '2026-03-02T23:59:58+01:00' }),
      trade('t2', '12501'),
      trade('t3', '12502'),
    ]);
    expect(assessment('t2').referencePrice).toBe('12500');
    expect(assessment('t3')).toMatchObject({
      referencePrice: null,
      range: null,
      outside: null,
      notAssessable: 'no-reference',
    });
  });

  test('is never an annulled one, however many were annulled', () => {
    const bad = Array.from({ length: 40 }, (_, index) => trade(`bad${index}`, String(12501 + index)));
    const tradeIds = bad.map(({ tradeId }) => tradeId);
    const { assessment } = run([
      trade('good', '12500'),
      ...bad,
      open({ cause: 'system-fault', tradeIds }),
      decide(),
      trade('next', '12600'),
    ]);
    expect(assessment('next')).toMatchObject({
      referencePrice: '12500',
      referenceTradeIds: ['good'],
      outside: true,
    });
  });

  test('is never a corrected trade or its replacement', () => {
    const { assessment, adjustments } = run([
      trade('t1', '12500'),
      trade('t2', '12400', { ...BY_AAA, quantity: 20 }),
      apply({ tradeIds: ['t2'], at: minutes(40) }),
      decide(),
      { type: 'chooseRemedy', caseId: 'c1', member: 'BBB', remedy: 'correct' },
      trade('t3', '12440'),
    ]);
    expect(adjustments).toEqual(['correct FDAX-A 12400 to 12450']);
    expect(assessment('t3')).toMatchObject({ referencePrice: '12500', outside: true });
  });

  test('gives way to the last one inside its range when the market returns, for the rest of that entry too', () => {
    const { all } = run([
      trade('t1', '12500'),
      trade('t2', '12400'),
      trade('t3', '12300'),
      sell('s1', 'BBB', 1, '12510'),
      sell('s2', 'BBB', 1, '12560'),
      buy('x', 'AAA', 2, '12560'),
    ]);
    expect(all('TradeAssessed').slice(3)).toMatchObject([
      { referencePrice: '12500', outside: false, method: 'trade-before-outlier' },
      { referencePrice: '12500', outside: true },
    ]);
  });

  test('is no outlier once a supervisor has found it within range', () => {
    const { assessment } = run([
      trade('t1', '12500'),
      trade('t2', '12400', BY_AAA),
      apply({ tradeIds: ['t2'] }),
      byDiscretion({ price: '12400' }),
      trade('t3', '12500'),
    ]);
    expect(assessment('t2')).toMatchObject({
      outside: false,
      method: 'discretion',
      revision: { by: 'supervisor' },
    });
    expect(assessment('t3')).toMatchObject({ referencePrice: '12400', outside: true });
  });
});

describe('in 2004', () => {
  const in2004 = (commands) => run(commands, { rulebook: 'eurex-2004' });

  test("the mean is rounded up, leaves out the entry's own fills, and exactly on the range is outside", () => {
    const { all, assessment } = in2004([
      trade('t1', '12500'),
      buy('b1', 'BBB', 1, '12451'),
      buy('b2', 'BBB', 1, '12450.5'),
      sell('x', 'AAA', 2, '12450'),
      trade('t4', '12500.5'),
    ]);
    expect(all('TradeAssessed').filter(({ method }) => method === 'mean-of-trades')).toMatchObject([
      { trade: { price: '12451' }, referencePrice: '12500.5', outside: false },
      { trade: { price: '12450.5' }, referencePrice: '12500.5', outside: true },
    ]);
    expect(assessment('t1')).toMatchObject({
      referencePrice: '12451',
      method: 'trade-after',
      edition: 'eurex-2004',
    });
  });

  test('an option exactly on the range is not outside', () => {
    expect(in2004([trade('t1', '50', option()), trade('t2', '55', option())]).assessment('t2').outside).toBe(
      false,
    );
  });

  test("the next trade does not overwrite a supervisor's reference", () => {
    const { assessment, decisions } = in2004([
      trade('t1', '12500'),
      trade('t2', '12440', BY_AAA),
      apply({ tradeIds: ['t2'] }),
      byDiscretion({ price: '12520' }),
      trade('t3', '12400'),
      decide(),
    ]);
    expect([assessment('t2').referencePrice, decisions]).toEqual(['12520', ['upheld']]);
  });

  test('a trade annulled meanwhile is left out of the mean', () => {
    const { assessment } = in2004([
      trade('t1', '12500'),
      trade('t2', '12000', BY_AAA),
      trade('t3', '12502'),
      apply({ tradeIds: ['t2'] }),
      decide(),
      trade('t4', '12504'),
    ]);
    expect(assessment('t3')).toMatchObject({
      referencePrice: '12502',
      referenceTradeIds: ['t1', 't4'],
      outside: false,
    });
  });

  test('a suspicion is lifted when the trade after shows that the market had moved', () => {
    const { all } = in2004([
      trade('t0', '12500'),
      trade('t1', '12500'),
      trade('t2', '12440'),
      trade('t3', '12440'),
    ]);
    expect([all('MistradeSuspected'), all('SuspicionLifted')]).toMatchObject([
      [{ tradeId: 't2' }],
      [{ tradeId: 't2' }],
    ]);
  });
});

describe('the model', () => {
  test('prices an option with no trade before, by Black-76 for an index option, rounded up to a tick', () => {
    // At the money with no interest, the price is 12500 x (2 N(0.1 x sqrt(291 / 365)) - 1) = 889.35.
    const { assessment } = run([
      modelInputs('i1'),
      trade('t1', '500', option()),
      trade('t2', '501', option()),
    ]);
    expect(assessment('t1')).toMatchObject({
      referencePrice: '889.4',
      range: '13.4',
      method: 'model',
      modelPrices: [{ model: 'black-76', daysToExpiry: 291, inputs: { inputsId: 'i1' } }],
    });
    expect(assessment('t2').method).toBe('trade-before');
  });

  test('is American for an equity option, unless the product says otherwise', () => {
    const commands = [
      modelInputs('i1', { product: 'SAP', underlying: 'spot', underlyingPrice: '200', dividendYield: '0.2' }),
      trade('t1', '100', option('SAP-A')),
    ];
    expect(lastAssessment(commands).referencePrice).toBe('100');
    const european = lastAssessment(commands, { venue: venueWith({ SAP: { exercise: 'european' } }) });
    expect(Number(european.referencePrice)).toBeLessThan(71);
  });

  test('takes the latest inputs of that day, and of two at once the narrower', () => {
    const usedBy = (...commands) => lastAssessment(commands).modelPrices?.[0].inputs.inputsId;
    const [traded, earlier] = [trade('t1', '500', option()), { effectiveFrom: at(0) }];
    expect(usedBy(modelInputs('one', option()), modelInputs('all'), traded)).toBe('all');
    expect(usedBy(modelInputs('one', option()), modelInputs('all', earlier), traded)).toBe('one');
    expect(usedBy(modelInputs('all'), modelInputs('mended', earlier), traded)).toBe('mended');
    expect(usedBy(modelInputs('all'), modelInputs('other', option('ODAX-B')), traded)).toBe('all');
    expect(usedBy(modelInputs('all'), { ...traded, at: minutes(24 * 60) })).toBeUndefined();
  });

  test.each([
    [{ product: 'FDAX' }, 'no-model'],
    [{ product: 'NONE' }, 'unknown-product'],
    [{ instrument: 'SAP-A' }, 'unknown-instrument'],
    [{ expiry: '2026-12-19' }, 'unknown-expiry'],
    [{ instrument: 'ODAX-AB' }, 'invalid-command'],
    [{ effectiveFrom: minutes(1) }, 'invalid-command'],
    [{ dividendYield: '0.02' }, 'invalid-command'],
    [{ rate: '3' }, 'invalid-command'],
  ])('refuses the inputs %j', (fault, code) => {
    expect(run([modelInputs('i1', fault)]).refused).toEqual([code]);
  });
});

describe('a strategy', () => {
  const venue = venueWith({}, [
    { id: 'ODAX-LONG', product: 'ODAX', expiry: '2029-12-21', right: 'call', strike: '12500' },
    strategy('DIAGONAL', 'ODAX', 'option-strategy', ['ODAX-A', 1], ['ODAX-LONG', -1]),
    strategy('VOLA', 'ODAX', 'volatility', ['ODAX-A', 1], ['FDAX-A', -1, '12500']),
    strategy('VOLA3', 'ODAX', 'volatility', ['ODAX-A', 3], ['FDAX-A', -1, '12500']),
    strategy('VOLA10', 'ODAX', 'volatility', ['ODAX-A', 10], ['FDAX-A', -1, '12500']),
    strategy('VOLA-SPREAD', 'ODAX', 'volatility', ['ODAX-A', 10], ['ODAX-LONG', -20], ['FDAX-A', 1, '12500']),
    strategy('STRIP', 'FSYN', 'strip', ...['A', 'B', 'C', 'D'].map((leg) => [`FSYN-${leg}`, 1])),
    strategy('INTER', 'FSYN', 'inter-product', ['FSYN-A', 1], ['FDAX-A', -1]),
  ]);
  const PRICES = {
    'ODAX-A': '80',
    'ODAX-LONG': '180',
    'FDAX-A': '12500',
    'FSYN-A': '100',
    'FSYN-B': '98',
    'FSYN-C': '97',
    'FSYN-D': '94',
  };
  const legs = Object.entries(PRICES).flatMap(([instrument, price]) => crossed(instrument, price));

  test.each([
    ['DIAGONAL', '-100', '15'],
    ['VOLA', '80', '12'],
    ['FSYN-AB', '2', '10'],
    ['FSYN-FLY', '1', '12.5'],
    ['STRIP', '98', '15'],
    ['INTER', '-12400', '50'],
  ])('%s takes %s from its legs, and has the range %s', (instrument, referencePrice, range) => {
    expect(lastAssessment([...legs, ...crossed(instrument, referencePrice)], { venue })).toMatchObject({
      method: 'legs',
      referencePrice,
      range,
    });
  });

  test.each([
    ['VOLA10', [], '800', '120'],
    ['VOLA-SPREAD', [], '-2800', '300'],
    ['VOLA3', [trade('t0', '100', option('VOLA3'))], '100', '15'],
  ])("%s has one option's range, times its ratio", (instrument, before, referencePrice, range) => {
    const commands = [...legs, ...before, trade('t1', referencePrice, option(instrument))];
    expect(lastAssessment(commands, { venue })).toMatchObject({ referencePrice, range });
  });

  test('has no reference while a leg has none, nor in 2004 if it is of options', () => {
    expect(
      lastAssessment([...crossed('ODAX-A', '80'), ...crossed('DIAGONAL', '-100')], { venue }).outside,
    ).toBeNull();
    expect(
      lastAssessment([...legs, ...crossed('DIAGONAL', '-100')], { venue, rulebook: 'eurex-2004' }).outside,
    ).toBeNull();
  });

  test('gives its legs no reference', () => {
    expect(
      lastAssessment([...legs, ...crossed('FSYN-AB', '9'), trade('t', '100', { instrument: 'FSYN-A' })], {
        venue,
      }).referencePrice,
    ).toBe('100');
  });
});

test('a trade is judged by the terms in force when it was made', () => {
  const [fdax] = venueWith({ FDAX: { mistradeRange: { percent: '2' } } }).products;
  const { assessment } = run([
    trade('t1', '12500'),
    trade('t2', '12400', BY_AAA),
    { type: 'defineVenue', products: [fdax] },
    trade('t3', '12200'),
    apply({ tradeIds: ['t2'] }),
    byDiscretion({ price: '12480' }),
  ]);
  expect([assessment('t2').range, assessment('t3').range]).toEqual(['50', '248']);
});

test.each(['eurex-2004', 'eurex-2025'])(
  'a made-up leg price is judged, and is no trade before or after (%s)',
  (rulebook) => {
    const { all } = run(
      [
        ...crossed('FSYN-B', '98'),
        sell('ab', 'AAA', 1, '-5', { instrument: 'FSYN-AB' }),
        sell('bc', 'BBB', 1, '8', { instrument: 'FSYN-BC' }),
        sell('c', 'CCC', 1, '97', { instrument: 'FSYN-C' }),
        buy('a', 'DDD', 1, '100', { instrument: 'FSYN-A' }),
        ...crossed('FSYN-B', '96'),
      ],
      { rulebook },
    );
    const inB = all('TradeAssessed').filter(({ trade }) => trade.instrument === 'FSYN-B');
    const firstOf = (price) => inB.find(({ trade }) => trade.price === price);
    expect([firstOf('105').referencePrice, firstOf('96').referencePrice]).toEqual(['98', '98']);
    expect(inB.flatMap(({ referenceTradeIds = [] }) => referenceTradeIds)).not.toContain(
      firstOf('105').tradeId,
    );
  },
);
