import { matchingRules } from '#domain/matching';
import { parseInstant } from '#lib/values';
import { at, buy } from '../../support/commands.js';
import { asJson, future, openVenue, product, venueOf } from './support/venue.js';

const phases = Object.entries({ '08:00': 'trading', '17:30': 'closed' }).map(([from, phase]) => ({
  from,
  phase,
}));

function setBackFrom(ahead) {
  const { machine, events } = openVenue(venueOf([product('F', { schedule: { phases } })], [future('A')]));
  const from = parseInstant(ahead);
  events.push(...machine.advance(from));
  const order = buy('b', 'AAA', 1, '100', { instrument: 'A', validity: 'gtc', at: from });
  events.push(...(machine.decide(order).events ?? []));
  events.push(...machine.setClockBack({ from, to: at(60), actor: 'alice' }));
  const recovered = matchingRules.create();
  for (const event of asJson(events)) recovered.evolve(event);
  expect(asJson(recovered.snapshot())).toEqual(asJson(machine.snapshot()));
  return machine;
}

test('a product that its schedule closed too early trades again, and closes at the true time', () => {
  const machine = setBackFrom('2026-03-03T20:00:00+01:00');
  expect(machine.snapshot()).toMatchObject({
    clock: at(60),
    markets: [{ day: '2026-03-02', phase: 'trading' }],
  });
  expect(machine.nextDeadline()).toBe(parseInstant('2026-03-02T17:30:00+01:00'));
});

test('an open order that was stamped ahead counts as entered at the step', () => {
  const [market] = setBackFrom('2026-03-03T10:00:00+01:00').snapshot().markets;
  expect(market.books[0].orders).toMatchObject([{ orderId: 'b', enteredAt: at(60) }]);
});
