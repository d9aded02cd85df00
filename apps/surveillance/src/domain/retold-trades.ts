import type { EventOf, TradeExecuted } from '#lib/contracts';
import type { Finding } from './detectors/detector.js';

// An upload that adds to a day retells the day's earlier trades among its own, so that detectors see the day whole.

export function asExecuted({ trade, corrected, lacks, ...envelope }: EventOf<'TradeRetold'>): TradeExecuted {
  const { source = 'files' } = trade.observed ?? {};
  const observed = {
    ...trade.observed,
    source,
    lacks,
    retold: corrected === 'now' ? ('corrected' as const) : ('unchanged' as const),
  };
  return { ...trade, ...envelope, type: 'TradeExecuted', observed };
}

/** What rests on unchanged trades of earlier uploads alone was reported with those. */
export const wasFoundBefore = ({ evidence: { trades = [] } }: Finding): boolean =>
  trades.length > 0 && trades.every(({ observed }) => observed?.retold === 'unchanged');
