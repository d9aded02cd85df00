import { useState } from 'react';
import type { Alert } from '../api/types';

interface Pointer {
  /** The alert under the cursor, then those below it, then those above. */
  trail: string[];
  /** Its version when the user took a step on it. */
  steppedAt?: number;
}

/** The ticks and the cursor of a list that changes under the user's hands. Both stay with their alerts. */
export function useSelection(alerts: Alert[]) {
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  const [{ trail, steppedAt }, setPointer] = useState<Pointer>({ trail: [] });
  const byId = new Map(alerts.map((alert) => [alert.alertId, alert]));
  const [pointed] = trail;
  const current = byId.get(pointed ?? '');
  const nearest = byId.get(trail.find((id) => byId.has(id)) ?? '');

  const pointAt = (alert: Alert | undefined): void => {
    const ids = [...byId.keys()];
    const place = alert ? ids.indexOf(alert.alertId) : -1;
    setPointer({ trail: place < 0 ? [] : [...ids.slice(place), ...ids.slice(0, place).reverse()] });
  };
  // Only the user's own step moves the cursor on to the next alert.
  if (steppedAt !== undefined && current?.version !== steppedAt) pointAt(nearest);

  const meant = ticked.size > 0 ? [...ticked] : trail.slice(0, 1);
  return {
    ticked,
    current,
    nearest,
    pointAt,
    targets: meant.flatMap((id) => byId.get(id) ?? []),
    gone: meant.filter((id) => !byId.has(id)),
    tick: (ids: Iterable<string>): void => setTicked(new Set(ids)),
    toggle: ({ alertId }: Alert): void => {
      const next = new Set(ticked);
      if (!next.delete(alertId)) next.add(alertId);
      setTicked(next);
    },
    forgetGone: (): void => {
      setTicked(new Set([...ticked].filter((id) => byId.has(id))));
      pointAt(current);
    },
    afterStep: (refused: string[]): void => {
      setTicked(new Set(refused));
      const wasStepped = current && meant.includes(current.alertId) && !refused.includes(current.alertId);
      if (wasStepped) setPointer({ trail, steppedAt: current.version });
    },
  };
}
