import { InMemoryExchange } from '#lib/kernel';
import { venueDefinition } from '#lib/contracts';
import { ALL_RULES } from '../../../apps/cli/src/all-rules.js';
import { at, buy, sell, timed } from '../../support/commands.js';
import { apply, decide, open, trade } from '../../support/mistrades.js';
import { ofType, VENUE } from '../../support/replay.js';

const DAY = 86_400;

/** With no receipts, as when the days before have been sealed. */
function run(...commands) {
  const events = [];
  const rules = ALL_RULES.map((one) => ({ ...one, identify: () => undefined }));
  const exchange = new InMemoryExchange(rules, (event) => events.push(event));
  for (const command of timed({ type: 'defineVenue', ...venueDefinition.parse(VENUE) }, ...commands))
    exchange.execute(command);
  return {
    fees: ofType(events, 'MistradeDecided').map(({ handlingFee }) => handlingFee?.amount),
    trades: ofType(events, 'DispositionsMade').map(({ dispositions }) => dispositions.length),
  };
}

test('an order id that is used again names the later order, which costs a handling fee of its own', () => {
  const slip = (day, caseId) => [
    trade(`R${day}`, '12500', { at: at(day * DAY + 10) }),
    sell(`s${day}`, 'BBB', 1, '13000'),
    buy('o1', 'AAA', 1, '13000'),
    apply({ caseId, orderId: 'o1' }),
    decide({ caseId }),
  ];
  expect(run(...slip(0, 'c1'), ...slip(1, 'c2'))).toEqual({ fees: ['500.00', '500.00'], trades: [1, 1] });
});

test('an order that fills on two days is still one order', () => {
  const fill = (day) => [
    trade(`R${day}`, '12500', { at: at(day * DAY + 10) }),
    sell(`s${day}`, 'BBB', 1, '13000'),
  ];
  const resting = buy('o1', 'AAA', 2, '13000', { validity: 'gtc' });
  const exOfficio = [open({ member: 'AAA', orderId: 'o1' }), decide({ remedy: 'annul' })];
  expect(run(resting, ...fill(0), ...fill(1), ...exOfficio).trades).toEqual([2]);
});
