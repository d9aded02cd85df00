import { check, ORDER_RECORD_KEYS, venueDefinition } from '#lib/contracts';
import { TimeZone } from '#lib/values';
import { cellsOf, CSV_HEADER } from '../../../apps/matching/src/order-records/record.js';
import { recordsOf } from '../../../apps/matching/src/order-records/records-of.js';
import { busyDay } from '../../support/busy-day.js';
import { at, buy, sell, timed } from '../../support/commands.js';
import { ofType, replay, VENUE } from '../../support/replay.js';
import { eventsOf, fileWith } from '../screen/screening.js';
import { screenedLog } from './logs.js';

const LEI = '529900T8BM49AURSDO55';
const withMembers = (...changes) => ({
  ...VENUE,
  members: VENUE.members.map((member, place) => ({ ...member, ...changes[place] })),
});
const venue = withMembers({ lei: LEI });

/** The records from an instant on, as a file. */
function exported(events, from = '') {
  const [accepted, phases] = [new Map(), new Map()];
  const nameOf = ({ member, orderId, side }) => `${member} ${orderId} ${side}`;
  const around = {
    zone: TimeZone.named(VENUE.timeZone),
    leiOf: (member) => (member === 'AAA' ? LEI : undefined),
    isinOf: () => undefined,
    currencyOf: () => 'EUR',
    acceptanceOf: (order) => accepted.get(nameOf(order)),
    phaseOf: ({ product }) => phases.get(product),
    booksOf: (product) => (product === 'FDAX' ? ['FDAX-A', 'FDAX-B'] : []),
  };
  const rows = events.flatMap((event) => {
    if (event.type === 'OrderAccepted') accepted.set(nameOf(event), event);
    if (event.type === 'PhaseChanged') phases.set(event.product, event.phase);
    return event.at >= from ? recordsOf(event, around).map(cellsOf) : [];
  });
  return fileWith(
    'records.csv',
    [CSV_HEADER, ...rows].map((cells) => cells.map((cell = '') => `"${cell}"`).join()).join('\n'),
  );
}

const screenedAgain = (events, { from, rulebook = VENUE.rulebook } = {}) =>
  eventsOf(exported(events, from), { venue: fileWith('venue.json', JSON.stringify({ ...venue, rulebook })) });

/** A mirror marks the ids that look like its own, and records tell no `openClose`. */
const picked = (events, type, fields) =>
  ofType(events, type)
    .map((event) =>
      JSON.stringify(
        fields.split(' ').map((field) => event[field]),
        (key, value) => (['openClose', 'serial'].includes(key) ? undefined : value),
      ).replaceAll('~', ''),
    )
    .sort()
    .map(JSON.parse);

const VERDICT = 'tradeId verdict reasons request missing';

test.each([
  [4, 'eurex-2025'],
  [6, 'eurex-2004'],
])('day %i under %s is judged from its order records as when it was matched', async (seed, rulebook) => {
  const matched = replay(busyDay(seed), { venue, rulebook });
  const again = await screenedAgain(matched, { rulebook });
  for (const [type, fields] of Object.entries({
    TradeExecuted: 'at tradeId entryTrades origin aggressor price quantity buy sell',
    OrderCancelled: 'at orderId side remaining reason',
    CrossingChecked: VERDICT,
    TradeAssessed: 'tradeId referencePrice range outside method',
    AlertRaised: 'at rule score members tradeIds',
  })) {
    expect(ofType(matched, type).length).toBeGreaterThan(0);
    expect(picked(again, type, fields)).toEqual(picked(matched, type, fields));
  }
  expect(ofType(again, 'CommandRejected')).toEqual([]);
});

test('an order from before the file keeps its entry time and size, and so its verdict', async () => {
  const own = { account: 'own' };
  const commands = timed(
    sell('old', 'AAA', 60, '12500', own),
    buy('new', 'AAA', 5, '12500', { ...own, at: at(600) }),
  );
  const matched = replay(commands, { venue, rulebook: 'eurex-2004' });
  const again = await screenedAgain(matched, { from: at(300), rulebook: 'eurex-2004' });
  expect(ofType(again, 'TradeExecuted')).toMatchObject([
    { sell: { member: 'AAA', enteredAt: at(0), orderQuantity: 60 } },
  ]);
  expect(picked(again, 'CrossingChecked', VERDICT)).toEqual(picked(matched, 'CrossingChecked', VERDICT));
  expect(ofType(matched, 'CrossingChecked')).toHaveLength(1);
});

describe("another venue's records", () => {
  const record = (second, event, orderId, side, more) => ({
    ...{
      entity: `LEI-${side}`,
      capacity: 'DEAL',
      executor: 'ALGO1',
      isin: 'DE0008469008',
      orderType: 'Normal',
    },
    ...{
      at: `2026-03-16T10:00:0${second}.123456Z`,
      event,
      orderId,
      side,
      limitPrice: '10.50',
      quantity: '5',
      ...more,
    },
  });
  const fill = { tradePrice: '10.50', tradedQuantity: '5', tradeId: 'TV1' };
  const fileOf = (...records) =>
    fileWith(
      'theirs.csv',
      [ORDER_RECORD_KEYS.map((_, place) => `Field ${place + 1}`), ...records.map(cellsOf)]
        .map((cells) => cells.join(';'))
        .join('\n'),
    );

  test('are known by their codes, whatever their headers', async () => {
    const { trades, faults, notes } = await screenedLog(
      fileOf(
        record(1, 'NEWO', 'a', 'SELL', { executor: "'=Ann", client: 'AGGR' }),
        record(2, 'NEWO', 'b', 'BUYI'),
        record(2, 'FILL', 'b', 'BUYI', { ...fill, aggression: 'AGRE' }),
        record(2, 'FILL', 'a', 'SELL', { ...fill, client: 'AGGR' }),
        record(3, 'ZZZZ', 'c', 'BUYI'),
        record(4, 'NEWO', 'd', 'BUYI', { quantity: 'many' }),
      ),
    );
    expect(trades).toMatchObject([
      {
        tradeId: 'TV1',
        instrument: 'DE0008469008',
        price: '10.5',
        aggressor: 'buy',
        buy: { member: 'LEI-BUYI' },
        sell: { trader: '=Ann', account: 'own' },
      },
    ]);
    expect(trades[0].sell.owner).toBeUndefined();
    expect(faults).toEqual(['7: "many" is not a number']);
    expect(notes).toMatch(/code of the venue's own/);
  });
});

test('a slip in an LEI or an ISIN is refused, and so is one LEI for two members', () => {
  const problemOf = (definition) => check(venueDefinition, definition).problem;
  const withIsin = (isin) => ({ ...VENUE, instruments: [{ ...VENUE.instruments[0], isin }] });
  expect([problemOf(venue), problemOf(withIsin('DE0008469008'))]).toEqual([undefined, undefined]);
  expect(problemOf(withMembers({ lei: LEI.replace('T8', '8T') }))).toMatch(
    /^members\[0\]\.lei: .*check digits/,
  );
  expect(problemOf(withIsin('DE0008469080'))).toMatch(/isin: .*check digits/);
  expect(() => replay([], { venue: withMembers({ lei: LEI }, { lei: LEI }) })).toThrow(
    /lei: is also that of "BBB"/,
  );
});
