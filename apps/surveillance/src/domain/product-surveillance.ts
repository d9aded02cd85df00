import {
  type CommandOf,
  type DomainEvent,
  hasUnknownParty,
  isVenueStream,
  type TradeExecuted,
} from '#lib/contracts';
import {
  type Shelves,
  type Decision,
  type DraftFrom,
  type Recovery,
  Refusal,
  type Shelf,
  type State,
  Venue,
} from '#lib/kernel';
import { present } from '#lib/values';
import { type AlertFile, alertFiles } from './alerts/alert-file.js';
import { GrowingAlerts } from './alerts/growing-alerts.js';
import { decideStep, evolveFile, type Step } from './alerts/workflow.js';
import { CrossRequests } from './crossing/cross-requests.js';
import { crossingOf, keptCrossingRule, type Verdict, verdictOn } from './crossing/verdict.js';
import { DetectorSettings } from './detector-settings.js';
import { crossingBreach } from './detectors/crossing-breach.js';
import type { Detector, Finding, WatchedEvents } from './detectors/detector.js';
import { FirstStage } from './detectors/first-stage.js';
import { DETECTORS } from './detectors/index.js';
import { ExaminationTally } from './examination-tally.js';
import { Memory } from './memory/memory.js';
import { evidenceOf, missingFrom } from './trade-facts.js';

/** Shows one product's market stream to the crossing rule and the detectors, and takes the analysts' steps. */
export class ProductSurveillance implements Recovery<'surveillance'> {
  private readonly venue: Venue;
  private readonly files: Shelf<AlertFile>;
  private readonly settings: DetectorSettings;
  private readonly tally: ExaminationTally;
  private readonly memory: Memory;
  private readonly requests: CrossRequests;
  private readonly alerts: GrowingAlerts;
  private readonly firstStage: FirstStage;
  /** On the trade at hand. */
  private verdict: Verdict | undefined;
  private drafts: DraftFrom<'surveillance'>[] = [];
  /** While false, detectors only remember: their findings are in the journal already. */
  private isReporting = true;

  constructor(
    private readonly product: string,
    state: State,
    shelves: Shelves,
    private readonly detectors: readonly Detector[] = DETECTORS,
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
    this.requests = new CrossRequests(this.memory);
    this.alerts = new GrowingAlerts(product, state, this.memory, this.files);
    this.firstStage = new FirstStage(product, detectors, state, this.memory, this.venue, {
      parametersOf: (detector) => this.settings.of(detector).parameters,
      found: (detector, finding) => this.found(detector, finding),
      failed: ({ name: detector }, message) => {
        if (this.isReporting)
          this.record({ type: 'DetectorFailed', at: this.memory.now, product, detector, message });
      },
    });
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
    else if (event.type === 'DetectorParametersSet') {
      this.settings.put(event.detector, event);
      this.firstStage.switchOnAgain(event.detector);
    } else if (event.type === 'DetectorFailed')
      this.firstStage.switchOff(event.detector, event.at, event.message);
    else if (event.type === 'DetectorDefaultsSet') this.settings.putDefaults(event.defaults);
    else if ('alertId' in event && 'actor' in event) {
      const file = evolveFile(this.fileOf(event.alertId), event);
      this.files.put(event.alertId, file);
      if (event.type === 'AlertClosed') this.alerts.stopGrowing(event.alertId, file);
    }
  }

  decide(command: Step | CommandOf<'setDetectorParameters'>): Decision<'surveillance'> | Refusal {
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

  private found(detector: Detector, finding: Finding): void {
    if (!this.isReporting) return;
    const draft = this.alerts.eventFor(detector.name, this.settings.of(detector), finding);
    this.record(draft);
    if (detector === crossingBreach && this.verdict) this.verdict.alertId = draft.alertId;
  }

  private watch(followed: DomainEvent, isReporting: boolean): void {
    const event = followed as WatchedEvents[keyof WatchedEvents];
    this.drafts = [];
    this.isReporting = isReporting;
    this.firstStage.passTimeTo(event);

    if (event.type === 'VenueDefined') {
      this.venue.apply(event, event.at);
      this.memory.forgetDay();
    } else if (event.type === 'CrossRequested') this.requests.add(event);
    const isProduct = !isVenueStream(this.product) && this.venue.isDefined;
    if (isProduct) this.firstStage.show(event);
    if (event.type === 'TradingEnded') this.endDay();
    else if (event.type === 'TradeExecuted') {
      if (event.kind === 'regular') this.examine(event);
      else this.tally.adjustment(event.tradingDay);
    }
    if (isProduct) this.firstStage.finishInput();
  }

  private examine(event: TradeExecuted): void {
    const trade = evidenceOf(event);
    const missing = missingFrom(trade);
    if (hasUnknownParty(trade)) {
      this.tally.trade(event.tradingDay, [], missing);
      return;
    }
    // Most trades are between two members while no request is known, and the crossing rule has nothing to say.
    const mayHaveVerdict = trade.buy.member === trade.sell.member || !this.requests.isEmpty;
    const crossing = mayHaveVerdict ? crossingOf(event, this.venue, this.requests) : undefined;
    const verdict = (this.verdict = crossing && verdictOn(crossing, trade, this.requests));
    if (verdict) this.drafts.push(verdict);

    const keptRule = (): boolean =>
      keptCrossingRule(crossing ?? crossingOf(event, this.venue, this.requests));
    const { examinedBy, passedOver } = this.firstStage.examine(trade, { verdict, keptRule }, missing);
    this.verdict = undefined;
    for (const detector of passedOver) this.tally.passedOver(detector);
    this.tally.trade(event.tradingDay, examinedBy, missing);
  }

  private endDay(): void {
    this.firstStage.market.recent.prune();
    this.memory.sweepAll();
    this.tally.flush();
    for (const detector of this.detectors)
      if (!this.firstStage.isEnabled(detector)) this.tally.stopExpecting(detector.name);
  }
}
