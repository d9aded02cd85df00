import {
  type CommandFor,
  definitionAt,
  type History,
  type Member,
  type OrderFact,
  type Product,
  type Source,
  type VenueDefinition,
} from '#lib/contracts';
import { type CommandIdentity, keyOf, type Machine, type Refusal, type ShardRules } from '#lib/kernel';
import { type Instant, invariant } from '#lib/values';
import { type Depth, depthOf } from './depth.js';
import { MatchingMachine } from './matching-machine.js';
import { productOf } from './mirror/facts.js';
import { depthOf as mirroredDepthOf } from './mirror/mirrored-book.js';
import { refusalsOf } from './observer/admission.js';
import type { Batch } from './observer/batch.js';
import type { ObserverState } from './observer/observer-state.js';
import { tradeKey } from './observer/observer.js';
import type { EngineState } from './state/engine-state.js';
import { SNAPSHOT_FORMAT } from './state/snapshot.js';
import { scheduledPhase } from './trading-day/schedule.js';

function identify(command: CommandFor<'matching'>): CommandIdentity | undefined {
  switch (command.type) {
    case 'placeOrder':
      return { key: keyOf('order', command.member, command.orderId), label: `Order id "${command.orderId}"` };
    case 'placeQuote':
      return { key: keyOf('order', command.member, command.quoteId), label: `Quote id "${command.quoteId}"` };
    case 'modifyOrder':
    case 'cancelOrder': {
      if (command.type === 'modifyOrder' && command.changeId !== undefined) {
        const { member, orderId, changeId } = command;
        return { key: keyOf('change', member, orderId, changeId), label: `Change id "${changeId}"` };
      }
      const key = keyOf('change', command.member, command.orderId);
      return { key, label: `Order id "${command.orderId}"`, replaceable: true };
    }
    case 'requestCross':
      return {
        key: keyOf('request', command.member, command.requestId),
        label: `Request id "${command.requestId}"`,
      };
    case 'reportTrade':
    case 'importTrade':
      return { key: tradeKey(command.tradeId), label: `Trade id "${command.tradeId}"` };
    case 'defineVenue':
      // So that a restart with an unchanged venue file does not undo what was changed through the API since.
      return command.source === undefined
        ? undefined
        : { key: keyOf('venue', command.source), label: 'The source', replaceable: true };
    default:
      return undefined;
  }
}

export const matchingRules: ShardRules<'matching'> = {
  name: 'matching',
  follows: { mistrades: ['AdjustmentOrdered', 'ConfirmationIssued', 'ModelInputsRelayed'] },
  identify,
  keepsRefused: ['placeOrder', 'placeQuote', 'modifyOrder', 'cancelOrder', 'requestCross'],
  snapshotFormat: SNAPSHOT_FORMAT,
  create: (snapshot) => new MatchingMachine(snapshot),
};

function observerOf(machine: Machine): ObserverState {
  invariant(machine instanceof MatchingMachine, "the machine is matching's");
  return machine.observer.state;
}

const stateOf = (machine: Machine): EngineState => observerOf(machine).listing;

/** With the terms in force, and the changes that lie ahead. */
export function venueIn(machine: Machine, now: Instant): VenueDefinition | undefined {
  const { settings, productHistories, instruments } = stateOf(machine).catalogue;
  return (
    settings && {
      ...settings,
      members: membersIn(machine, now),
      products: Array.from(productHistories.values(), (history) => definitionAt(history, now)),
      instruments: [...instruments.values()],
    }
  );
}

export const membersIn = (machine: Machine, now: Instant): Member[] =>
  Array.from(stateOf(machine).catalogue.memberHistories.values(), (history) => definitionAt(history, now));

export const productHistoryIn = (machine: Machine, product: string): History<Product> | undefined =>
  stateOf(machine).catalogue.productHistories.get(product);

export const memberHistoryIn = (machine: Machine, member: string): History<Member> | undefined =>
  stateOf(machine).catalogue.memberHistories.get(member);

export const timeZoneIn = (machine: Machine): string | undefined =>
  stateOf(machine).catalogue.settings?.timeZone;

/** The product of each of these instruments, and of each of a member's open orders, where the engine has it. */
export function productsIn(
  machine: Machine,
  instruments: string[],
  member: string,
  orderIds: string[],
): Record<'instruments' | 'orders', [id: string, product: string | undefined][]> {
  const state = stateOf(machine);
  const homeOf = (instrument = ''): string | undefined =>
    state.catalogue.instruments.get(instrument)?.product;
  return {
    instruments: instruments.map((id) => [id, homeOf(id)]),
    orders: orderIds.map((id) => [id, homeOf(state.orderOrQuote(member, id)?.instrument)]),
  };
}

export type { Depth };

export function depthIn(machine: Machine, instrument: string, levels: number): Depth | undefined {
  const state = stateOf(machine);
  const book = state.findBook(instrument);
  const mirrored = book && observerOf(machine).markets.get(book.market.product.id);
  if (!mirrored) return book && depthOf(state, book, levels);
  const observed = observerOf(machine).books.get(mirrored.product)?.get(instrument);
  const { bids, asks } = mirroredDepthOf(observed, levels);
  const direct = (side: typeof bids) => side.map((level) => ({ ...level, syntheticQuantity: 0 }));
  const status = { phase: mirrored.phase, halted: false, lastPrice: observed?.lastPrice };
  return { instrument, ...status, marketOrders: { buy: 0, sell: 0 }, bids: direct(bids), asks: direct(asks) };
}

export const refusalsIn = (machine: Machine, batch: Batch): (Refusal | undefined)[] =>
  refusalsOf(stateOf(machine), batch);

export const tradeChangesIn = (machine: Machine): number => observerOf(machine).changes;

export const venueSourcesIn = (machine: Machine): Source[] =>
  stateOf(machine).catalogue.settings?.sources ?? [];

/** That of the fact's product, or else the venue's first, which will then refuse the fact with its reason. */
export function sourceOfIn(machine: Machine, fact: OrderFact | undefined): string {
  const { catalogue } = stateOf(machine);
  const product = fact && catalogue.products.get(productOf(fact, catalogue) ?? '');
  return product?.observed?.source ?? venueSourcesIn(machine)[0]?.id ?? '(none)';
}

/** The sources that should be telling of a product now: by its schedule, or else by the last phase that was told. */
export function busySourcesIn(machine: Machine, now: Instant): Set<string> {
  const { catalogue, markets } = observerOf(machine);
  const busy = [...catalogue.products.values()].filter((product) => {
    if (!product.observed) return false;
    return (
      (product.schedule ? scheduledPhase(catalogue, product, now) : markets.get(product.id)?.phase) ===
      'trading'
    );
  });
  return new Set(busy.flatMap(({ observed }) => observed?.source ?? []));
}

export { looksGenerated } from './trades/terms.js';
export { Mirror, type Observed } from './mirror/mirror.js';
export type { MirroredDepth } from './mirror/mirrored-book.js';
export type { Batch, LookedUp, ToldFact } from './observer/batch.js';
export { isAmendment } from './mirror/amendments.js';
export { isOfAnotherRange, refusalOfKnown, type Standing, standingOf } from './observer/standing.js';
export { FEEDS, isFeed } from './observer/observer-state.js';
export { factOfTrade } from './observer/single-trades.js';
export {
  DAYS_TO_CANCEL,
  type ObservedTrade,
  type RegisteredTrade,
  TradeRegister,
  type TradeShelf,
} from './mirror/trade-register.js';
