import type { CommandFor, DomainEvent, OrderOutcome, Timed } from '#lib/contracts';
import { type ClockStep, type Decision, Refusal } from '#lib/kernel';
import { type Instant, laterOf } from '#lib/values';
import { cancelOrder, isUndone, modifyOrder } from './orders/change-order.js';
import { expireCrossRequests, requestCross } from './orders/cross-requests.js';
import { placeOrder } from './orders/place-order.js';
import { placeQuote } from './orders/quotes.js';
import { EngineState } from './state/engine-state.js';
import { evolve, type MarketEvent } from './state/evolve.js';
import { Recorder } from './state/recorder.js';
import { restored, type Snapshot, snapshotOf } from './state/snapshot.js';
import { confirmationOf, enterAdjustment } from './trades/counter-trades.js';
import { reportTrade } from './trades/reported-trades.js';
import { haltTrading, resumeTrading } from './trading-day/halts.js';
import { noteModelInputs } from './trading-day/model-inputs.js';
import { setFastMarket, setPhase } from './trading-day/phases.js';
import { setClockBack } from './trading-day/set-clock-back.js';
import { followTimetable, nextOnTimetable } from './trading-day/timetable.js';
import { defineVenue } from './venue/define-venue.js';

type MatchingCommand = Timed<CommandFor<'matching'>>;
type EngineCommand = Exclude<
  MatchingCommand,
  { type: 'observe' | 'closeSourceDay' | 'importTrade' | 'endImport' }
>;

/**
 * The matching engine for all matched products. A command is checked first, and then carried out by recording events, each
 * of which `evolve` applies at once. So a refusal changes nothing, and recovery runs the very same changes.
 */
export class Engine {
  readonly state: EngineState;
  private timetable: { next: Instant | undefined; venueVersion: number } | undefined;

  constructor(snapshot?: unknown) {
    this.state = snapshot === undefined ? new EngineState() : restored(snapshot as Snapshot);
  }

  decide(command: EngineCommand): Decision<'matching'> | Refusal {
    const recorder = this.recorderAt(command.at);
    const result = carryOut(recorder, command);
    return result instanceof Refusal ? result : { events: recorder.events, result };
  }

  isUndone(command: MatchingCommand, firstResult: object | undefined): boolean {
    return command.type === 'modifyOrder' && isUndone(this.state, command, firstResult as OrderOutcome);
  }

  react(event: DomainEvent, now: Instant): MarketEvent[] {
    const recorder = this.recorderAt(now);
    if (event.type === 'AdjustmentOrdered') enterAdjustment(recorder, event);
    if (event.type === 'ConfirmationIssued') recorder.record(confirmationOf(event, recorder.at));
    if (event.type === 'ModelInputsRelayed') noteModelInputs(recorder, event);
    return recorder.events;
  }

  nextDeadline(): Instant | undefined {
    const timed = this.nextOnTimetable();
    const expiry = this.state.crossRequests[0]?.expiresAt;
    return expiry !== undefined && (timed === undefined || expiry < timed) ? expiry : timed;
  }

  advance(now: Instant): MarketEvent[] {
    const events: MarketEvent[] = [];
    for (let at = this.nextDeadline(); at !== undefined && at <= now; at = this.nextDeadline()) {
      const recorder = this.recorderAt(at);
      if (at === this.nextOnTimetable()) {
        followTimetable(recorder);
        this.timetable = { next: nextOnTimetable(this.state, at), venueVersion: this.state.venueVersion };
      }
      expireCrossRequests(recorder);
      for (const event of recorder.events) events.push(event);
    }
    return events;
  }

  get clock(): Instant {
    return this.state.clock;
  }

  setClockBack(step: ClockStep): MarketEvent[] {
    const recorder = new Recorder(this.state, step.to);
    if (this.clock > step.to) setClockBack(recorder, step);
    this.timetable = undefined;
    return recorder.events;
  }

  evolve(event: MarketEvent): void {
    evolve(this.state, event);
    this.timetable = undefined;
  }

  productOf(command: CommandFor<'matching'>): string | undefined {
    const { catalogue, markets } = this.state;
    if ('product' in command && command.product !== undefined)
      return markets.has(command.product) ? command.product : undefined;
    const instrument =
      'instrument' in command
        ? command.instrument
        : 'orderId' in command
          ? this.state.orderOrQuote(command.member, command.orderId)?.instrument
          : undefined;
    return instrument === undefined ? undefined : catalogue.instruments.get(instrument)?.product;
  }

  snapshot(): Snapshot {
    return snapshotOf(this.state);
  }

  private nextOnTimetable(): Instant | undefined {
    const { venueVersion, clock } = this.state;
    if (this.timetable?.venueVersion !== venueVersion) {
      this.timetable = { next: nextOnTimetable(this.state, clock), venueVersion };
    }
    return this.timetable.next;
  }

  /** The engine's clock never goes back, even if the machine's does. */
  private recorderAt(at: Instant): Recorder {
    return new Recorder(this.state, laterOf(at, this.state.clock));
  }
}

function carryOut(recorder: Recorder, command: EngineCommand): object | Refusal {
  switch (command.type) {
    case 'placeOrder':
      return placeOrder(recorder, command);
    case 'cancelOrder':
      return cancelOrder(recorder, command);
    case 'modifyOrder':
      return modifyOrder(recorder, command);
    case 'placeQuote':
      return placeQuote(recorder, command);
    case 'requestCross':
      return requestCross(recorder, command);
    case 'reportTrade':
      return reportTrade(recorder, command);
    case 'setPhase':
      return setPhase(recorder, command);
    case 'setFastMarket':
      return setFastMarket(recorder, command);
    case 'haltTrading':
      return haltTrading(recorder, command);
    case 'resumeTrading':
      return resumeTrading(recorder, command);
    case 'defineVenue':
      return defineVenue(recorder, command);
  }
}
