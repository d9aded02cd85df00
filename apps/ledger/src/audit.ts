import type { Sql } from '#lib/database';

const CHECKS = [
  `SELECT format('debits and credits in %s differ by %s', currency, sum(debits - credits)) AS fault
   FROM ledger.daily_totals GROUP BY currency HAVING sum(debits - credits) <> 0`,

  `SELECT format('positions in %s sum to %s, not to zero', instrument, sum(long - short)) AS fault
   FROM ledger.positions GROUP BY instrument HAVING sum(long - short) <> 0`,

  // A takeover may reverse only some of a trade's contracts, and gives back their share. The trade may be sealed.
  `SELECT format('the reversal of %s gave %s back %s %s, which is not what the trade cost', original_trade_id, member, amount, currency) AS fault
   FROM (SELECT original_trade_id, member, currency, -sum(amount) AS amount, sum(quantity) AS quantity FROM ledger.fees
         WHERE kind = 'trading-reversal' GROUP BY 1, 2, 3) AS refund
   WHERE (
     EXISTS (SELECT FROM ledger.fees WHERE trade_id = refund.original_trade_id)
     OR NOT EXISTS (SELECT FROM sealed.files WHERE source = 'ledger.fees')
   ) AND (
     SELECT refund.quantity <= sum(fee.quantity) AND refund.amount * sum(fee.quantity) = sum(fee.amount) * refund.quantity
     FROM ledger.fees AS fee
     WHERE (fee.trade_id, fee.member, fee.currency) = (refund.original_trade_id, refund.member, refund.currency)) IS NOT TRUE`,
];

/** What must hold of the books whatever the journal says. Gives the first thing that does not. */
export async function auditLedger(sql: Sql): Promise<string | undefined> {
  for (const check of CHECKS) {
    const [row] = await sql.query<{ fault: string }>(`${check} LIMIT 1`);
    if (row) return row.fault;
  }
  return undefined;
}
