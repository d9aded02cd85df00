import {
  type CommandFor,
  type CommandOf,
  definitionAt,
  type History,
  type Member,
  type Product,
  type VenueDefinition,
} from '#lib/contracts';
import { type CommandIdentity, keyOf, type Machine, Refusal, type ShardRules } from '#lib/kernel';
import { type Instant, invariant } from '#lib/values';
import { type Depth, depthOf } from './depth.js';
import { Engine } from './engine.js';
import { admitImported } from './imports/admission.js';
import type { EngineState } from './state/engine-state.js';
import { SNAPSHOT_FORMAT } from './state/snapshot.js';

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
      return { key: keyOf('trade', command.tradeId), label: `Trade id "${command.tradeId}"` };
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
  create: (snapshot) => new Engine(snapshot),
};

function stateOf(machine: Machine): EngineState {
  invariant(machine instanceof Engine, "matching's machine is the engine");
  return machine.state;
}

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
  const productOf = (instrument = ''): string | undefined =>
    state.catalogue.instruments.get(instrument)?.product;
  return {
    instruments: instruments.map((id) => [id, productOf(id)]),
    orders: orderIds.map((id) => [id, productOf(state.orderOrQuote(member, id)?.instrument)]),
  };
}

export type { Depth };

export function depthIn(machine: Machine, instrument: string, levels: number): Depth | undefined {
  const state = stateOf(machine);
  const book = state.findBook(instrument);
  return book && depthOf(state, book, levels);
}

export function importRefusalIn(machine: Machine, command: CommandOf<'importTrade'>): Refusal | undefined {
  const admitted = admitImported(stateOf(machine), command);
  return admitted instanceof Refusal ? admitted : undefined;
}

export { looksGenerated } from './trades/terms.js';
export { Mirror, type MirroredDepth, type Observed } from './mirror/mirror.js';
export { ODDITIES, type Oddity } from './mirror/observation.js';
export type { ObservedTrade, RegisteredTrade } from './mirror/trade-register.js';
