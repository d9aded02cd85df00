import {
  type CommandFor,
  type CommandOf,
  type DomainEvent,
  hasUnknownParty,
  type Timed,
  type TradeExecuted,
} from '#lib/contracts';
import {
  type Shelves,
  type Decision,
  type DraftFrom,
  type Machine,
  type Recovery,
  Refusal,
  type Shelf,
  type State,
  Venue,
} from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import { type AlertFile, alertFiles } from './alerts/alert-file.js';
import { GrowingAlerts } from './alerts/growing-alerts.js';
import { decideStep, evolveFile } from './alerts/workflow.js';
import { CrossRequests } from './crossing/cross-requests.js';
import { crossingOf, verdictOn } from './crossing/verdict.js';
import { DetectorSettings } from './detector-settings.js';
import type { Detector, Listeners, WatchedEvents, Watcher } from './detectors/detector.js';
import { DETECTORS } from './detectors/index.js';
import { ExaminationTally } from './examination-tally.js';
import { Activity } from './memory/activity.js';
import { Memory } from './memory/memory.js';
import { RecentTrades } from './memory/recent-trades.js';
import { evidenceOf, missingFrom } from './trade-facts.js';

/** Shows one product's market stream to the crossing rule and the detectors, and takes the analysts' steps. */
export class ProductSurveillance implements Machine<'surveillance'>, Recovery<'surveillance'> {
  private readonly venue: Venue;
  private readonly files: Shelf<AlertFile>;
  private readonly settings: DetectorSettings;
  private readonly tally: ExaminationTally;
  private readonly memory: Memory;
  private readonly activity: Activity;
  private readonly recent: RecentTrades;
  private readonly requests: CrossRequests;
  private readonly alerts: GrowingAlerts;
  private readonly watchers: { detector: Detector; watcher: Watcher }[];
  private drafts: DraftFrom<'surveillance'>[] = [];
  /** While false, detectors only remember: their findings are in the journal already. */
  private isReporting = true;

  constructor(
    private readonly product: string,
    state: State,
    shelves: Shelves,
  ) {
    this.venue = new Venue(state);
    this.files = alertFiles(shelves);
    this.settings = new DetectorSettings(state);
    this.tally = new ExaminationTally(state, (counts) => {
      if (this.isReporting) this.record({ type: 'TradesExamined', at: this.memory.now, product, ...counts });
    });
    this.memory = new Memory(state, this.venue, (window, count) =>
      this.tally.forgotten(this.memory.day, window, count),
    );
    this.activity = new Activity(this.memory);
    this.recent = new RecentTrades(state, this.memory, () =>
      Math.max(...DETECTORS.map((detector) => this.settings.of(detector).parameters.windowSeconds ?? 0)),
    );
    this.requests = new CrossRequests(this.memory);
    this.alerts = new GrowingAlerts(product, state, this.memory, this.files);
    this.watchers = DETECTORS.map((detector) => ({ detector, watcher: this.startWatching(detector) }));
  }

  react(event: DomainEvent): DraftFrom<'surveillance'>[] {
    const { product } = this;
    this.watch(event, true);
    const defaults = this.settings.newDefaults;
    if (defaults && this.venue.product(product))
      this.record({ type: 'DetectorDefaultsSet', at: event.at, product, defaults });
    return this.drafts;
  }

  recall(event: DomainEvent): void {
    this.watch(event, false);
  }

  evolve(event: DraftFrom<'surveillance'>): void {
    if (event.type === 'AlertRaised' || event.type === 'AlertExtended') this.alerts.evolve(event);
    else if (event.type === 'TradesExamined') this.alerts.forgetLapsed();
    else if (event.type === 'DetectorParametersSet') this.settings.put(event.detector, event);
    else if (event.type === 'DetectorDefaultsSet') this.settings.putDefaults(event.defaults);
    else if ('actor' in event) {
      const file = evolveFile(this.fileOf(event.alertId), event);
      this.files.put(event.alertId, file);
      if (event.type === 'AlertClosed') this.alerts.stopGrowing(event.alertId, file);
    }
  }

  decide(command: Timed<CommandFor<'surveillance'>>): Decision<'surveillance'> | Refusal {
    if (command.type === 'setDetectorParameters') return this.setParameters(command);
    const event = decideStep(command, this.fileOf(command.alertId));
    if (event instanceof Refusal) return event;
    this.evolve(event);
    const { alertId, version } = event;
    return { events: [event], result: { alertId, version, status: this.fileOf(alertId).status } };
  }

