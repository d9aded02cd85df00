import { join } from 'node:path';
import { rulesInForce } from '#lib/rulebook';
import { readVenueFile } from '../../../apps/cli/src/venue-file.js';
import { at, buy, sell, timed } from '../../support/commands.js';
import { ofType, replay, VENUE } from '../../support/replay.js';

const withFdax = (terms) => ({
  ...VENUE,
  products: VENUE.products.map((product) => (product.id === 'FDAX' ? { ...product, ...terms } : product)),
});

const trade = (tradeId, instrument, price, seconds) => ({
  type: 'reportTrade',
  at: at(seconds),
  tradeId,
  instrument,
  price,
  quantity: 1,
  buy: { member: 'AAA' },
  sell: { member: 'BBB' },
});

function run(commands, venue, rulebook) {
  const events = replay(commands, { venue, rulebook });
  expect(ofType(events, 'CommandRejected')).toEqual([]);
  return events;
}

/** AAA overpays at second 1, and applies so many seconds later. */
function caseOn(instrument, [fair, paid], venue, seconds) {
  const events = run(
    [
      trade('fair', instrument, fair, 0),
      trade('paid', instrument, paid, 1),
      {
        type: 'applyForMistrade',
        at: at(1 + seconds),
        caseId: 'c',
        member: 'AAA',
        trader: 'T',
        tradeIds: ['paid'],
        reason: 'Typo',
      },
      { type: 'decideMistrade', at: at(2 + seconds), caseId: 'c', actor: 'S' },
    ],
    venue,
    'eurex-2005',
  );
  const [{ outcome, reason }] = ofType(events, 'MistradeDecided');
  return (
    reason ?? `${outcome} for ${ofType(events, 'FeeBooked').find(({ kind }) => kind === 'handling').amount}`
  );
}

test("a product's deadline and handling fee are its own, and no other's", () => {
  const venue = withFdax({ overrides: { applicationSeconds: 60, futureHandlingFee: { EUR: '40' } } });
  expect([
    caseOn('FDAX-A', ['12500', '12600'], venue, 60),
    caseOn('FDAX-A', ['12500', '12600'], venue, 61),
    caseOn('FGBL-A', ['130', '131'], venue, 61),
  ]).toEqual(['upheld for 40.00', 'too-late', 'upheld for 500.00']);
});

test('a case goes by the range and deadline of its trade, whatever has held since', () => {
  const changes = [{ from: at(30), mistradeRange: { fixed: '500' }, overrides: { applicationSeconds: 10 } }];
  expect(caseOn('FDAX-A', ['12500', '12600'], withFdax({ changes }), 100)).toBe('upheld for 500.00');
});

test('a dated range holds from its very instant', () => {
  const venue = withFdax({ changes: [{ from: at(2), overrides: { futureRangePercentOfMargin: '40' } }] });
  const events = run(
    [0, 1.999999999, 2].map((seconds) => trade(`t${seconds}`, 'FDAX-A', '12500', seconds)),
    venue,
  );
  expect(ofType(events, 'TradeAssessed').map(({ range }) => range)).toEqual([null, '50', '100']);
});

test("a product's figures lie over the venue's, and those over the edition's", () => {
  const rulebook = [{ edition: 'eurex-2025', overrides: { minimumLoss: '1', pollSize: 4 } }];
  const { provisions } = rulesInForce(rulebook, '2026-03-02', {
    ...VENUE.products[0],
    overrides: { pollSize: 5 },
  });
  const valueOf = (figure) => provisions.find(({ name }) => name === figure).value;
  expect(['pollSize', 'minimumLoss', 'applicationSeconds'].map(valueOf)).toEqual([5, '1', 1800]);
});

test.each([
  ['the edition', undefined, undefined, undefined, ['resting']],
  ['the venue', 'cancel-aggressive', undefined, undefined, ['incoming']],
  ['the product', 'cancel-aggressive', 'cancel-both', undefined, ['resting', 'incoming']],
  ['the order', 'cancel-aggressive', 'cancel-both', 'cancel-passive', ['resting']],
])('the self-match mode comes from %s', (_name, ofVenue, ofProduct, smpMode, cancelled) => {
  const events = run(
    timed(
      sell('resting', 'AAA', 1, '12500', { smpId: 'x' }),
      buy('incoming', 'AAA', 1, '12500', { smpId: 'x', smpMode }),
    ),
    withFdax({ overrides: { defaultSelfMatchMode: ofProduct } }),
    [{ edition: 'eurex-2025', overrides: { defaultSelfMatchMode: ofVenue } }],
  );
  expect(ofType(events, 'OrderCancelled').map(({ orderId }) => orderId)).toEqual(cancelled);
});

describe('the example of later figures', () => {
  let venue;
  beforeAll(
    async () => (venue = await readVenueFile(join(__dirname, '../../../examples/later-figures.json'))),
  );

  test('a range is at least four ticks', () => {
    const prices = { 'FGBS-A': ['107', '107.02', '107.045'], 'FDAX-A': ['12500', '12550'] };
    const trades = Object.entries(prices).flatMap(([instrument, all]) =>
      all.map((price) => trade(price, instrument, price, 0)),
    );
    const assessed = ofType(run(trades, venue), 'TradeAssessed').filter(({ range }) => range !== null);
    expect(assessed.map(({ range, outside }) => [range, outside])).toEqual([
      ['0.02', false],
      ['0.02', true],
      ['50', false],
    ]);
  });

  test.each([
    ['FGBS-A', 31, 'permitted'],
    ['FGBS-A', 32, 'breach'],
    ['FDAX-A', 61, 'permitted'],
    ['FDAX-A', 62, 'breach'],
  ])('a cross in %s from 1 to %d s after its request is %s', (instrument, seconds, verdict) => {
    const commands = [
      {
        type: 'requestCross',
        at: at(0),
        requestId: 'r',
        member: 'AAA',
        trader: 'T',
        instrument,
        quantity: 5,
      },
      buy('b', 'AAA', 5, '100', { instrument, at: at(1) }),
      sell('s', 'AAA', 5, '100', { instrument, at: at(seconds) }),
    ];
    expect(ofType(run(commands, venue), 'CrossingChecked')).toMatchObject([{ verdict }]);
  });
});
