import { type AdjustedTrade, adjustedTrade, type EventOf } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { adjustedTradeOf, type MembersSide, tradingSides } from '../domain/index.js';

export interface AdjustmentRow extends AdjustedTrade {
  /** Tells the parts of one trade apart. */
  contractsBefore: number;
  caseId: string;
  sides: MembersSide[];
  members: string[];
  reversalTradeId?: string;
  replacementTradeId?: string;
  stream?: string;
}

export const adjustments = new ReadModel<AdjustmentRow>(
  'mistrades.adjustments',
  {
    ...columnsOf(adjustedTrade),
    contractsBefore: 'bigint',
    caseId: 'text',
    sides: 'json',
    members: 'text[]',
    reversalTradeId: 'text',
    replacementTradeId: 'text',
    stream: 'text',
  },
  ['tradeId', 'contractsBefore'],
);

function rowOf(ordered: EventOf<'AdjustmentOrdered'>): AdjustmentRow {
  const sides = tradingSides(ordered).map(([side]) => side);
  return {
    ...adjustedTradeOf(ordered),
    contractsBefore: ordered.trade.part?.after ?? 0,
    caseId: ordered.caseId,
    sides,
    members: sides.map(({ member }) => member),
  };
}

export const projectAdjustments: Projection<'mistrades'> = (sql, events) => {
  adjustments.insert(sql, events.filter((event) => event.type === 'AdjustmentOrdered').map(rowOf));
  const confirmed = events.filter((event) => event.type === 'AdjustmentConfirmed');
  for (const kind of ['reversal', 'replacement']) {
    const entered = confirmed.filter((event) => event.kind === kind);
    if (entered.length === 0) continue;
    sql.write(
      `UPDATE mistrades.adjustments SET ${kind}_trade_id = entered.id
       FROM unnest($1::text[], $2::text[], $3::bigint[]) AS entered (original, id, after)
       WHERE (trade_id, contracts_before) = (entered.original, entered.after)`,
      [
        entered.map(({ originalTradeId }) => originalTradeId),
        entered.map(({ tradeId }) => tradeId),
        entered.map(({ part }) => part?.after ?? 0),
      ],
    );
  }
};
