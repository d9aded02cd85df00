import {
  type Assessment,
  type CommandFor,
  type DomainEvent,
  type EventOf,
  isSideStream,
  isVenueStream,
  type Timed,
} from '#lib/contracts';
import { type Decision, type DraftFrom, type Machine, type Recovery, Refusal } from '#lib/kernel';
import { addNanos, earliest, type Instant, present } from '#lib/values';
import { lateLimitAfterTrading } from './judging/deadlines.js';
import { hasParty, tradesOf } from './judging/scope.js';
import { lacksTrades, type MistradeCase, unknownCase } from './records/cases.js';
import type { Desk, Drafts } from './records/desk.js';
import { evolve } from './records/evolve.js';
import { choose, lapseChoices } from './steps/choose.js';
import { decide, reject } from './steps/decide.js';
import { object } from './steps/object.js';
import { openCase } from './steps/open.js';
import { recommendAgain } from './steps/recommend.js';
import { setReferencePrice } from './steps/set-reference-price.js';
import { suspicion } from './steps/suspect.js';
import { orderTakeover, refuseTakeover, requestTakeover } from './steps/take-over.js';
import { withdraw } from './steps/withdraw.js';

type CaseCommand = Timed<CommandFor<'mistrades'>>;

/** A step only reads the desk and gives events, which `evolve` then applies. Recovery runs the very same changes. */
export class MistradesMachine implements Machine<'mistrades'>, Recovery<'mistrades'> {
  constructor(private readonly desk: Desk) {}

  decide(command: CaseCommand): Decision<'mistrades'> | Refusal {
    const { desk } = this;
    const decision = this.take(command);
    if (decision instanceof Refusal) return decision;
    const events = this.recorded(decision.events);
    if (!events.some(({ type }) => type === 'ObjectionRaised' || type === 'ReferencePriceSet'))
      return decision;
    const changed = present(desk.cases.get(command.caseId), 'the case');
    return {
      ...decision,
      events: [...events, ...this.recorded([recommendAgain(desk, changed, command.at)])],
    };
  }

  react(event: DomainEvent): Drafts {
    if (this.isBeyondCases(event)) return [];
    const before = this.assessmentBefore(event);
    const published = event.type === 'VenueNoted' ? this.publication(event) : undefined;
    this.recall(event);
    return this.recorded(published ?? this.reactionTo(event, before));
  }

  nextDeadline(): Instant | undefined {
    return earliest(this.desk.choiceLapses.values());
  }

  advance(now: Instant): Drafts {
    return this.recorded(lapseChoices(this.desk, now));
  }

  evolve(event: DraftFrom<'mistrades'>): void {
    evolve(this.desk, event);
  }

  recall(event: DomainEvent): void {
    const { desk } = this;
    if (this.isBeyondCases(event)) return;
    switch (event.type) {
      case 'TradeAssessed':
        if (!event.revision) desk.arriving.count(event.trade);
        if (!isEcho(event)) desk.trades.note(event);
        break;
      case 'VenueNoted':
        desk.venue.apply(event, event.at);
        break;
      case 'ModelInputsSet':
        desk.models.add(event.inputs);
        break;
      case 'TradingEndNoted':
      case 'TradingResumptionNoted':
        desk.tradingEnds.record(event.tradingDay, event.at, event.type === 'TradingEndNoted', event.sequence);
        break;
      default:
    }
  }

  /** Stored format 1 kept nothing of imports here. Its side streams are known by events that name no venue's product. */
  private isBeyondCases(event: DomainEvent): boolean {
    if (isLate(event) && !this.assessmentBefore(event)) return true;
    if (this.desk.venue.isDefined || !isSideStream(event.product)) return false;
    return event.type !== 'VenueNoted' || !('venueProduct' in event);
  }

  /** Pricing does not remember what it said of an earlier upload's trade. */
  private assessmentBefore(event: DomainEvent): Assessment | undefined {
    return isLate(event) ? this.desk.trades.withIds([event.tradeId])[0]?.assessment : undefined;
  }

  private recorded(events: Drafts): Drafts {
    for (const event of events) this.evolve(event);
    return events;
  }

