const SEPARATOR = String.raw`E'\x1f'`;
const part = (place: number): string => `split_part(receipt.key, ${SEPARATOR}, ${place})`;

const ORDER_IS_HOT = `EXISTS (
  SELECT FROM matching.orders WHERE (order_id, member, occurrence) = (${part(3)}, ${part(2)}, ''))`;

/**
 * Which ids are still known once their command is sealed; the keys are those of `identify`. An order's is, while the
 * order is in Postgres, and so are its changes, unless they were of an earlier order with that id. A sealed trade's
 * id is looked up in the files.
 */
export const KEEPS_RECEIPT = `CASE ${part(1)}
  WHEN 'order' THEN ${ORDER_IS_HOT}
  WHEN 'change' THEN ${ORDER_IS_HOT} AND EXISTS (
    SELECT FROM matching.receipts AS placed WHERE placed.key = concat_ws(${SEPARATOR}, 'order', ${part(2)}, ${part(3)})
      AND coalesce(placed.position, 0) <= coalesce(receipt.position, 0))
  WHEN 'trade' THEN EXISTS (SELECT FROM matching.trades WHERE trade_id = ${part(2)})
  WHEN 'request' THEN false
  ELSE true END`;
