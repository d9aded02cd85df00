import { type CommandFor, type CommandOf, type DomainEvent, isSideStream, type Timed } from '#lib/contracts';
import { type ClockStep, type Decision, isDue, type RecoverableMachine, Refusal } from '#lib/kernel';
import type { Instant } from '#lib/values';
import { Engine } from './engine.js';
import { refusalsOf } from './observer/admission.js';
import type { Batch } from './observer/batch.js';
import { isObservers } from './observer/evolve.js';
import { Observer } from './observer/observer.js';
import { factOfTrade } from './observer/single-trades.js';
import { type ObserverSnapshot, restore, snapshotOf } from './observer/snapshot.js';
import type { MarketEvent } from './state/evolve.js';
import type { Snapshot } from './state/snapshot.js';
import { tradeIdRefusal } from './trades/reported-trades.js';

type MatchingCommand = Timed<CommandFor<'matching'>>;
type Stored = Snapshot & { observer: ObserverSnapshot };

/** A shard's markets. The engine matches some, and the observer follows the others. Both tell in the same events. */
export class MatchingMachine implements RecoverableMachine<'matching'> {
  readonly engine: Engine;
  readonly observer: Observer;

  constructor(snapshot?: unknown) {
    this.engine = new Engine(snapshot);
    this.observer = new Observer(this.engine.state);
    if (snapshot !== undefined) restore(this.observer.state, (snapshot as Stored).observer);
  }

  decide(command: MatchingCommand): Decision<'matching'> | Refusal {
    const { engine, observer } = this;
    switch (command.type) {
      case 'observe':
        return observer.observe(command);
      case 'endImport':
        return observer.endImport(command);
      case 'closeSourceDay':
        return observer.closeDay(command);
      case 'importTrade': {
        const { importId, book, assume, instrument, tradedAt } = command;
        const products = assume?.product ? { [instrument]: assume.product } : {};
        return this.takeTrade(command, tradedAt, {
          source: importId,
          importId,
          book,
          assume: assume && products,
        });
      }
      case 'reportTrade': {
        const { observed } = engine.state.findBook(command.instrument)?.market.product ?? {};
        if (!observed) return this.followed(engine.decide(command));
        // Its receipt keeps its id unique.
        const lookedUp = { trades: [], free: [], changes: observer.state.changes };
        return this.takeTrade(command, command.at, { source: observed.source, book: true, lookedUp });
      }
      case 'defineVenue':
        return this.followed(engine.decide(command));
      default:
        return engine.decide(command);
    }
  }

  isUndone(command: MatchingCommand, firstResult: object | undefined): boolean {
    return this.engine.isUndone(command, firstResult);
  }

  react(event: DomainEvent, now = event.at): MarketEvent[] {
    const { engine, observer } = this;
    const due = this.advance(now);
    const isOfCase = event.type === 'AdjustmentOrdered' || event.type === 'ConfirmationIssued';
    const isSide = isSideStream(event.product);
    if (isOfCase && (isSide || observer.state.markets.has(event.product)))
      return [...due, ...observer.react(event, now)];
    return isSide ? due : [...due, ...engine.react(event, now)];
  }

  nextDeadline(): Instant | undefined {
    const [matched, observed] = [this.engine.nextDeadline(), this.observer.nextDeadline()];
    return observed !== undefined && (matched === undefined || observed < matched) ? observed : matched;
  }

  advance(now: Instant): MarketEvent[] {
    const { engine, observer } = this;
    const matched = isDue(engine, now) ? observer.follow(engine.advance(now)) : [];
    return isDue(observer, now) ? [...matched, ...observer.advance(now)] : matched;
  }

  get clock(): Instant {
    return this.engine.clock;
  }

  setClockBack(step: ClockStep): MarketEvent[] {
    return this.engine.setClockBack(step);
  }

  evolve(event: MarketEvent): void {
    const isObserved = isObservers(this.observer.state, event);
    if (!isObserved) this.engine.evolve(event);
    this.observer.evolve(event, isObserved);
  }

  productOf(command: CommandFor<'matching'>): string | undefined {
    return this.engine.productOf(command);
  }

  snapshot(): Stored {
    return { ...this.engine.snapshot(), observer: snapshotOf(this.observer.state) };
  }

  private followed(decision: Decision<'matching'> | Refusal): Decision<'matching'> | Refusal {
    if (!(decision instanceof Refusal)) decision.events = this.observer.follow(decision.events);
    return decision;
  }

  /** A batch of one fact, which is refused as a whole. */
  private takeTrade(
    command: CommandOf<'importTrade' | 'reportTrade'>,
    time: Instant,
    heading: Omit<Batch, 'type' | 'at' | 'facts'>,
  ): Decision<'matching'> | Refusal {
    const { at, tradeId } = command;
    const batch: Batch = { type: 'observe', at, ...heading, facts: [factOfTrade(command, time)] };
    const [refusal = tradeIdRefusal(tradeId)] = refusalsOf(this.engine.state, batch);
    const decision = refusal ?? this.observer.observe(batch);
    return decision instanceof Refusal ? decision : { events: decision.events, result: { tradeId } };
  }
}
