import type { EventOf, RequestEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { addSeconds, epochSeconds, type Instant, SECONDS_PER_DAY } from '#lib/values';
import type { Memory, Window } from '../memory/memory.js';

const MAX_PER_MINUTE = 100;

export type CrossRequest = Omit<RequestEvidence, 'window'>;

const minuteOf = (at: Instant): number => Math.floor(epochSeconds(at) / 60);

/**
 * Requests by instrument, member and minute. They are kept for a day and not just for their life, because that is
 * measured to the later order, which may wait long for its trade: in a closing auction, say.
 */
export class CrossRequests {
  private readonly byMinute: Window<CrossRequest[]>;
  private readonly traded: Window<number>;

  constructor(private readonly memory: Memory) {
    this.byMinute = memory.window('cross-requests');
    this.traded = memory.window('cross-requests-traded');
  }

  get isEmpty(): boolean {
    return this.byMinute.isEmpty;
  }

  add({
    requestId,
    at,
    member,
    trader,
    instrument,
    quantity,
    counterparty,
  }: EventOf<'CrossRequested'>): void {
    const key = keyOf(instrument, member, minuteOf(at));
    const request = { requestId, at, member, trader, instrument, quantity, counterparty };
    const requests = [...(this.byMinute.get(key) ?? []), request];
    if (requests.length > MAX_PER_MINUTE) this.memory.forgetEarly('cross-requests', 1);
    this.byMinute.set(key, requests.slice(-MAX_PER_MINUTE), addSeconds(at, SECONDS_PER_DAY));
  }

  noteTraded({ member, requestId, at, traded = 0 }: CrossRequest, quantity: number): void {
    this.traded.set(keyOf(member, requestId, at), traded + quantity, addSeconds(at, 2 * SECONDS_PER_DAY));
  }

  /** Those that the members made in the `seconds` up to `to`, both ends included, oldest first. */
  before(to: Instant, seconds: number, instrument: string, members: readonly string[]): CrossRequest[] {
    if (this.byMinute.isEmpty) return [];
    const from = addSeconds(to, -seconds);
    const found: CrossRequest[] = [];
    for (let minute = minuteOf(from), last = minuteOf(to); minute <= last; minute++) {
      for (const member of members)
        found.push(...(this.byMinute.get(keyOf(instrument, member, minute)) ?? []));
    }
    return found
      .filter(({ at }) => at >= from && at <= to)
      .map((request) => ({
        ...request,
        traded: this.traded.get(keyOf(request.member, request.requestId, request.at)),
      }))
      .sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at));
  }
}
