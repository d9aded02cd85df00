import type { DomainEvent } from '#lib/contracts';

const MOST_WAITING = 32_768;

/**
 * Holds trades back, and hands them over product by product. Each product has a state of its own, and fetching another
 * from memory for every trade costs more than judging it. No result changes, as all that reaches across products keeps
 * its place: a self-match, which may join its member's alert of the day, and every event that is not a trade.
 */
export class Backlog {
  private readonly waiting = new Map<string, DomainEvent[]>();
  private size = 0;

  constructor(
    private readonly deliver: (event: DomainEvent) => void,
    private readonly mayHoldBack: boolean,
  ) {}

  add(event: DomainEvent): void {
    if (event.type !== 'TradeExecuted' || !this.mayHoldBack) {
      this.clear();
      this.deliver(event);
      return;
    }
    const { product } = event;
    const events = this.waiting.get(product);
    if (events) events.push(event);
    else this.waiting.set(product, [event]);
    if (++this.size === MOST_WAITING) this.clear();
    else if (event.buy.member === event.sell.member) this.handOver(product);
  }

  clear(): void {
    if (this.size > 0) for (const product of this.waiting.keys()) this.handOver(product);
  }

  private handOver(product: string): void {
    const events = this.waiting.get(product) ?? [];
    this.waiting.delete(product);
    this.size -= events.length;
    for (const event of events) this.deliver(event);
  }
}
