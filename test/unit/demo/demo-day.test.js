import { parseInstant, TimeZone } from '#lib/values';
import { demoDay } from '../../../apps/cli/src/demo/demo-day.js';
import { ofType, replay } from '../../support/replay.js';

const distinct = (values) => [...new Set(values)].sort();

describe.each(['2026-03-02T12:00:00Z', '2026-10-24T22:30:00Z'].map(parseInstant))('started at %s', (now) => {
  const [{ type, at, actor, ...venue }, ...commands] = demoDay(now);
  const events = replay(commands, { venue });

  test('it lies within one past trading day, and nothing is refused', () => {
    const zone = TimeZone.named(venue.timeZone);
    expect([type, actor, zone.dayOf(at)]).toEqual(['defineVenue', 'demo', zone.dayOf(now)]);
    expect(commands.at(-1).at < now).toBe(true);
    expect(ofType(events, 'CommandRejected')).toEqual([]);
  });

  test('it shows every detector', () => {
    expect(
      distinct(ofType(events, 'CrossingChecked').map(({ verdict, reasons }) => `${verdict} ${reasons}`)),
    ).toEqual(['breach no-request', 'breach too-early', 'permitted ']);
    expect(distinct(ofType(events, 'AlertRaised').map(({ detector }) => detector))).toEqual([
      'crossing-breach',
      'front-running',
      'large-meeting',
      'marking-the-close',
      'momentum-ignition',
      'money-pass',
      'pre-arranged',
      'quote-stuffing',
      'round-trip',
      'same-owner',
      'spoofing',
      'trailing-wall',
      'unused-cross-request',
    ]);
  });

  test('it shows a market that another engine matches', () => {
    const own = events.filter(({ product }) => product === 'FVS');
    expect(ofType(own, 'CrossingChecked')).toMatchObject([{ verdict: 'permitted' }]);
    expect(ofType(own, 'VenueInstructed')).toMatchObject([{ source: 'OTHER-ENGINE', remedy: 'annul' }]);
    expect(ofType(own, 'AlertRaised')).toEqual([]);
  });

  test('it suspects neither market maker', () => {
    const alerts = [...ofType(events, 'AlertRaised'), ...ofType(events, 'AlertExtended')];
    expect(alerts.filter(({ members }) => members.includes('ELM') || members.includes('FIR'))).toEqual([]);
  });

  test('it shows every remedy, and leaves a case to decide', () => {
    expect(
      distinct(
        ofType(events, 'AdjustmentOrdered').map(({ caseId, adjustment }) => `${caseId} ${adjustment.remedy}`),
      ),
    ).toEqual([
      'butterfly correct',
      'fat-finger annul',
      'late-correction annul',
      'late-correction correct',
      'option-model annul',
      'other-engine annul',
      'takeover annul',
      'takeover takeover',
    ]);
    const decided = ofType(events, 'MistradeDecided');
    expect(decided.filter(({ outcome }) => outcome === 'rejected')).toMatchObject([
      { reason: 'within-range' },
    ]);
    const open = ofType(events, 'MistradeCaseOpened').filter(
      ({ caseId }) => !decided.some((one) => one.caseId === caseId),
    );
    expect(open).toMatchObject([{ caseId: 'undecided', recommendation: { outcome: 'upheld' } }]);
  });
});
