import type { Shelves, State } from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import { tradesOf } from '../judging/scope.js';
import { casesIn } from '../records/cases.js';
import { Desk } from '../records/desk.js';

export function timesOfTradesIn(
  stateOf: (product: string) => State,
  shelves: Shelves,
  caseId: string,
): Instant[] {
  const found = present(casesIn(shelves).get(caseId), `case ${caseId}`);
  const desk = new Desk(found.product, stateOf(found.product), shelves);
  return tradesOf(desk, found).all.map(({ trade }) => trade.at);
}
