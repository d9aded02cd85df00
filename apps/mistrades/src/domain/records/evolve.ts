import { type Disposition, type Draft, type EventOf, isVenuesOwn } from '#lib/contracts';
import type { DraftFrom } from '#lib/kernel';
import { addNanos, present } from '#lib/values';
import { awaitsChoiceOf, type MistradeCase, newCase, openChoices, wordsOf } from './cases.js';
import { chargedEntryKey, type Desk } from './desk.js';

type Recorded<Type extends DraftFrom<'mistrades'>['type']> = Draft<EventOf<Type>>;

const including = (names: readonly string[] = [], name: string): string[] => [...new Set([...names, name])];

const caseOf = ({ cases }: Desk, caseId: string): MistradeCase =>
  present(cases.get(caseId), `case ${caseId}`);

function amend(desk: Desk, caseId: string, change: (before: MistradeCase) => Partial<MistradeCase>): void {
  const before = caseOf(desk, caseId);
  desk.cases.put(caseId, { ...before, ...change(before) });
}

/** The only place where records change, live and in recovery. It reads no rule and no cache. */
export function evolve(desk: Desk, event: DraftFrom<'mistrades'>): void {
  switch (event.type) {
    case 'MistradeCaseOpened': {
      const { caseId, product, at, applicant, actor, receivedAt, firstReceivedAt, cause, reason, scope } =
        event;
      const origin = { applicant, openedBy: actor, receivedAt, firstReceivedAt, cause, reason, scope };
      desk.cases.put(caseId, newCase({ caseId, product, openedAt: at, ...origin }));
      break;
    }
    case 'MistradeWithdrawn': {
      const { at, member, actor, reason } = event;
      amend(desk, event.caseId, () => ({
        withdrawal: { at, member, actor, reason, dispositions: [] },
      }));
      break;
    }
    case 'ObjectionRaised':
      amend(desk, event.caseId, ({ objectors }) => ({ objectors: [...objectors, event.member] }));
      break;
    case 'TradesDisputed':
      desk.trades.intervene(event.tradeIds, ({ objectors }) => ({
        objectors: including(objectors, event.member),
      }));
      break;
    case 'ReferencePriceSet':
      addValuation(desk, event);
      break;
    case 'TradeRevalued':
      revalue(desk, event);
      break;
    case 'MistradeDecided':
      close(desk, event);
      break;
    case 'DispositionsMade':
      dispose(desk, event);
      break;
    case 'ChoiceOffered':
      desk.choiceLapses.set(event.caseId, addNanos(event.until, 1n));
      break;
    case 'RemedyChosen':
      settleChoice(desk, event);
      break;
    case 'TakeoverRefused':
      amend(desk, event.caseId, ({ refusedTakeovers = [] }) => ({
        refusedTakeovers: [...refusedTakeovers, { member: event.member, reason: event.reason }],
      }));
      break;
    case 'TakeoverOrdered':
      amend(desk, event.caseId, ({ refusedTakeovers }) => ({
        refusedTakeovers: refusedTakeovers?.filter(({ member }) => member !== event.member),
      }));
      break;
    case 'AdjustmentOrdered':
      takeContracts(desk, event);
      break;
    case 'AdjustmentConfirmed':
      // Another engine has reversed its own trade, so no case can adjust it any more.
      if (isVenuesOwn(event.caseId))
        desk.trades.intervene([event.originalTradeId], ({ adjustedIn = event.caseId }) => ({ adjustedIn }));
      break;
    default:
  }
}

function addValuation(desk: Desk, event: Recorded<'ReferencePriceSet'>): void {
  const { at, actor, method, price, prices, reason, range, instrument, tradeIds } = event;
  amend(desk, event.caseId, ({ valuedBy, valuations = [] }) => ({
    valuedBy: including(valuedBy, actor),
    valuations: [...valuations, { at, actor, method, price, prices, reason, range, instrument, tradeIds }],
    lastValuation: wordsOf(event),
  }));
}

function revalue(desk: Desk, { caseId, trade, assessment, modelTried }: Recorded<'TradeRevalued'>): void {
  const { valuations = [] } = caseOf(desk, caseId);
  const { actor } = present(valuations.at(-1), 'the valuation behind a new assessment');
  desk.trades.intervene([trade.tradeId], ({ valuedBy }) => ({
    assessment,
    valuedBy: including(valuedBy, actor),
    valuation: { caseId, index: valuations.length - 1 },
    modelTried,
  }));
}

function close(desk: Desk, event: Recorded<'MistradeDecided'>): void {
  const { caseId, at, actor, outcome, reason, grounds, edition, clause, conditions, handlingFee } = event;
  const { choiceUntil = at, takeoverUntil = at, chargedOrderIds = [] } = event;
  const decided = { at, actor, outcome, reason, grounds, edition, clause, conditions, handlingFee };
  amend(desk, caseId, () => ({ decision: { ...decided, findings: [], choiceUntil, takeoverUntil } }));
  for (const orderId of chargedOrderIds) {
    desk.chargedEntries.put(chargedEntryKey(present(handlingFee, 'a fee').member, orderId), caseId);
  }
}

function dispose(desk: Desk, { caseId, dispositions }: Recorded<'DispositionsMade'>): void {
  // A leg that stood at the decision is listed once only when all of it is taken over later.
  const replaced = new Set(
    dispositions.filter(({ quantity }) => quantity === undefined).map(({ tradeId }) => tradeId),
  );
  const added = (before: Disposition[]): Disposition[] => [
    ...before.filter(({ tradeId }) => !replaced.has(tradeId)),
    ...dispositions,
  ];
  amend(desk, caseId, ({ decision, withdrawal }) =>
    decision
      ? { decision: { ...decision, findings: added(decision.findings) } }
      : { withdrawal: withdrawal && { ...withdrawal, dispositions: added(withdrawal.dispositions) } },
  );
  // A trade whose beneficiary has yet to choose is taken too, so that no other case can adjust it meanwhile.
  const taken = dispositions.filter(({ remedy }) => remedy !== 'stands' && remedy !== 'takeover');
  desk.trades.intervene(
    taken.map(({ tradeId }) => tradeId),
    (_, index) => ({ assessment: present(taken[index], 'a disposition').assessment, adjustedIn: caseId }),
  );
}

function takeContracts({ trades }: Desk, { caseId, trade, adjustment }: Recorded<'AdjustmentOrdered'>): void {
  if (adjustment.remedy !== 'takeover') return;
  const { tradeId, quantity, part } = trade;
  trades.intervene([tradeId], () =>
    part?.leaves ? { takenOver: part.after + quantity } : { adjustedIn: caseId },
  );
}

function settleChoice(desk: Desk, { caseId, member, remedy, bySilence }: Recorded<'RemedyChosen'>): void {
  const before = caseOf(desk, caseId);
  const decision = present(before.decision, 'the decision behind a choice');
  const findings = decision.findings.map((one) => (awaitsChoiceOf(member, one) ? { ...one, remedy } : one));
  const choices = [...before.choices, { member, remedy, bySilence }];
  desk.cases.put(caseId, { ...before, decision: { ...decision, findings }, choices });
  if (openChoices(findings).size === 0) desk.choiceLapses.delete(caseId);
}
