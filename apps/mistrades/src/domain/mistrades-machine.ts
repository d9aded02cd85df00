import { type CommandFor, type DomainEvent, type EventOf, isImportStream, type Timed } from '#lib/contracts';
import type { Decision, Machine, Refusal } from '#lib/kernel';
import { addNanos, earliest, type Instant } from '#lib/values';
import { lateLimitAfterTrading } from './judging/deadlines.js';
import { hasParty, tradesOf } from './judging/scope.js';
import { type MistradeCase, unknownCase } from './records/cases.js';
import type { Desk, Drafts } from './records/desk.js';
import { choose, lapseChoices } from './steps/choose.js';
import { decide } from './steps/decide.js';
import { object } from './steps/object.js';
import { openCase } from './steps/open.js';
import { setReferencePrice } from './steps/set-reference-price.js';
import { suspicion } from './steps/suspect.js';
import { takeOver } from './steps/take-over.js';

export class MistradesMachine implements Machine<'mistrades'> {
  constructor(private readonly desk: Desk) {}

  decide(command: Timed<CommandFor<'mistrades'>>): Decision<'mistrades'> | Refusal {
    const { desk } = this;
    if (command.type === 'applyForMistrade' || command.type === 'openMistrade')
      return openCase(desk, command);
    const mistradeCase = desk.cases.get(command.caseId);
    if (!mistradeCase || ('member' in command && !this.hasPart(mistradeCase, command.member))) {
      return unknownCase(command.caseId);
    }
    switch (command.type) {
      case 'objectToMistrade':
        return object(desk, mistradeCase, command);
      case 'setReferencePrice':
        return setReferencePrice(desk, mistradeCase, command);
      case 'decideMistrade':
        return decide(desk, mistradeCase, command);
      case 'chooseRemedy':
        return choose(desk, mistradeCase, command);
      case 'requestTakeover':
        return takeOver(desk, mistradeCase, command);
    }
  }

  react(event: DomainEvent): Drafts {
    const { at, product } = event;
    // A trade of another venue or time starts no clock, and is not this exchange's to annul.
    if (isImportStream(product)) return [];
    switch (event.type) {
      case 'TradeAssessed':
        return this.noteAssessment(event);
      case 'VenueNoted':
        this.desk.venue.apply(event, at);
        return [];
      case 'ModelInputsSet':
        this.desk.models.add(event.inputs);
        return [];
      case 'TradingEndNoted':
      case 'TradingResumptionNoted':
        return this.noteTradingEnd(event);
      case 'AdjustmentNoted': {
        const { caseId, originalTradeId, tradeId, kind } = event;
        return [{ type: 'AdjustmentConfirmed', at, product, caseId, originalTradeId, tradeId, kind }];
      }
      default:
        return [];
    }
  }

  nextDeadline(): Instant | undefined {
    return earliest(this.desk.choiceLapses.values());
  }

  advance(now: Instant): Drafts {
    return lapseChoices(this.desk, now);
  }

  private hasPart(mistradeCase: MistradeCase, member: string): boolean {
    const { named, followOns } = tradesOf(this.desk, mistradeCase);
    return [...named, ...followOns].some(({ trade }) => hasParty(trade, member));
  }

  private noteAssessment(event: EventOf<'TradeAssessed'>): Drafts {
    const {
      type,
      eventId,
      at,
      product,
      sequence,
      schemaVersion,
      tradeId,
      trade,
      revision,
      caseId,
      ...assessment
    } = event;
    const { desk } = this;
    // Pricing only echoes what a supervisor did here.
    if (revision?.by === 'supervisor') return [];
    if (!revision) desk.arriving.count(trade);
    desk.trades.record(trade, assessment);
    const events = suspicion(desk, trade, assessment, revision?.wasOutside, at);
    return revision && events.length > 0 && desk.trades.hasRuling(tradeId) ? [] : events;
  }

  private noteTradingEnd(event: EventOf<'TradingEndNoted' | 'TradingResumptionNoted'>): Drafts {
    const { at, product, tradingDay, sequence } = event;
    const { tradingEnds, venue } = this.desk;
    tradingEnds.record(tradingDay, at, event.type === 'TradingEndNoted', sequence);
    // Trading that ends at midnight ends under the rules of the day before.
    const rules = venue.rulesAt(venue.dayOf(at) === tradingDay ? at : addNanos(at, -1n), product);
    if (rules.figure('lateApplicationSeconds') === 0) return [];
    const ended = tradingEnds.asOf(tradingDay, at);
    const until = ended === undefined ? null : lateLimitAfterTrading(rules, ended);
    return [{ type: 'LateApplicationsLimited', at, product, tradingDay, until }];
  }
}
