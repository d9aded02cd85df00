import type { ServiceName } from '#lib/contracts';
import { Unavailable } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import type { Settings } from '../settings.js';

/** The back office listens on loopback, and serves only requests with the secret that it was started with. */
export const SECRET_HEADER = 'fairtape-secret';
export const CALLER_HEADER = 'fairtape-caller';
/** The back office's answer for a route that reads the writer's memory. */
export const MISDIRECTED = 421;

export interface Briefing {
  type: 'start';
  services: ServiceName[];
  settings: Settings;
  secret: string;
}

export interface Call {
  id: number;
  errand: string;
  input: unknown;
}

/** Classes do not survive the way between processes, so refusals and errors are taken apart. */
export type Outcome =
  { result: unknown; refusalsAt: number[] } | { failure: string; code: Unavailable['code'] | undefined };

export type ToBackOffice = Briefing | { type: 'outcome'; id: number; outcome: Outcome } | { type: 'stop' };

export type FromBackOffice =
  | { type: 'listening'; port: number }
  | ({ type: 'call' | 'job-began' } & Call)
  | { type: 'job-ended'; id: number };

export async function outcomeOf(work: () => Promise<unknown>): Promise<Outcome> {
  try {
    const result = await work();
    const items: unknown[] = Array.isArray(result) ? result : [];
    return { result, refusalsAt: items.flatMap((item, index) => (item instanceof Refusal ? index : [])) };
  } catch (error) {
    return { failure: (error as Error).message, code: error instanceof Unavailable ? error.code : undefined };
  }
}

export function resultOf(outcome: Outcome): unknown {
  if ('failure' in outcome)
    throw outcome.code ? new Unavailable(outcome.code, outcome.failure) : new Error(outcome.failure);
  for (const index of outcome.refusalsAt) {
    const items = outcome.result as unknown[];
    const { code, message, kind } = items[index] as Refusal;
    items[index] = new Refusal(code, message, kind);
  }
  return outcome.result;
}
