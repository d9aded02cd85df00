import { z } from 'zod';
import {
  alertRaised,
  derivedId,
  type DomainEvent,
  id,
  isSideStream,
  isVenueStream,
  parameterValues,
  productBehind,
  severity,
} from '#lib/contracts';
import { keyOf, type Machine, MemoryShelves, MemoryState, Refusal, statesIn, Venue } from '#lib/kernel';
import { present } from '#lib/values';
import type { Found } from './alerts/growth.js';
import { DetectorSettings, SETTINGS_TABLES } from './detector-settings.js';
import type { Detector } from './detectors/detector.js';
import { ANNOUNCEMENTS_TABLE, DAYS_TABLE } from './second-stage/product-history.js';
import { SurveillanceMachine, tunablesWith } from './surveillance-machine.js';
import { VENUE_WIDE } from './venue-wide.js';

const MAX_LISTED = 1000;

/** The part of a stream's state that is not a window: parameters, announcements, and the tables of its `Venue`. */
export const LASTING_TABLES = [...SETTINGS_TABLES, ANNOUNCEMENTS_TABLE, ...Venue.TABLES];

type States = Map<string, MemoryState>;

export const trialParameters = z
  .record(id, parameterValues)
  .describe('By detector: the parameters that differ from those in force.');
export type TrialParameters = z.infer<typeof trialParameters>;

const trialAlert = alertRaised
  .pick({
    product: true,
    products: true,
    tradingDay: true,
    detector: true,
    rule: true,
    subject: true,
    severity: true,
    score: true,
    summary: true,
  })
  .extend({
    findingCount: z.int(),
    alertId: derivedId.optional().describe('The live alert, if there is one.'),
  });
export type TrialAlert = z.infer<typeof trialAlert>;

const listOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ count: z.int(), items: z.array(item).describe(`The ${MAX_LISTED} with the highest scores.`) });

export const trialResult = z.object({
  baseline: z.record(severity, z.int()).describe('Alerts with the parameters in force.'),
  trial: z.record(severity, z.int()),
  isEmpty: z.boolean().optional().describe('There was no order or trade, so nothing was compared.'),
  failures: z.array(z.string()).optional().describe('The detectors that threw, and were switched off.'),
  gained: listOf(trialAlert),
  lost: listOf(trialAlert),
  changed: listOf(trialAlert.extend({ before: trialAlert })),
});
export type TrialResult = z.infer<typeof trialResult>;

/** Makes the changes for a product, whatever it had set or inherited. With `VENUE_WIDE`, for the venue. */
function applyChanges(
  states: States,
  product: string,
  changes: TrialParameters,
  detectors: readonly Detector[],
): Refusal | undefined {
  const settings = new DetectorSettings(product, statesIn(states), tunablesWith(detectors));
  const scope = product === VENUE_WIDE ? {} : { product };
  for (const [detector, parameters] of Object.entries(changes)) {
    const layer = settings.changed(scope, detector, { parameters });
    if (layer instanceof Refusal) return layer;
    settings.put(scope, detector, layer);
  }
  return undefined;
}

/** Checks trial parameters against the values in force, so that a mistake is told before a run starts. It uses up `states`. */
export function refusalOfTrial(
  states: States,
  changes: TrialParameters,
  detectors: readonly Detector[],
): Refusal | undefined {
  const products = [...states].flatMap(([stream, state]) =>
    new Venue(state).product(stream) && !isSideStream(stream) ? [stream] : [],
  );
  for (const product of products.length > 0 ? products : [VENUE_WIDE]) {
    const refusal = applyChanges(states, product, changes, detectors);
    if (refusal) return refusal;
  }
  return undefined;
}

/** Names the alert and those that continue it, in a trial as in the live queue. */
export const keyOfAlert = ({
  product,
  tradingDay,
  detector,
  subject,
}: Pick<TrialAlert, 'product' | 'tradingDay' | 'detector' | 'subject'>): string =>
  keyOf(product, tradingDay, detector, ...subject);

/** One set of parameters over a market stream. An alert and those that continue it count as one. */
class Run {
  readonly alerts = new Map<string, TrialAlert>();
  /** By a detector and a trade: the alert that shows it. */
  readonly showing = new Map<string, TrialAlert>();
  readonly firstShown = new Map<TrialAlert, string>();
  readonly failures = new Map<string, string>();
  private readonly byId = new Map<string, TrialAlert>();
  private readonly machines = new Map<string, Machine<'surveillance'>>();
  private readonly changed = new Set<string>();
  private readonly shelves = new MemoryShelves();

  constructor(
    private readonly states: States,
    private readonly changes: TrialParameters,
    private readonly detectors: readonly Detector[],
  ) {}

