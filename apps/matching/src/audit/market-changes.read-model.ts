import { type EventFrom, isSideStream, type Phase } from '#lib/contracts';
import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import type { Change } from '#lib/service-kit';
import type { Instant } from '#lib/values';
import { changes } from './definitions.read-model.js';

export interface PhaseRow {
  stream: string;
  sequence: number;
  at: Instant;
  phase: Phase;
}

/** So that a reader who starts in the middle of a stream knows its phase. */
export const phases = new ReadModel<PhaseRow>(
  'matching.phases',
  { stream: 'text', sequence: 'bigint', at: 'text', phase: 'text' },
  ['stream', 'sequence'],
);

export const projectMarketChanges: Projection<'matching'> = (sql, events) => {
  const newPhases: PhaseRow[] = [];
  const entries: Change[] = [];
  for (const event of events) {
    if (event.type === 'PhaseChanged')
      newPhases.push({ stream: event.product, sequence: event.sequence, at: event.at, phase: event.phase });
    const entry = changeBy(event);
    if (entry && !isSideStream(event.product))
      entries.push({
        changeId: event.eventId,
        at: event.at,
        action: 'changed',
        subject: event.product,
        ...entry,
      });
  }
  phases.insert(sql, newPhases);
  changes.insert(sql, entries);
};

/** What a schedule does is nobody's change. */
function changeBy(event: EventFrom<'matching'>): (Pick<Change, 'kind'> & Partial<Change>) | undefined {
  switch (event.type) {
    case 'PhaseChanged': {
      const { actor, previous, phase } = event;
      return actor === undefined
        ? undefined
        : { kind: 'phase', actor, before: { phase: previous }, after: { phase } };
    }
    case 'FastMarketChanged': {
      const { actor, active } = event;
      return { kind: 'fast-market', actor, before: { active: !active }, after: { active } };
    }
    case 'TradingHalted':
    case 'TradingResumed': {
      const { actor, reason, product, instrument: subject = product } = event;
      const halted = event.type === 'TradingHalted';
      return { kind: 'halt', subject, actor, reason, before: { halted: !halted }, after: { halted } };
    }
    default:
      return undefined;
  }
}
