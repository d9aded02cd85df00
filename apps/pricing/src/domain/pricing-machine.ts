import {
  type CommandOf,
  type DomainEvent,
  type EventOf,
  type Trade,
  type TradeExecuted,
  tradeOf,
  undoesOriginal,
} from '#lib/contracts';
import {
  type Shelves,
  type Decision,
  type DraftFrom,
  type Machine,
  type Recovery,
  Refusal,
  type State,
  type Table,
  Venue,
} from '#lib/kernel';
import { ModelInputsBook } from '#lib/valuation';
import { type Day, present } from '#lib/values';
import { Assessor } from './assessor.js';
import { modelInputsOf } from './model-inputs.js';
import { RetoldTrades } from './retold-trades.js';
import { tradeAssessed } from './trade-assessed.js';

type Drafts = DraftFrom<'pricing'>[];

/**
 * One product's pricing. Its stream is all that the mistrade service reads, so it repeats what that needs. Model
 * inputs are its only records: the rest is a cache of the events that it follows.
 */
export class PricingMachine implements Machine<'pricing'>, Recovery<'pricing'> {
  private readonly venue: Venue;
  private readonly models: ModelInputsBook;
  private readonly assessor: Assessor;
  private readonly retold: RetoldTrades;
  /** `traded`: the day of the latest trade. `ended`: the day whose trading has ended and not resumed. */
  private readonly days: Table<Day>;

  constructor(
    private readonly product: string,
    state: State,
    shelves: Shelves,
  ) {
    this.venue = new Venue(state);
    this.models = new ModelInputsBook(product, this.venue, state, shelves);
    this.assessor = new Assessor(this.venue, this.models, state, shelves);
    this.retold = new RetoldTrades(state);
    this.days = state.table('days');
  }

  decide(command: CommandOf<'setModelInputs'>): Decision<'pricing'> | Refusal {
    const inputs = modelInputsOf(command, this.venue);
    if (inputs instanceof Refusal) return inputs;
    const { at, product, actor } = command;
    const { inputsId, effectiveFrom } = inputs;
    const event = { type: 'ModelInputsSet', at, product, inputs, actor } as const;
    this.evolve(event);
    return { events: [event], result: { inputsId, effectiveFrom } };
  }

  evolve(event: DraftFrom<'pricing'>): void {
    if (event.type === 'ModelInputsSet') this.models.add(event.inputs);
  }

  /** No reaction changes a record, and a tape needs each trade's assessment, so there is nothing to leave out. */
  recall(event: DomainEvent): void {
    this.react(event);
  }

  react(event: DomainEvent): Drafts {
    const { at, product } = event;
    switch (event.type) {
      case 'TradeExecuted':
        return event.kind === 'regular'
          ? this.assess(tradeOf(event))
          : this.noteAdjustment(event, event.kind);
      case 'TradeRetold':
        this.reachDay(event.trade.tradingDay);
        return this.assess(this.retold.add(event));
      case 'OrderTriggered':
        this.assessor.noteTrigger(event);
        return [];
      case 'TradeRevalued':
        return this.revalue(event);
      case 'VenueDefined': {
        const { settings, members, products, instruments, versions } = event;
        this.venue.apply(event, at);
        return [{ type: 'VenueNoted', at, product, settings, members, products, instruments, versions }];
      }
      case 'FastMarketChanged':
        return [{ type: 'FastMarketNoted', at, product, active: event.active }];
      case 'TradingEnded':
        if (event.provisional) return [];
        this.days.set('ended', event.tradingDay);
        return [{ type: 'TradingEndNoted', at, product, tradingDay: event.tradingDay }];
      case 'PhaseChanged':
        return this.noteResumption(event);
      case 'ClockSetBack':
        for (const [name, day] of [...this.days.entries()])
          if (day > event.tradingDay) this.days.set(name, event.tradingDay);
        this.assessor.setDayBack(event.tradingDay);
        return this.noteResumption(event);
      default:
        return [];
    }
  }

  nextDeadline(): undefined {
    return undefined;
  }

  advance(): Drafts {
    return [];
  }

  private assess(trade: Trade): Drafts {
    this.reachDay(trade.tradingDay);
    return this.retold.news(this.assessor.assess(trade));
  }

  private reachDay(tradingDay: Day): void {
    if (tradingDay <= (this.days.get('traded') ?? '')) return;
    this.assessor.startDay();
    this.retold.clear();
    this.days.set('traded', tradingDay);
  }

  /** The exchange's own bookings never serve as a reference, and nor does the trade they undo. */
  private noteAdjustment(event: TradeExecuted, kind: 'reversal' | 'replacement'): Drafts {
    const { at, product, tradeId, instrument, part } = event;
    const originalTradeId = present(event.originalTradeId, "an adjustment's original");
    const caseId = present(event.caseId, "an adjustment's case");
    if (undoesOriginal(event)) this.assessor.noteReversal(instrument, originalTradeId);
    return [{ type: 'AdjustmentNoted', at, product, tradeId, kind, originalTradeId, part, caseId }];
  }

  private revalue({ at, caseId, trade, assessment, wasOutside }: EventOf<'TradeRevalued'>): Drafts {
    this.assessor.noteRevaluation(trade, assessment);
    return [
      {
        ...tradeAssessed(trade, assessment, undefined, at),
        revision: { by: 'supervisor', wasOutside },
        caseId,
      },
    ];
  }

  private noteResumption({ at, phase }: EventOf<'PhaseChanged' | 'ClockSetBack'>): Drafts {
    const tradingDay = this.days.get('ended');
    const trades = phase === 'trading' || phase === 'closing-auction';
    if (!trades || tradingDay === undefined || tradingDay !== this.venue.dayOf(at)) return [];
    this.days.delete('ended');
    return [{ type: 'TradingResumptionNoted', at, product: this.product, tradingDay }];
  }
}
