import { z } from 'zod';
import { alertRaised, type DomainEvent, id, parameterValues, severity } from '#lib/contracts';
import { keyOf, MemoryShelves, MemoryState, Refusal } from '#lib/kernel';
import { present } from '#lib/values';
import { DetectorSettings } from './detector-settings.js';
import { ProductSurveillance } from './product-surveillance.js';

const MAX_LISTED = 1000;

export const trialParameters = z
  .record(id, parameterValues)
  .describe('By detector: the parameters that differ from those in force.');
export type TrialParameters = z.infer<typeof trialParameters>;

const trialAlert = alertRaised
  .pick({
    product: true,
    tradingDay: true,
    detector: true,
    rule: true,
    subject: true,
    severity: true,
    score: true,
    summary: true,
  })
  .extend({ findingCount: z.int() });
type TrialAlert = z.infer<typeof trialAlert>;

const listOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ count: z.int(), items: z.array(item).describe(`The ${MAX_LISTED} with the highest scores.`) });

export const trialResult = z.object({
  baseline: z.record(severity, z.int()).describe('Alerts with the parameters in force.'),
  trial: z.record(severity, z.int()),
  gained: listOf(trialAlert),
  lost: listOf(trialAlert),
  changed: listOf(
    trialAlert.extend({ before: trialAlert.pick({ severity: true, score: true, findingCount: true }) }),
  ),
});
export type TrialResult = z.infer<typeof trialResult>;

function applyChanges(state: MemoryState, changes: TrialParameters): Refusal | undefined {
  const settings = new DetectorSettings(state);
  for (const [detector, parameters] of Object.entries(changes)) {
    const setting = settings.changed(detector, parameters);
    if (setting instanceof Refusal) return setting;
    settings.put(detector, setting);
  }
  return undefined;
}

/** Checks trial parameters against the defaults, so that a mistake is told before a run starts. */
export const refusalOfTrial = (changes: TrialParameters): Refusal | undefined =>
  applyChanges(new MemoryState(), changes);

/** One set of parameters over a market stream. An alert and those that continue it count as one. */
class Run {
  readonly alerts = new Map<string, TrialAlert>();
  private readonly byId = new Map<string, TrialAlert>();
  private readonly machines = new Map<string, ProductSurveillance>();
  private readonly shelves = new MemoryShelves();

  constructor(
    private readonly states: Map<string, MemoryState>,
    private readonly changes: TrialParameters,
  ) {}

  take(event: DomainEvent): Refusal | undefined {
    const machine = this.machines.get(event.product) ?? this.open(event.product);
    if (machine instanceof Refusal) return machine;
    for (const draft of machine.react(event)) {
      if (draft.type === 'AlertRaised') {
        const key = keyOf(draft.product, draft.tradingDay, draft.detector, ...draft.subject);
        if (!this.alerts.has(key)) this.alerts.set(key, trialAlert.parse({ ...draft, findingCount: 0 }));
        this.byId.set(draft.alertId, present(this.alerts.get(key), 'an alert'));
      } else if (draft.type !== 'AlertExtended') continue;
      const alert = present(this.byId.get(draft.alertId), 'a raised alert');
      alert.findingCount++;
      if (draft.score > alert.score)
        Object.assign(alert, { score: draft.score, severity: draft.severity, summary: draft.summary });
    }
    return undefined;
  }

  release(product: string): void {
    this.machines.delete(product);
    this.states.delete(product);
  }

  private open(product: string): ProductSurveillance | Refusal {
    const state = this.states.get(product) ?? new MemoryState();
    const refusal = applyChanges(state, this.changes);
    if (refusal) return refusal;
    const machine = new ProductSurveillance(product, state, this.shelves);
    this.machines.set(product, machine);
    return machine;
  }
}

/** Runs the live rules twice over the same events, each time on a state of its own, and compares the alerts. */
export class Trial {
  private readonly baseline: Run;
  private readonly trial: Run;

  /** The states are two copies of what lasts of each product: its parameters and, if the stream lacks it, its venue. */
  constructor(states: [Map<string, MemoryState>, Map<string, MemoryState>], changes: TrialParameters) {
    this.baseline = new Run(states[0], {});
    this.trial = new Run(states[1], changes);
  }

  take(event: DomainEvent): Refusal | undefined {
    return this.baseline.take(event) ?? this.trial.take(event);
  }

  /** Frees the windows of a product whose events are done. */
  release(product: string): void {
    for (const run of [this.baseline, this.trial]) run.release(product);
  }

  get alertCount(): number {
    return Math.max(this.baseline.alerts.size, this.trial.alerts.size);
  }

  get result(): TrialResult {
    const [before, after] = [this.baseline.alerts, this.trial.alerts];
    const onlyIn = (one: typeof before, other: typeof before): TrialAlert[] =>
      [...one].flatMap(([key, alert]) => (other.has(key) ? [] : [alert]));
    const changed = [...after].flatMap(([key, alert]) => {
      const { severity, score, findingCount } = before.get(key) ?? alert;
      const isSame = severity === alert.severity && findingCount === alert.findingCount;
      return isSame ? [] : [{ ...alert, before: { severity, score, findingCount } }];
    });
    return {
      baseline: bySeverity(before),
      trial: bySeverity(after),
      gained: strongest(onlyIn(after, before)),
      lost: strongest(onlyIn(before, after)),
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
