import type { Trade } from '#lib/contracts';
import type { Shelves, State } from '#lib/kernel';
import { tradesOf } from '../judging/scope.js';
import { finalDispositions } from '../records/cases.js';
import { Desk } from '../records/desk.js';

/** Those of the cases that hold the trade: by name, as a stop's follow-on, or as a leg that was taken over. */
export function casesNaming(
  stateOf: (product: string) => State,
  shelves: Shelves,
  { product, tradeId }: Pick<Trade, 'product' | 'tradeId'>,
  caseIds: readonly string[],
): string[] {
  const desk = new Desk(product, stateOf(product), shelves);
  return desk.cases
    .getMany(caseIds)
    .filter((mistradeCase) => mistradeCase !== undefined)
    .filter((mistradeCase) => {
      const held =
        finalDispositions(mistradeCase) ?? tradesOf(desk, mistradeCase).all.map(({ trade }) => trade);
      return held.some((one) => one.tradeId === tradeId);
    })
    .map(({ caseId }) => caseId);
}
