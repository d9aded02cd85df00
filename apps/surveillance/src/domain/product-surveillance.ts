import {
  type CommandOf,
  type DomainEvent,
  hasUnknownParty,
  isSideStream,
  isVenueStream,
  productBehind,
  type TradeExecuted,
} from '#lib/contracts';
import { type DraftFrom, type StateOf, Venue } from '#lib/kernel';
import type { AlertFile } from './alerts/alert-file.js';
import { GrowingAlerts } from './alerts/growing-alerts.js';
import type { Found } from './alerts/growth.js';
import { rollUp } from './alerts/incidental.js';
import { VenueAlerts } from './alerts/venue-alerts.js';
import { CrossRequests } from './crossing/cross-requests.js';
import { crossingOf, keptCrossingRule, type Verdict, verdictOn } from './crossing/verdict.js';
import type { DetectorSettings } from './detector-settings.js';
import { crossingBreach } from './detectors/crossing-breach.js';
import type { Detector, Finding, WatchedEvents } from './detectors/detector.js';
import { FirstStage } from './detectors/first-stage.js';
import { ExaminationTally } from './examination-tally.js';
import { FailedDetectors } from './failed-detectors.js';
import { Memory } from './memory/memory.js';
import { asExecuted, wasFoundBefore } from './retold-trades.js';
import { SecondStage } from './second-stage/second-stage.js';
import { type Horizon, Summariser } from './second-stage/summaries/summariser.js';
import { evidenceOf, missingFrom } from './trade-facts.js';
import { VENUE_WIDE } from './venue-wide.js';

/** Shows one product's market stream to the crossing rule and to both stages of detectors. */
export class ProductSurveillance {
  private readonly venue: Venue;
  private readonly tally: ExaminationTally;
  private readonly memory: Memory;
  private readonly requests: CrossRequests;
  private readonly alerts: GrowingAlerts;
  private readonly venueAlerts: VenueAlerts;
  private readonly failed: FailedDetectors;
  private readonly firstStage: FirstStage;
  private readonly summariser: Summariser;
  private readonly secondStage: SecondStage;
  /** On the trade at hand. */
  private verdict: Verdict | undefined;
  private drafts: DraftFrom<'surveillance'>[] = [];
  /** While false, detectors only remember: their findings are in the journal already. */
  private isReporting = true;