  /** Time is the stream's, so there are no deadlines. */
  nextDeadline(): undefined {
    return undefined;
  }

  advance(): [] {
    return [];
  }

  private setParameters(command: CommandOf<'setDetectorParameters'>): Decision<'surveillance'> | Refusal {
    const { at, product, detector, actor, reason } = command;
    if (!this.venue.product(product))
      return new Refusal('unknown-product', `There is no product "${product}".`, 'not-seen-yet');
    const setting = this.settings.changed(detector, command.parameters, command.expectedVersion);
    if (setting instanceof Refusal) return setting;
    const event = {
      type: 'DetectorParametersSet' as const,
      at,
      product,
      detector,
      ...setting,
      actor,
      reason,
    };
    this.evolve(event);
    return { events: [event], result: { version: setting.version } };
  }

  private fileOf(alertId: string): AlertFile {
    return present(this.files.get(alertId), `alert ${alertId}`);
  }

  private record(event: DraftFrom<'surveillance'>): void {
    this.evolve(event);
    this.drafts.push(event);
  }

  private watch(event: DomainEvent, isReporting: boolean): void {
    this.drafts = [];
    this.isReporting = isReporting;
    // Nothing orders two topics, so a refusal does not move the stream's time.
    if (event.type === 'OrderRefused') {
      this.tell(event.type, event);
      return;
    }
    this.memory.moveTo(event.at, 'tradingDay' in event ? event.tradingDay : undefined);
    switch (event.type) {
      case 'OrderAccepted':
      case 'OrderModified':
      case 'OrderCancelled':
      case 'CrossRequestExpired':
        this.tell(event.type, event);
        break;
      case 'TradeExecuted':
        if (event.kind === 'regular') this.examine(event);
        else this.tally.adjustment(event.tradingDay);
        break;
      case 'CrossRequested':
        this.requests.add(event);
        this.tell(event.type, event);
        break;
      case 'TradingEnded':
        this.tell(event.type, event);
        this.endDay();
        break;
      case 'ClockSetBack':
        this.recent.setTimeBack();
        break;
      case 'VenueDefined':
        this.venue.apply(event, event.at);
        break;
      default:
    }
  }

  private examine(event: TradeExecuted): void {
    const trade = evidenceOf(event);
    if (hasUnknownParty(trade)) {
      this.tally.trade(event.tradingDay, [], missingFrom(trade));
      return;
    }
    const crossing = crossingOf(event, this.venue, this.requests);
    const verdict = verdictOn(crossing, trade, this.requests);
    if (verdict) this.drafts.push(verdict);

    this.activity.add(trade);
    const missing = missingFrom(trade);
    const examinedBy: string[] = [];
    for (const { detector, watcher } of this.watchers) {
      if (!this.isOn(detector) || detector.needs.some((data) => missing.includes(data))) {
        this.tally.passedOver(detector.name);
        continue;
      }
      watcher.trade?.(trade, crossing, verdict);
      examinedBy.push(detector.name);
    }
    this.recent.add(trade, verdict !== undefined && verdict.verdict !== 'breach');
    this.tally.trade(event.tradingDay, examinedBy, missing);
  }

  private endDay(): void {
    this.recent.prune();
    this.memory.sweepAll();
    this.tally.flush();
    for (const detector of DETECTORS) if (!this.isOn(detector)) this.tally.stopExpecting(detector.name);
  }

  private tell<Type extends keyof WatchedEvents>(type: Type, event: WatchedEvents[Type]): void {
    for (const { detector, watcher } of this.watchers) {
      const listener: Listeners[Type] = watcher[type];
      if (listener && this.isOn(detector)) listener(event);
    }
  }

  private isOn(detector: Detector): boolean {
    return this.settings.of(detector).parameters.enabled !== false;
  }

  private startWatching(detector: Detector): Watcher {
    const { memory, activity, recent, venue, product } = this;
    return detector.watch({
      memory,
      activity,
      recent,
      parameters: () => this.settings.of(detector).parameters,
      termsAt: (at: Instant) => ({
        product: present(venue.product(product, at), `product ${product}`),
        rules: venue.rulesAt(at, product),
      }),
      report: (finding) => {
        if (!this.isReporting) return undefined;
        const draft = this.alerts.eventFor(detector.name, this.settings.of(detector), finding);
        this.record(draft);
        return draft.alertId;
      },
    });
  }
}
