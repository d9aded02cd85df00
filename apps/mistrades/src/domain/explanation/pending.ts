import type { Shelves, State } from '#lib/kernel';
import type { Instant } from '#lib/values';
import { hasParty, tradesOf } from '../judging/scope.js';
import { possibleTakeovers } from '../judging/takeovers.js';
import { casesIn, finalDispositions, type MistradeCase } from '../records/cases.js';
import { Desk } from '../records/desk.js';
import { Trades } from '../records/trades.js';

type StateOf = (product: string) => State;

const withDesks = (stateOf: StateOf, shelves: Shelves, caseIds: readonly string[]): [Desk, MistradeCase][] =>
  casesIn(shelves)
    .getMany(caseIds)
    .filter((mistradeCase) => mistradeCase !== undefined)
    .map((mistradeCase) => [
      new Desk(mistradeCase.product, stateOf(mistradeCase.product), shelves),
      mistradeCase,
    ]);

export interface TradeInCase {
  tradeId: string;
  caseId: string;
  state: 'in-case' | 'adjusted';
}

/** Those of the trades that a case has adjusted, or that one of the open cases holds. */
export function tradesInCases(
  stateOf: StateOf,
  shelves: Shelves,
  asked: { tradeIds: string[]; reader: string | undefined; openCaseIds: string[] },
): TradeInCase[] {
  const { reader } = asked;
  const holders = new Map(
    withDesks(stateOf, shelves, asked.openCaseIds)
      .filter(([, mistradeCase]) => !finalDispositions(mistradeCase))
      .flatMap(([desk, mistradeCase]) =>
        tradesOf(desk, mistradeCase).all.map(({ trade }) => [trade.tradeId, mistradeCase.caseId] as const),
      ),
  );
  return new Trades(shelves)
    .withIds(asked.tradeIds)
    .filter(({ trade }) => reader === undefined || hasParty(trade, reader))
    .flatMap(({ trade: { tradeId }, adjustedIn }) => {
      const caseId = adjustedIn ?? holders.get(tradeId);
      return caseId === undefined
        ? []
        : { tradeId, caseId, state: adjustedIn === undefined ? 'in-case' : 'adjusted' };
    });
}

/** The other legs whose owners can ask for a takeover now. */
export function openTakeovers(stateOf: StateOf, shelves: Shelves, caseIds: readonly string[], now: Instant) {
  return withDesks(stateOf, shelves, caseIds).flatMap(([desk, mistradeCase]) => {
    const { caseId, decision, refusedTakeovers = [] } = mistradeCase;
    if (!decision || decision.takeoverUntil < now) return [];
    return possibleTakeovers(desk, mistradeCase, decision.findings)
      .filter(({ member }) => !refusedTakeovers.some((refused) => refused.member === member))
      .map(({ member, quantity, otherLeg: { trade } }) => {
        const { tradeId, instrument, price } = trade;
        return { caseId, member, tradeId, instrument, price, quantity, until: decision.takeoverUntil };
      });
  });
}