  constructor(
    private readonly product: string,
    stateOf: StateOf,
    private readonly detectors: readonly Detector[],
    private readonly settings: DetectorSettings,
    /** Told of each event as it is made. It must pass it on to `evolve`. */
    private readonly onEvent: (event: DraftFrom<'surveillance'>) => void,
    horizon: Horizon,
  ) {
    const state = stateOf(product);
    this.venue = new Venue(state);
    this.tally = new ExaminationTally(state, (counts) => {
      if (this.isReporting) this.record({ type: 'TradesExamined', at: this.memory.now, product, ...counts });
    });
    this.memory = new Memory(state, this.venue, (window, count) =>
      this.tally.forgotten(this.memory.day, window, count),
    );
    this.requests = new CrossRequests(this.memory);
    this.alerts = new GrowingAlerts(product, state, this.memory);
    this.venueAlerts = new VenueAlerts(stateOf(VENUE_WIDE));
    this.failed = new FailedDetectors(stateOf(productBehind(product)));
    this.firstStage = new FirstStage(product, detectors, state, this.memory, this.venue, {
      parametersStamp: () => this.settings.stamp,
      parametersOf: (detector) => this.settings.of(detector).parameters,
      found: (detector, finding) => this.found(detector, finding),
      failed: ({ name: detector }, message) => {
        if (this.isReporting)
          this.record({ type: 'DetectorFailed', at: this.memory.now, product, detector, message });
      },
    });
    this.secondStage = new SecondStage(product, stateOf, settings, this.venueAlerts, (event) =>
      this.record(event),
    );
    this.summariser = new Summariser(product, state, this.firstStage.market, horizon, (summary) => {
      if (!this.isReporting) return;
      this.record(summary);
      this.secondStage.consider(summary);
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
    if (event.type === 'AlertRaised' || event.type === 'AlertExtended') this.evolveAlert(event);
    else if (event.type === 'TradesExamined') this.alerts.forgetLapsed();
    else if (event.type === 'DetectorParametersSet') this.forgiveFailures();
    else if (event.type === 'DetectorFailed') {
      this.firstStage.switchOff(event.detector, event.at, event.message);
      this.failed.evolve(event, this.settings);
    } else if (event.type === 'DetectorDefaultsSet') this.settings.putDefaults(event.defaults);
    else if (event.type === 'IntervalSummarised' || event.type === 'AnnouncementNoted')
      this.secondStage.evolve(event);
    else if (event.type === 'DaySummarised') {
      this.summariser.evolve(event);
      this.secondStage.evolve(event);
    }
  }

  /** Gives its event, and those of any alert on days that have closed already. */
  noteAnnouncement({
    at,
    announcedAt,
    headline,
    actor,
  }: CommandOf<'noteAnnouncement'>): DraftFrom<'surveillance'>[] {
    this.drafts = [];
    this.record({ type: 'AnnouncementNoted', at, product: this.product, announcedAt, headline, actor });
    this.secondStage.considerAnnouncement(at, this.venue.dayOf(announcedAt));
    return this.drafts;
  }

  stopGrowing(alertId: string, file: AlertFile): void {
    (file.product === VENUE_WIDE ? this.venueAlerts : this.alerts).stopGrowing(alertId, file);
  }

  /** A side stream is one past day, so a detector that threw there stays off there. */
  private forgiveFailures(): void {
    if (isSideStream(this.product)) return;
    for (const detector of this.failed.takeAnswered(this.settings)) this.firstStage.switchOnAgain(detector);
  }

  private evolveAlert(event: Found): void {
    if (event.product === VENUE_WIDE) this.venueAlerts.evolve(event);
    else {
      this.alerts.evolve(event);
      this.summariser.evolve(event);
    }
  }

  private record(event: DraftFrom<'surveillance'>): void {
    this.onEvent(event);
    this.drafts.push(event);
  }

  private found(detector: Detector, finding: Finding): void {
    if (!this.isReporting || wasFoundBefore(finding)) return;
    const { now: at, day: tradingDay } = this.memory;
    const report = { at, tradingDay, detector: detector.name, setting: this.settings.of(detector), finding };
    const [found, ...more] = finding.isIncidental
      ? rollUp(report, productBehind(this.product), this.venueAlerts, this.settings)
      : [this.alerts.eventFor(report)];
    for (const draft of [found, ...more]) this.record(draft);
    if (detector === crossingBreach && this.verdict) this.verdict.alertId = found.alertId;
  }

  private watch(followed: DomainEvent, isReporting: boolean): void {
    const event = (
      followed.type === 'TradeRetold' ? asExecuted(followed) : followed
    ) as WatchedEvents[keyof WatchedEvents];
    this.drafts = [];
    this.isReporting = isReporting;
    this.forgiveFailures();
    this.firstStage.passTimeTo(event);

    if (event.type === 'VenueDefined') {
      this.venue.apply(event, event.at);
      this.memory.forgetDay();
      this.settings.forget();
    } else if (event.type === 'CrossRequested') this.requests.add(event);
    const isProduct = !isVenueStream(this.product) && this.venue.isDefined;
    if (isProduct) this.firstStage.show(event);
    this.summariser.follow(event);
    if (event.type === 'TradingEnded') this.endDay();
    else if (event.type === 'TradeExecuted') {
      if (event.kind === 'regular')
        this.examine(event, followed.type === 'TradeRetold' ? followed.trade.product : undefined);
      else this.noteAdjustment(event);
    }
    if (isProduct) this.firstStage.finishInput();
  }

  /** A trade whose second party was told late is examined once that is known. */
  private noteAdjustment(event: TradeExecuted): void {
    this.tally.adjustment(event.tradingDay);
    const { completes } = event.observed ?? {};
    if (completes) this.examine({ ...event, ...completes });
  }

  /** `retoldFrom`: the stream of an earlier upload, which has counted the trade and given its verdict. */
  private examine(event: TradeExecuted, retoldFrom?: string): void {
    const trade = evidenceOf(event);
    const missing = missingFrom(trade);
    const isNew = retoldFrom === undefined;
    const isCounted = isNew && event.kind === 'regular';
    if (hasUnknownParty(trade)) {
      if (isCounted) this.tally.trade(event.tradingDay, missing);
      return;
    }
    // Most trades are between two members while no request is known, and the crossing rule has nothing to say.
    const mayHaveVerdict = trade.buy.member === trade.sell.member || !this.requests.isEmpty;
    const crossing = mayHaveVerdict ? crossingOf(event, this.venue, this.requests) : undefined;
    const verdict = (this.verdict = crossing && verdictOn(crossing, trade, this.requests));
    if (verdict && isNew) this.drafts.push(verdict);

    const keptRule = (): boolean =>
      keptCrossingRule(crossing ?? crossingOf(event, this.venue, this.requests));
    const examiners = this.firstStage.examine(trade, { verdict, keptRule }, missing);
    this.verdict = undefined;
    if (!isNew) {
      this.summariser.retold(trade, event.tradingDay, retoldFrom, keptRule);
      return;
    }
    if (isCounted) this.tally.trade(event.tradingDay, missing, examiners);
    this.summariser.trade(trade, event.tradingDay, keptRule);
  }

  private endDay(): void {
    this.firstStage.market.recent.prune();
    this.memory.sweepAll();
    this.tally.flush();
    for (const detector of this.detectors)
      if (!this.firstStage.isEnabled(detector)) this.tally.stopExpecting(detector.name);
  }
}