  take(event: DomainEvent): Refusal | undefined {
    const machine = this.machines.get(event.product) ?? this.open(event.product);
    if (machine instanceof Refusal) return machine;
    for (const draft of machine.react(event)) {
      if (draft.type === 'AlertRaised' || draft.type === 'AlertExtended') this.add(draft);
      if (draft.type === 'DetectorFailed')
        this.failures.set(draft.detector, `${draft.detector} failed in ${draft.product}: ${draft.message}`);
    }
    return undefined;
  }

  /** What the product's side streams may still need is kept. */
  release(stream: string): void {
    const [used, kept] = [statesIn(this.states)(stream), new MemoryState()];
    this.machines.delete(stream);
    this.states.delete(stream);
    if (isSideStream(stream)) return;
    for (const name of [...LASTING_TABLES, DAYS_TABLE])
      for (const [key, value] of used.table(name)) kept.table(name).set(key, value);
    this.states.set(stream, kept);
  }

  private add(found: Found): void {
    if (found.type === 'AlertRaised') {
      const key = keyOfAlert(found);
      if (!this.alerts.has(key))
        this.alerts.set(key, trialAlert.parse({ ...found, alertId: undefined, findingCount: 0 }));
      this.byId.set(found.alertId, present(this.alerts.get(key), 'an alert'));
    }
    const alert = present(this.byId.get(found.alertId), 'a raised alert');
    alert.findingCount++;
    if (found.score > alert.score)
      Object.assign(alert, { score: found.score, severity: found.severity, summary: found.summary });
    for (const { instrument, tradeId } of found.evidence.trades.slice(0, 1)) {
      const shown = keyOf(alert.detector, alert.tradingDay, instrument, tradeId);
      this.showing.set(shown, alert);
      if (!this.firstShown.has(alert)) this.firstShown.set(alert, shown);
    }
  }

  private open(stream: string): Machine<'surveillance'> | Refusal {
    const product = productBehind(stream);
    const isNew = this.changed.size < this.changed.add(product).size && !isVenueStream(stream);
    const refusal = isNew ? applyChanges(this.states, product, this.changes, this.detectors) : undefined;
    if (refusal) return refusal;
    const machine = new SurveillanceMachine(stream, statesIn(this.states), this.shelves, this.detectors);
    this.machines.set(stream, machine);
    return machine;
  }
}

/** Runs the live rules twice over the same events, each time on a state of its own, and compares the alerts. */
export class Trial {
  private readonly baseline: Run;
  private readonly trial: Run;
  private isEmpty = true;

  /** The states are two copies of what lasts of each stream: its parameters and, if the events lack it, its venue. */
  constructor(states: [States, States], changes: TrialParameters, detectors: readonly Detector[]) {
    this.baseline = new Run(states[0], {}, detectors);
    this.trial = new Run(states[1], changes, detectors);
  }

  take(event: DomainEvent): Refusal | undefined {
    if ('instrument' in event) this.isEmpty = false;
    return this.baseline.take(event) ?? this.trial.take(event);
  }

  /** Frees the windows of a stream whose events are done. */
  release(stream: string): void {
    for (const run of [this.baseline, this.trial]) run.release(stream);
  }

  get alertCount(): number {
    return Math.max(this.baseline.alerts.size, this.trial.alerts.size);
  }

  get result(): TrialResult {
    const { baseline, trial, isEmpty } = this;
    // A change of severity can move a finding to another subject. Its trade tells that it is the same.
    const counterparts = (one: Run, other: Run): [TrialAlert, TrialAlert | undefined][] =>
      Array.from(one.alerts, ([key, alert]) => [
        alert,
        other.alerts.get(key) ?? other.showing.get(one.firstShown.get(alert) ?? ''),
      ]);
    const [forwards, backwards] = [counterparts(baseline, trial), counterparts(trial, baseline)];
    const followed = new Set(forwards.map(([, after]) => after));
    const pairs = [
      ...forwards,
      ...backwards.flatMap(([after, before]) => (followed.has(after) ? [] : [[before, after] as const])),
    ];
    const changed = pairs.flatMap(([before, after]) => {
      if (
        !before ||
        !after ||
        (before.severity === after.severity && before.findingCount === after.findingCount)
      )
        return [];
      return [{ ...after, before }];
    });
    return {
      baseline: bySeverity(baseline.alerts),
      trial: bySeverity(trial.alerts),
      isEmpty,
      failures: [...new Map([...baseline.failures, ...trial.failures]).values()],
      gained: strongest(pairs.flatMap(([before, after]) => (before ? [] : (after ?? [])))),
      lost: strongest(pairs.flatMap(([before, after]) => (after ? [] : (before ?? [])))),
      changed: strongest(changed),
    };
  }
}

function bySeverity(alerts: Map<string, TrialAlert>): TrialResult['trial'] {
  const counts = { low: 0, medium: 0, high: 0 };
  for (const alert of alerts.values()) counts[alert.severity]++;
  return counts;
}

const strongest = <Item extends TrialAlert>(items: Item[]): { count: number; items: Item[] } => ({
  count: items.length,
  items: items.sort((one, other) => other.score - one.score).slice(0, MAX_LISTED),
});
