import type { Shelves, State } from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import { tradesOf } from '../judging/scope.js';
import { casesIn, lacksTrades } from '../records/cases.js';
import { Desk } from '../records/desk.js';
import { Trades } from '../records/trades.js';

export function timesOfTradesIn(
  stateOf: (product: string) => State,
  shelves: Shelves,
  caseId: string,
): Instant[] {
  const found = present(casesIn(shelves).get(caseId), `case ${caseId}`);
  const desk = new Desk(found.product, stateOf(found.product), shelves);
  return tradesOf(desk, found).all.map(({ trade }) => trade.at);
}

/** A closed case outlives its trades, which go with their day once that is past retention. */
export function hasLostTrades(shelves: Shelves, caseId: string): boolean {
  const found = casesIn(shelves).get(caseId);
  return found !== undefined && lacksTrades(new Trades(shelves), found);
}
