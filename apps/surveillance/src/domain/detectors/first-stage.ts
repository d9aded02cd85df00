import type { EventOf, MissingData, TradeEvidence } from '#lib/contracts';
import type { State, Table, Venue } from '#lib/kernel';
import type { Instant } from '#lib/values';
import type { Examiners } from '../examination-tally.js';
import { AlarmClock } from '../memory/alarm-clock.js';
import { MarketView } from '../memory/market-view.js';
import type { Memory } from '../memory/memory.js';
import type { CommonParameters, CrossingCheck, Detector, Finding, WatchedEvents } from './detector.js';
import type { OpenOrder } from './market.js';
import { RunningDetector } from './running-detector.js';

/** By detector: why it is switched off in this product. */
const FAILURES_TABLE = 'failed-detectors';
export type Failure = Pick<EventOf<'DetectorFailed'>, 'at' | 'message'>;

const LEAST_TAPE_SECONDS = 600;
/** After so many in one gap between events, timers fire late, so that one which sets itself again cannot spin. */
const MAX_PUNCTUAL_TIMERS = 20_000;

type Watched = WatchedEvents[keyof WatchedEvents];

/** Who is shown a trade, and who is not. */
interface Lineup extends Examiners {
  missing: readonly MissingData[];
  parametersStamp: object;
  shown: RunningDetector[];
}

export interface FirstStageHost {
  /** The same object for as long as `parametersOf` gives the same. */
  parametersStamp(): object;
  parametersOf(detector: Detector): CommonParameters;
  found(detector: Detector, finding: Finding): void;
  failed(detector: Detector, message: string): void;
}

const namesOf = (running: RunningDetector[]): string[] => running.map(({ detector }) => detector.name);

const isSameList = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((item, index) => item === other[index]);

/** Keeps one product's market view, and shows it to the detectors event by event. One that throws harms no other. */
export class FirstStage {
  readonly market: MarketView;
  private readonly clock: AlarmClock;
  private readonly failures: Table<Failure>;
  private readonly running: RunningDetector[];
  private readonly listeningTo = new Map<string, RunningDetector[]>();
  private hasTrouble: boolean;
  /** That of the trade before, if every detector was sound then. */
  private lineup: Lineup | undefined;

  constructor(
    stream: string,
    detectors: readonly Detector[],
    state: State,
    private readonly memory: Memory,
    venue: Venue,
    private readonly host: FirstStageHost,
  ) {
    const parametersOf = (detector: Detector): CommonParameters => host.parametersOf(detector);
    this.failures = state.table(FAILURES_TABLE);
    this.clock = new AlarmClock(state);
    this.market = new MarketView(stream, state, memory, venue, () =>
      Math.max(LEAST_TAPE_SECONDS, ...detectors.map((one) => parametersOf(one).windowSeconds ?? 0)),
    );
    const surroundings = { market: this.market, memory, clock: this.clock, parametersOf };
    this.running = detectors.map((detector) => new RunningDetector(detector, surroundings));
    for (const one of this.running) {
      for (const type of Object.keys(one.listeners))
        this.listeningTo.set(type, [...(this.listeningTo.get(type) ?? []), one]);
    }
    this.hasTrouble = this.running.some(({ defect }) => defect !== undefined);
  }

  /** Comes first for each market event: fires the timers that are due, and moves on to its time. */
  passTimeTo(event: Watched): void {
    const { at } = event;
    // Nothing orders two topics, so a refusal fires no timer. Nor does the adjustment of another engine's trade, whose
    // stream's own time may be days behind.
    const isAdjustment = event.type === 'TradeExecuted' && event.kind !== 'regular' && event.observed;
    const isInOrder = event.type !== 'OrderRefused' && !isAdjustment;
    for (let timer, count = 0; isInOrder && (timer = this.clock.takeDueBefore(at)); count++) {
      const { detector, dueAt, key } = timer;
      this.memory.moveTo(count < MAX_PUNCTUAL_TIMERS ? dueAt : at);
      const one = this.listeningTo.get('timer')?.find((candidate) => candidate.detector.name === detector);
      if (one?.listeners.timer && this.isOn(one)) this.call(one, one.listeners.timer, key, undefined);
    }
    this.memory.moveTo(at, 'tradingDay' in event ? event.tradingDay : undefined);
  }

