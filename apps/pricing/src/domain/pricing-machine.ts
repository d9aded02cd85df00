import { type CommandOf, type DomainEvent, type EventOf, type TradeExecuted, tradeOf } from '#lib/contracts';
import {
  type Shelves,
  type Decision,
  type DraftFrom,
  type Machine,
  Refusal,
  type State,
  type Table,
  Venue,
} from '#lib/kernel';
import { ModelInputsBook } from '#lib/valuation';
import { type Day, present } from '#lib/values';
import { Assessor, tradeAssessed } from './assessor.js';
import { modelInputsOf } from './model-inputs.js';
import { Tapes } from './tapes.js';

type Drafts = DraftFrom<'pricing'>[];

/** One product's pricing. Its stream is all that the mistrade service reads, so it repeats what that needs. */
export class PricingMachine implements Machine<'pricing'> {
  private readonly venue: Venue;
  private readonly models: ModelInputsBook;
  private readonly tapes: Tapes;
  private readonly assessor: Assessor;
  /** `traded`: the day of the latest trade. `ended`: the day whose trading has ended and not resumed. */
  private readonly days: Table<Day>;

  constructor(
    private readonly product: string,
    state: State,
    shelves: Shelves,
  ) {
    this.venue = new Venue(state);
    this.models = new ModelInputsBook(product, this.venue, state, shelves);
    this.tapes = new Tapes(state, shelves);
    this.assessor = new Assessor(this.venue, this.tapes, this.models, state);
    this.days = state.table('days');
  }

  decide(command: CommandOf<'setModelInputs'>): Decision<'pricing'> | Refusal {
    const inputs = modelInputsOf(command, this.venue);
    if (inputs instanceof Refusal) return inputs;
    this.models.add(inputs);
    const { at, product, actor } = command;
    const { inputsId, effectiveFrom } = inputs;
    return {
      events: [{ type: 'ModelInputsSet', at, product, inputs, actor }],
      result: { inputsId, effectiveFrom },
    };
  }

  react(event: DomainEvent): Drafts {
    const { at, product } = event;
    switch (event.type) {
      case 'TradeExecuted':
        return event.kind === 'regular' ? this.assess(event) : this.noteAdjustment(event, event.kind);
      case 'TradeRevalued':
        return this.revalue(event);
      case 'VenueDefined': {
        const { settings, members, products, instruments } = event;
        this.venue.apply(event, at);
        return [{ type: 'VenueNoted', at, product, settings, members, products, instruments }];
      }
      case 'FastMarketChanged':
        return [{ type: 'FastMarketNoted', at, product, active: event.active }];
      case 'TradingEnded':
        this.days.set('ended', event.tradingDay);
        return [{ type: 'TradingEndNoted', at, product, tradingDay: event.tradingDay }];
      case 'PhaseChanged':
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

  private assess(event: TradeExecuted): Drafts {
    if (event.tradingDay > (this.days.get('traded') ?? '')) {
      this.tapes.clear();
      this.assessor.clear();
      this.days.set('traded', event.tradingDay);
    }
    return this.assessor.assess(tradeOf(event));
  }

  /** The exchange's own bookings never serve as a reference, and nor does the trade they undo. */
  private noteAdjustment(event: TradeExecuted, kind: 'reversal' | 'replacement'): Drafts {
    const { at, product, tradeId, instrument } = event;
    const originalTradeId = present(event.originalTradeId, "an adjustment's original");
    const caseId = present(event.caseId, "an adjustment's case");
    if (kind === 'reversal') this.tapes.amend(instrument, originalTradeId, { reversed: true });
    return [{ type: 'AdjustmentNoted', at, product, tradeId, kind, originalTradeId, caseId }];
  }

  private revalue({ at, caseId, trade, assessment, wasOutside }: EventOf<'TradeRevalued'>): Drafts {
    const outside = assessment.outside === true;
    this.tapes.amend(trade.instrument, trade.tradeId, { outside, bySupervisor: true });
    return [{ ...tradeAssessed(trade, assessment, at), revision: { by: 'supervisor', wasOutside }, caseId }];
  }

  private noteResumption({ at, phase }: EventOf<'PhaseChanged'>): Drafts {
    const tradingDay = this.days.get('ended');
    const trades = phase === 'trading' || phase === 'closing-auction';
    if (!trades || tradingDay === undefined || tradingDay !== this.venue.dayOf(at)) return [];
    this.days.delete('ended');
    return [{ type: 'TradingResumptionNoted', at, product: this.product, tradingDay }];
  }
}
