import type { State, Table } from '#lib/kernel';
import { afterDay, type Memory, type Window } from '../memory/memory.js';
import type { AlertFile } from './alert-file.js';
import { eventFor, type Found, type Growing, grownBy, type Report, subjectKeyOf } from './growth.js';

/** Turns one stream's related findings into one alert. */
export class GrowingAlerts {
  private readonly bySubject: Window<Growing> & { sweep(): void };
  private readonly counter: Table<number>;

  constructor(
    private readonly stream: string,
    state: State,
    memory: Memory,
  ) {
    this.bySubject = memory.recordWindow('growing-alerts');
    this.counter = state.table('alert-counter');
  }

  eventFor(report: Report): Found {
    const earlier = this.bySubject.get(subjectKeyOf({ ...report, subject: report.finding.subject }));
    return eventFor(report, this.stream, earlier, () => `${this.stream}-A${this.count + 1}`);
  }

  evolve(event: Found): void {
    const key = subjectKeyOf(event);
    this.bySubject.set(key, grownBy(event, this.bySubject.get(key)), afterDay(event.tradingDay ?? ''));
    if (event.type === 'AlertRaised') this.counter.set('', this.count + 1);
  }

  forgetLapsed(): void {
    this.bySubject.sweep();
  }

  /** A later finding must not vanish into an alert that nobody looks at any more. */
  stopGrowing(alertId: string, { subjectKey, tradingDay }: AlertFile): void {
    const growing = this.bySubject.get(subjectKey);
    if (growing?.alertId !== alertId) return;
    this.bySubject.set(subjectKey, { ...growing, closed: true }, afterDay(tradingDay));
  }

  private get count(): number {
    return this.counter.get('') ?? 0;
  }
}
