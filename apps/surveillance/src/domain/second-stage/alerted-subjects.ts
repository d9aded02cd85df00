import { type AlertOfDay, type Draft, type EventOf, productBehind } from '#lib/contracts';
import { keyOf, type State, type Table } from '#lib/kernel';
import type { Day } from '#lib/values';
import { largest } from './holders.js';
import { daysApart } from './product-history.js';

export const RECURRENCE_DAYS = 30;
const MOST_ALERTS = 60;
const MOST_SUBJECTS = 5000;

export type PastAlert = AlertOfDay & { tradingDay: Day; product: string };

const keyOfSubject = ({ detector, subject }: AlertOfDay): string => keyOf(detector, ...subject);

/** The first stage's alerts of closed days by their subject, across products. It lies in the venue-wide state. */
export class AlertedSubjects {
  private readonly subjects: Table<{ turn: number; alerts: PastAlert[] }>;
  private readonly turns: Table<number>;

  constructor(state: State) {
    this.subjects = state.table('alerted-subjects');
    this.turns = state.table('alerted-subjects-turn');
  }

  /** Oldest first. */
  like(alert: AlertOfDay): PastAlert[] {
    return this.subjects.get(keyOfSubject(alert))?.alerts ?? [];
  }

  evolve({ alerts, tradingDay, product }: Draft<EventOf<'DaySummarised'>>): void {
    if (alerts.length === 0) return;
    const turn = (this.turns.get('') ?? 0) + 1;
    this.turns.set('', turn);
    for (const alert of alerts) {
      const known = this.like(alert).filter(
        (one) => one.alertId !== alert.alertId && daysApart(one.tradingDay, tradingDay) < RECURRENCE_DAYS,
      );
      const all = [...known, { ...alert, tradingDay, product: productBehind(product) }];
      const placeOf = (one: PastAlert): string => keyOf(one.tradingDay, one.alertId);
      all.sort((one, other) => (placeOf(one) < placeOf(other) ? -1 : 1));
      // A subject that is alerted in many products a day loses a day's weakest first, and so keeps its days.
      const spare = all
        .filter((one, index) => all[index + 1]?.tradingDay === one.tradingDay)
        .sort((one, other) => one.score - other.score);
      this.subjects.set(keyOfSubject(alert), {
        turn,
        alerts: all.length > MOST_ALERTS ? all.filter((one) => one !== (spare[0] ?? all[0])) : all,
      });
    }
    if (this.subjects.size <= MOST_SUBJECTS) return;
    const entries = Array.from(
      this.subjects.entries(),
      ([key, one]): [string, { key: string; turn: number }] => [key, { key, turn: one.turn }],
    );
    for (const { key } of largest(entries, (one) => -one.turn, MOST_SUBJECTS / 10)) this.subjects.delete(key);
  }
}
