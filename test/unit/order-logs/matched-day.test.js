import { eventSchema } from '#lib/contracts';
import { asCsv, busyDay, rowsOf } from '../../support/busy-day.js';
import { ofType, replay, VENUE } from '../../support/replay.js';
import { eventsOf, fileWith } from '../screen/screening.js';

const asJsonLines = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');

/** By product, as nothing orders two streams. A trade's id is its number, a log tells no `openClose`, and only its orders are numbered. */
function judged(events, type, fields) {
  const picked = ofType(events, type)
    .toSorted((one, other) => one.product.localeCompare(other.product))
    .map((event) => fields.split(' ').map((field) => event[field]));
  const withoutOpenClose = JSON.stringify(picked, (key, value) =>
    key === 'openClose' || key === 'serial' ? undefined : value,
  );
  return JSON.parse(withoutOpenClose.replace(/"\w+:T(\d+)"/g, '"X$1"'));
}

const COMPARED = {
  TradeExecuted: 'at tradeId entryId entryTrades origin aggressor price quantity buy sell feePerContract',
  CrossingChecked: 'tradeId verdict reasons request missing',
  TradeAssessed: 'tradeId referencePrice range outside method',
  AlertRaised: 'at alertId rule severity score members tradeIds summary',
  AlertExtended: 'at alertId score tradeIds summary',
  CrossRequestExpired: 'at requestId',
};

test.each([
  [1, 'eurex-2025', asCsv],
  [2, 'eurex-2025', asJsonLines],
  [3, 'eurex-2004', asCsv],
])('day %i under %s is judged from its order log as when it was matched', async (seed, rulebook, written) => {
  const matched = replay(busyDay(seed), { rulebook });
  const venue = fileWith('venue.json', JSON.stringify({ ...VENUE, rulebook }));
  const observed = await eventsOf(fileWith('day.log', written(rowsOf(matched))), { venue });

  for (const [type, fields] of Object.entries(COMPARED)) {
    expect(ofType(matched, type).length).toBeGreaterThan(0);
    expect(judged(observed, type, fields)).toEqual(judged(matched, type, fields));
  }
  expect(ofType(matched, 'TradeAssessed').some(({ outside }) => outside)).toBe(true);
  expect(ofType(observed, 'CommandRejected')).toEqual([]);
  expect(observed.slice(0, -1).filter((event) => !eventSchema(event.type).safeParse(event).success)).toEqual(
    [],
  );
});
