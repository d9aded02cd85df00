import {
  type CommandFor,
  type CommandOf,
  type Draft,
  type EventOf,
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
import { subjectKeyOf } from './alerts/growth.js';
import { incidentalClosing } from './alerts/incidental.js';
import { decideTip } from './alerts/tips.js';
import { decideStep, evolveFile, type Step, type StepTaken } from './alerts/workflow.js';
import { DetectorSettings, type Scope, type Tunable } from './detector-settings.js';
import type { Detector } from './detectors/detector.js';
import { Investigations } from './investigations.js';
import { ProductSurveillance } from './product-surveillance.js';
import { SECOND_STAGE } from './second-stage/rules/index.js';
import type { Horizon } from './second-stage/summaries/summariser.js';
import { VENUE_WIDE } from './venue-wide.js';

type Drafted = DraftFrom<'surveillance'>;

/** All that has parameters, given the first stage's detectors. */
export const tunablesWith = (detectors: readonly Detector[]): Tunable[] => [
  ...detectors,
  ...SECOND_STAGE,
  incidentalClosing,
];

function odditiesIn({ at, product, tradingDay, streams: all }: EventOf<'FactsObserved'>): Drafted[] {
  const streams = all.flatMap(({ stream, oddities }) =>
    Object.keys(oddities).length > 0 ? { stream, oddities } : [],
  );
  return streams.length > 0 ? [{ type: 'OdditiesCounted', at, product, tradingDay, streams }] : [];
}

/** One stream's machine: it has the market watched, and takes the commands of analysts and supervisors. */
export class SurveillanceMachine implements Machine<'surveillance'>, Recovery<'surveillance'> {
  private readonly watch: ProductSurveillance;
  private readonly settings: DetectorSettings;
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
    horizon: Horizon = 'days',
  ) {
    this.settings = new DetectorSettings(stream, stateOf, tunablesWith(detectors));
    this.watch = new ProductSurveillance(
      stream,
      stateOf,
      detectors,
      this.settings,
      (event) => this.evolve(event),
      horizon,
    );
    this.venue = new Venue(stateOf(stream));
    this.wholeVenue = new Venue(stateOf(VENUE_WIDE));
    this.files = alertFiles(shelves);
    this.latestFindings = latestFindings(shelves);
    this.investigations = new Investigations(shelves);
  }

  react(event: DomainEvent, now?: Instant): Drafted[] {
    if (event.type === 'FactsObserved') return odditiesIn(event);
    const drafts = this.watch.react(event);
    if (isSideStream(this.stream))
      for (const draft of drafts) if (draft.type === 'AlertRaised') draft.queuedAt = now;
    return drafts;
  }

  recall(event: DomainEvent): void {
    if (event.type !== 'FactsObserved') this.watch.recall(event);
  }

  /** What a market event leads to only writes to the shelves: reading them would undo the input. */
  evolve(event: Drafted): void {
    if (event.type === 'OdditiesCounted') return;
    if (isInvestigationEvent(event)) this.investigations.evolve(event);
    else if ('alertId' in event && 'actor' in event) this.evolveStep(event);
    else this.evolveWatched(event);
  }

  decide(command: Timed<CommandFor<'surveillance'>>): Decision<'surveillance'> | Refusal {
    if (isInvestigationCommand(command))
      return this.accept(this.investigations.decide(command), ({ investigationId, version }) => ({
        investigationId,
        version,
      }));
    if (command.type === 'setDetectorParameters')
      return this.accept(this.decideParameters(command), ({ version }) => ({ version }));
    if (command.type === 'noteAnnouncement')
      return this.refusalOfProduct(command.product) ?? { events: this.watch.noteAnnouncement(command) };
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

  private decideParameters(
    command: CommandOf<'setDetectorParameters'>,
  ): Draft<EventOf<'DetectorParametersSet'>> | Refusal {
    const { at, product, group, detector, actor, reason, backTestId } = command;
    if (product !== undefined && group !== undefined)
      return new Refusal('invalid-command', 'group: cannot be given beside a product', 'invalid');
    const layer =
      (product === undefined ? undefined : this.refusalOfProduct(product)) ??
      this.settings.changed({ product, group }, detector, command);
    if (layer instanceof Refusal) return layer;
    return {
      type: 'DetectorParametersSet',
      at,
      product: this.stream,
      group,
      detector,
      ...layer,
      actor,
      reason,
      backTestId,
    };
  }

  private scopeOf({ group }: { group?: string }): Scope {
    return this.stream === VENUE_WIDE ? { group } : { product: this.stream };
  }

  private refusalOfProduct(product: string): Refusal | undefined {
    if (this.venue.product(product) && !isSideStream(product)) return undefined;
    return new Refusal('unknown-product', `There is no product "${product}".`, 'not-seen-yet');
  }

  private evolveWatched(event: Drafted): void {
    if (event.type === 'DetectorParametersSet') this.settings.put(this.scopeOf(event), event.detector, event);
    else if (event.type === 'AlertExtended' && event.findingCount)
      this.latestFindings.put(event.alertId, { count: event.findingCount, summary: event.summary });
    else if (event.type === 'AlertRaised') {
      this.files.put(event.alertId, newFile(event.product, event.tradingDay, subjectKeyOf(event)));
      if (event.tip) return;
    }
    this.watch.evolve(event);
  }

  private evolveStep(event: StepTaken): void {
    const file = evolveFile(this.fileOf(event.alertId), event);
    this.files.put(event.alertId, file);
    if (event.type === 'AlertClosed' && event.closedBy !== 'rule')
      this.watch.stopGrowing(event.alertId, file);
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

  private fileOf(alertId: string): AlertFile {
    return present(this.files.get(alertId), `alert ${alertId}`);
  }

  /** A venue with no main shard has its members on another stream, and any name is taken. */
  private isMember(id: string): boolean {
    const lists = [this.wholeVenue.members, this.venue.members];
    return lists.some((members) => members.get(id)) || lists.every(({ size }) => size === 0);
  }
}
