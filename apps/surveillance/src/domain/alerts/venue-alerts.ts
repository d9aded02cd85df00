import { hash } from 'node:crypto';
import type { Evidence } from '#lib/contracts';
import { keyOf, type State, type Table } from '#lib/kernel';
import type { Day } from '#lib/values';
import { counted, scoreOf } from '../detectors/scoring.js';
import { VENUE_WIDE } from '../venue-wide.js';
import type { AlertFile } from './alert-file.js';
import { eventFor, type Found, type Growing, grownBy, type Report, subjectKeyOf } from './growth.js';

/** The subjects of so many trading days are remembered: those that last had a new alert. */
const DAYS_KEPT = 48;

interface Subject extends Growing {
  tradingDay: Day;
  products: string[];
  /** Of a conclusion: its evidence so far. */
  shown?: string[];
}

const keyOfShown = ({ instrument, marketSequence, ...one }: Evidence['trades' | 'orders'][number]): string =>
  keyOf(instrument, marketSequence, 'at' in one ? one.at : one.withdrawnAt);

/**
 * The alerts on the venue's own stream, which any product's machine adds to. An id comes from its subject and not from
 * a counter, so that it does not depend on the order in which the products' streams arrive.
 */
export class VenueAlerts {
  private readonly subjects: Table<Subject>;
  private readonly days: Table<Day[]>;
  /** By day: how often its subjects were forgotten. An old day that is imported later must not reuse an id. */
  private readonly lapses: Table<number>;

  constructor(state: State) {
    this.subjects = state.table('venue-alerts');
    this.days = state.table('venue-alert-days');
    this.lapses = state.table('venue-alert-lapses');
  }

  /** One low alert for a subject and day, whatever the product. */
  rollUp(report: Report, product: string): Found {
    const earlier = this.earlierThan(report);
    const event = this.eventFor(report, earlier, [product]);
    if (event.type === 'AlertExtended') {
      const products = new Set([...(earlier?.products ?? []), product]).size;
      const what = event.rule === 'cross-trade' ? 'self-matches' : `findings of ${event.rule}`;
      event.headline = `${event.members.join(' and ')}: ${event.findingCount ?? 0} ${what} that look incidental, in ${counted(products, 'product')}.`;
    }
    return event;
  }

  /** A conclusion may be drawn again as more days arrive. Only a higher score or new evidence is news. */
  conclude(report: Report, products: string[]): Found | undefined {
    const earlier = this.earlierThan(report);
    if (!earlier) return this.eventFor(report, earlier, products);
    const { finding } = report;
    const isNew = (one: Parameters<typeof keyOfShown>[0]): boolean =>
      !earlier.shown?.includes(keyOfShown(one));
    const [trades, orders] = [
      finding.evidence.trades?.filter(isNew) ?? [],
      finding.evidence.orders?.filter(isNew) ?? [],
    ];
    if (trades.length + orders.length === 0 && scoreOf(finding.factors) <= earlier.score) return undefined;
    if (earlier.closed) return this.eventFor(report, earlier, products);
    // An alert adds up its findings' stakes, and this one has been counted.
    return this.eventFor(
      { ...report, finding: { ...finding, stake: undefined, evidence: { trades, orders } } },
      earlier,
      products,
    );
  }

  evolve(event: Found): void {
    const { tradingDay = '', evidence } = event;
    const key = subjectKeyOf(event);
    const earlier = event.type === 'AlertExtended' ? this.subjects.get(key) : undefined;
    const products = [...new Set([...(earlier?.products ?? []), ...(event.products ?? [])])];
    const shown = event.isRollUp
      ? undefined
      : [...(earlier?.shown ?? []), ...[...evidence.trades, ...evidence.orders].map(keyOfShown)];
    this.subjects.set(key, { ...grownBy(event, earlier), tradingDay, products, shown });
    if (event.type === 'AlertRaised') this.keep(tradingDay);
  }

  stopGrowing(alertId: string, { subjectKey }: AlertFile): void {
    const subject = this.subjects.get(subjectKey);
    if (subject?.alertId === alertId) this.subjects.set(subjectKey, { ...subject, closed: true });
  }

  private earlierThan({ tradingDay, detector, finding: { subject } }: Report): Subject | undefined {
    return this.subjects.get(subjectKeyOf({ tradingDay, detector, subject }));
  }

  private eventFor(report: Report, earlier: Subject | undefined, products: string[]): Found {
    const { tradingDay, detector, finding } = report;
    const event = eventFor(report, VENUE_WIDE, earlier, () => {
      const name = JSON.stringify([detector, finding.subject, earlier?.alertId, this.lapses.get(tradingDay)]);
      return `VENUE-${tradingDay.replaceAll('-', '')}-${hash('sha256', name).slice(0, 12)}`;
    });
    event.eventId = `alerts:${event.alertId}:${event.type === 'AlertRaised' ? 1 : (event.findingCount ?? 0)}`;
    event.products = products;
    if (finding.isIncidental) event.isRollUp = true;
    return event;
  }

  private keep(day: Day): void {
    const before = this.days.get('') ?? [];
    if (before.at(-1) === day) return;
    const days = [...before.filter((one) => one !== day), day];
    const dropped = days.length > DAYS_KEPT ? days.shift() : undefined;
    this.days.set('', days);
    if (dropped === undefined) return;
    this.lapses.set(dropped, (this.lapses.get(dropped) ?? 0) + 1);
    for (const [key, { tradingDay }] of [...this.subjects.entries()])
      if (tradingDay === dropped) this.subjects.delete(key);
  }
}