  show(event: Watched): void {
    const order = this.follow(event);
    for (const one of this.listeningTo.get(event.type) ?? []) {
      const listener = one.listeners[event.type] as ((event: Watched, order?: OpenOrder) => void) | undefined;
      if (listener && this.isOn(one)) this.call(one, listener, event, order);
    }
  }

  /** Says of each detector whether it examined the trade. */
  examine(trade: TradeEvidence, crossing: CrossingCheck, missing: readonly MissingData[]): Examiners {
    const { activity, recent } = this.market;
    const lineup = this.lineupFor(missing);
    activity.add(trade);
    for (const one of lineup.shown)
      if (one.listeners.trade) this.call(one, one.listeners.trade, trade, crossing);
    recent.add(trade, crossing.verdict !== undefined && crossing.verdict.verdict !== 'breach');
    // One that has just thrown has not examined it.
    return this.hasTrouble ? this.lineupFor(missing) : lineup;
  }

  /** Comes last for each market event: tells the host who threw. */
  finishInput(): void {
    if (!this.hasTrouble) return;
    for (const one of this.running) {
      const isMeantToRun = !this.failures.get(one.detector.name) && this.isEnabled(one.detector);
      const message = one.failure ?? (isMeantToRun ? one.defect : undefined);
      one.failure = undefined;
      if (message !== undefined) this.host.failed(one.detector, message);
    }
    this.hasTrouble = this.running.some(({ defect }) => defect !== undefined);
  }

  switchOff(detector: string, at: Instant, message: string): void {
    this.failures.set(detector, { at, message });
  }

  switchOnAgain(detector: string): void {
    if (this.failures.get(detector)) this.failures.delete(detector);
  }

  isEnabled(detector: Detector): boolean {
    return this.host.parametersOf(detector).enabled !== false;
  }

  private lineupFor(missing: readonly MissingData[]): Lineup {
    const parametersStamp = this.host.parametersStamp();
    const areAllSound = !this.hasTrouble && this.failures.size === 0;
    const last = this.lineup;
    if (areAllSound && last?.parametersStamp === parametersStamp && isSameList(last.missing, missing))
      return last;

    const shown = this.running.filter(
      (one) => !one.detector.needs.some((data) => missing.includes(data)) && this.isOn(one),
    );
    const examinedBy = namesOf(shown);
    const passedOver = namesOf(this.running.filter((one) => !shown.includes(one)));
    const lineup = { missing, parametersStamp, shown, examinedBy, passedOver };
    this.lineup = areAllSound ? lineup : undefined;
    return lineup;
  }

  private isOn({ detector, failure, defect }: RunningDetector): boolean {
    return (
      failure === undefined &&
      defect === undefined &&
      (this.failures.size === 0 || !this.failures.get(detector.name)) &&
      this.isEnabled(detector)
    );
  }

  private call<First, Second>(
    one: RunningDetector,
    listener: (first: First, second: Second) => void,
    first: First,
    second: Second,
  ): void {
    one.call(listener, first, second);
    if (one.failure !== undefined) this.hasTrouble = true;
    if (one.findings.length > 0)
      for (const finding of one.findings.splice(0)) this.host.found(one.detector, finding);
  }

  private follow(event: Watched): OpenOrder | undefined {
    const { market } = this;
    switch (event.type) {
      case 'OrderAccepted':
      case 'OrderModified':
      case 'OrderReduced':
      case 'OrderTriggered':
      case 'OrderActivated':
      case 'OrderCancelled':
        return market.books.apply(event);
      case 'TradeExecuted':
        if (event.kind === 'regular') market.books.fill(event);
        break;
      case 'PhaseChanged':
        market.enter(event.phase);
        break;
      case 'ClockSetBack':
        if (event.phase) market.enter(event.phase);
        market.recent.setTimeBack();
        this.clock.setBack(event.at);
        break;
      default:
    }
    return undefined;
  }
}
