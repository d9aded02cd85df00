import { hash } from 'node:crypto';
import type { Command } from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { AnyRules, CommandIdentity, Decision, Machine, TimedCommand } from './machine.js';
import { Refusal } from './refusal.js';

export interface Acceptance {
  at: Instant;
  result?: object;
  /** The command had been accepted before, and this is its first answer. */
  repeated?: true;
}

export type Answer = Acceptance | Refusal;

/** What is remembered under a command's id. One that is `waiting` only proves when the command first came. */
export interface Receipt {
  fingerprint: string;
  answer: Acceptance & { waiting?: true };
}

export interface Receipts {
  get(key: string): Receipt | undefined;
  set(key: string, receipt: Receipt): unknown;
}

/** Leaves room in a Postgres index entry, which holds 2,704 bytes. */
const LONGEST_PLAIN_KEY = 400;

/** Joins ids into a key. No id can hold a control character, so two different lists never give the same key. */
export function keyOf(...parts: (string | number)[]): string {
  const key = parts.join('\u001f');
  return key.length <= LONGEST_PLAIN_KEY ? key : `\u001e${hash('sha256', key, 'base64url')}`;
}

const NEEDS_ESCAPING = /[^ !#-[\]-~]/;

/** By the number of fields, the last ones sorted: nearly every command has the shape of one before it. */
const shapes: { names: string[]; sorted: { name: string; label: string }[] }[] = [];

function sortedFields(names: string[]): { name: string; label: string }[] {
  const known = shapes[names.length];
  if (known?.names.every((name, index) => name === names[index])) return known.sorted;
  const sorted = names.toSorted().map((name) => ({ name, label: `${JSON.stringify(name)}:` }));
  shapes[names.length] = { names, sorted };
  return sorted;
}

/** Stored, so it must not depend on the order in which a release happens to list a command's fields. */
function canonical(value: unknown, leftOut?: string): string {
  if (typeof value === 'string') return NEEDS_ESCAPING.test(value) ? JSON.stringify(value) : `"${value}"`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => canonical(item)).join()}]`;
  let fields = '';
  for (const { name, label } of sortedFields(Object.keys(value))) {
    const field = (value as Record<string, unknown>)[name];
    if (field !== undefined && name !== leftOut) fields += `${fields && ','}${label}${canonical(field)}`;
  }
  return `{${fields}}`;
}

/** A command's id, with a fingerprint of its content. */
export type Fingerprinted = CommandIdentity & { fingerprint: string };

/** Nothing for a command that is harmless to repeat. */
export function fingerprinted(
  rules: Pick<AnyRules, 'identify'>,
  command: Command,
): Fingerprinted | undefined {
  const identity = rules.identify(command);
  if (!identity) return undefined;
  const { key, label, replaceable } = identity;
  const fingerprint = hash('sha256', canonical(command, 'at'), 'base64url').slice(0, 22);
  return { key, label, replaceable, fingerprint };
}

/**
 * Decides a command at most once. A retry gets the first answer, and the same id with other content is refused.
 * A refusal leaves the id free. If the service was merely behind, the retry is told when the command first came.
 */
export function decideOnce(
  command: TimedCommand,
  identity: Fingerprinted | undefined,
  receipts: Receipts,
  machine: Pick<Machine, 'decide' | 'isUndone'>,
): Pick<Decision, 'events' | 'refusals'> & { answer: Answer } {
  const receipt = identity && receipts.get(identity.key);
  const isSame = receipt && receipt.fingerprint === identity.fingerprint;
  const isTaken = receipt && !receipt.answer.waiting;
  const isRetry =
    isTaken && isSame && !(identity.replaceable && machine.isUndone?.(command, receipt.answer.result));
  if (isRetry) return { answer: { ...receipt.answer, repeated: true }, events: [] };
  if (isTaken && !identity.replaceable) {
    const message = `${identity.label} was already used for a different command.`;
    return { answer: new Refusal('id-reused', message, 'conflict'), events: [] };
  }

  const decision = machine.decide(
    isSame && !isTaken ? { ...command, firstReceivedAt: receipt.answer.at } : command,
  );
  const isRefused = decision instanceof Refusal;
  if (isRefused && (decision.kind !== 'not-seen-yet' || isSame || isTaken))
    return { answer: decision, events: [] };
  const { at } = command;
  const answer = isRefused ? { at, waiting: true as const } : { at, result: decision.result };
  if (identity) receipts.set(identity.key, { fingerprint: identity.fingerprint, answer });
  if (isRefused) return { answer: decision, events: [] };
  for (const key of decision.claims ?? []) receipts.set(key, { fingerprint: '', answer: { at } });
  return { answer, events: decision.events, refusals: decision.refusals };
}