  private take(command: CaseCommand): Decision<'mistrades'> | Refusal {
    const { desk } = this;
    if (command.type === 'applyForMistrade' || command.type === 'openMistrade')
      return openCase(desk, command);
    const mistradeCase = desk.cases.get(command.caseId);
    if (!mistradeCase || !this.mayKnowOf(mistradeCase, command)) return unknownCase(command.caseId);
    if (lacksTrades(desk.trades, mistradeCase))
      return new Refusal('removed', "The case's trades were removed, as past retention.", 'conflict');
    switch (command.type) {
      case 'withdrawMistrade':
        return withdraw(desk, mistradeCase, command);
      case 'objectToMistrade':
        return object(desk, mistradeCase, command);
      case 'setReferencePrice':
        return setReferencePrice(desk, mistradeCase, command);
      case 'decideMistrade':
        return decide(desk, mistradeCase, command);
      case 'rejectMistrade':
        return reject(desk, mistradeCase, command);
      case 'chooseRemedy':
        return choose(desk, mistradeCase, command);
      case 'requestTakeover':
        return requestTakeover(desk, mistradeCase, command);
      case 'orderTakeover':
        return orderTakeover(desk, mistradeCase, command);
      case 'refuseTakeover':
        return refuseTakeover(desk, mistradeCase, command);
    }
  }

  private mayKnowOf(mistradeCase: MistradeCase, command: CaseCommand): boolean {
    const { actor, member } = { actor: undefined, member: undefined, ...command };
    if (actor !== undefined || member === undefined) return true;
    return tradesOf(this.desk, mistradeCase).all.some(({ trade }) => hasParty(trade, member));
  }

  private reactionTo(event: DomainEvent, before?: Assessment): Drafts {
    const { at, product } = event;
    switch (event.type) {
      case 'TradeAssessed': {
        if (isEcho(event)) return [];
        const { trade, revision } = event;
        const events = suspicion(this.desk, trade, event, before?.outside ?? revision?.wasOutside, at);
        return revision && events.length > 0 && this.desk.trades.isSettled(trade.tradeId) ? [] : events;
      }
      case 'TradingEndNoted':
      case 'TradingResumptionNoted':
        return this.lateLimit(event);
      case 'ModelInputsSet':
        return [{ type: 'ModelInputsRelayed', at, product, inputs: event.inputs }];
      case 'AdjustmentNoted': {
        const { caseId, originalTradeId, tradeId, kind, part } = event;
        return [{ type: 'AdjustmentConfirmed', at, product, caseId, originalTradeId, tradeId, kind, part }];
      }
      default:
        return [];
    }
  }

  /** Compares the new settings with those in force, so it has to run before they are noted. */
  private publication({ at, product, settings }: EventOf<'VenueNoted'>): Drafts {
    if (!settings || !isVenueStream(product)) return [];
    const { venue } = this.desk;
    const before = venue.isDefined && venue.wholeSettings().publicCorrections === true;
    const withoutToken = settings.publicCorrections === true;
    return withoutToken === before ? [] : [{ type: 'PublicationChanged', at, product, withoutToken }];
  }

  private lateLimit({
    at,
    product,
    tradingDay,
  }: EventOf<'TradingEndNoted' | 'TradingResumptionNoted'>): Drafts {
    const { tradingEnds, venue } = this.desk;
    // Trading that ends at midnight ends under the rules of the day before.
    const rules = venue.rulesAt(venue.dayOf(at) === tradingDay ? at : addNanos(at, -1n), product);
    if (rules.figure('lateApplicationSeconds') === 0) return [];
    const ended = tradingEnds.asOf(tradingDay, at);
    const until = ended === undefined ? null : lateLimitAfterTrading(rules, ended);
    return [{ type: 'LateApplicationsLimited', at, product, tradingDay, until }];
  }
}

const isLate = (event: DomainEvent): event is EventOf<'TradeAssessed'> & { revision: object } =>
  event.type === 'TradeAssessed' && event.revision?.by === 'late-trade';

/** Pricing repeats what a supervisor did here. */
const isEcho = ({ revision }: EventOf<'TradeAssessed'>): boolean => revision?.by === 'supervisor';
