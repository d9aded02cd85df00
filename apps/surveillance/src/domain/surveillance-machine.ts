import {
  type CommandFor,
  type DomainEvent,
  isInvestigationCommand,
  isInvestigationEvent,
  isSideStream,
  type Timed,
} from '#lib/contracts';
import {
  type Decision,
  type DraftFrom,
  type Machine,
  type Recovery,
  Refusal,
  type Shelf,
  type Shelves,
  type StateOf,
  Venue,
} from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import {
  type AlertFile,
  alertFiles,
  type LatestFinding,
  latestFindings,
  newFile,
} from './alerts/alert-file.js';
import { decideTip } from './alerts/tips.js';
import { decideStep, type Step } from './alerts/workflow.js';
import type { Detector } from './detectors/detector.js';
import { Investigations } from './investigations.js';
import { ProductSurveillance } from './product-surveillance.js';
import { VENUE_WIDE } from './venue-wide.js';

type Drafted = DraftFrom<'surveillance'>;

/** One stream's machine: it has the market watched, and takes the commands of analysts and supervisors. */
export class SurveillanceMachine implements Machine<'surveillance'>, Recovery<'surveillance'> {
  private readonly firstStage: ProductSurveillance;
  private readonly venue: Venue;
  private readonly wholeVenue: Venue;
  private readonly files: Shelf<AlertFile>;
  private readonly latestFindings: Shelf<LatestFinding>;
  private readonly investigations: Investigations;

  constructor(
    private readonly stream: string,
    stateOf: StateOf,
    shelves: Shelves,
    detectors: readonly Detector[],
  ) {
    this.firstStage = new ProductSurveillance(stream, stateOf(stream), shelves, detectors);
    this.venue = new Venue(stateOf(stream));
    this.wholeVenue = new Venue(stateOf(VENUE_WIDE));
    this.files = alertFiles(shelves);
    this.latestFindings = latestFindings(shelves);
    this.investigations = new Investigations(shelves);
  }

  react(event: DomainEvent, now?: Instant): Drafted[] {
    const drafts = this.firstStage.react(event);
    for (const draft of drafts) {
      if (draft.type === 'AlertRaised' && isSideStream(this.stream)) draft.queuedAt = now;
      this.noteFinding(draft);
    }
    return drafts;
  }

  recall(event: DomainEvent): void {
    this.firstStage.recall(event);
  }

  evolve(event: Drafted): void {
    if (isInvestigationEvent(event)) this.investigations.evolve(event);
    else if (event.type === 'AlertRaised' && event.tip)
      this.files.put(event.alertId, newFile(event.product, event.tradingDay, ''));
    else this.firstStage.evolve(event);
    this.noteFinding(event);
  }

  decide(command: Timed<CommandFor<'surveillance'>>): Decision<'surveillance'> | Refusal {
    if (isInvestigationCommand(command))
      return this.accept(this.investigations.decide(command), ({ investigationId, version }) => ({
        investigationId,
        version,
      }));
    if (command.type === 'setDetectorParameters') return this.firstStage.decide(command);
    const event =
      command.type === 'raiseAlert'
        ? decideTip(command, this.venue, (id) => this.isMember(id))
        : this.decideStep(command);
    return this.accept(event, ({ alertId }) => {
      const { version, status } = this.fileOf(alertId);
      return { alertId, version, status };
    });
  }

  /** Time is the stream's, so there are no deadlines. */
  nextDeadline(): undefined {
    return undefined;
  }

  advance(): [] {
    return [];
  }

  private decideStep(step: Step): ReturnType<typeof decideStep> {
    const latest = step.type === 'closeAlert' ? this.latestFindings.get(step.alertId) : undefined;
    return decideStep(step, this.fileOf(step.alertId), latest);
  }

  private accept<Event extends Drafted>(
    event: Event | Refusal,
    resultOf: (event: Event) => object,
  ): Decision<'surveillance'> | Refusal {
    if (event instanceof Refusal) return event;
    this.evolve(event);
    return { events: [event], result: resultOf(event) };
  }

  private noteFinding(event: Drafted): void {
    if (event.type === 'AlertExtended' && event.findingCount)
      this.latestFindings.put(event.alertId, { count: event.findingCount, summary: event.summary });
  }

  private fileOf(alertId: string): AlertFile {
    return present(this.files.get(alertId), `alert ${alertId}`);
  }

  /** A venue with no main shard has its members on another stream, and any name is taken. */
  private isMember(id: string): boolean {
    const lists = [this.wholeVenue.members, this.venue.members];
    return lists.some((members) => members.get(id)) || lists.every(({ size }) => size === 0);
  }
}
