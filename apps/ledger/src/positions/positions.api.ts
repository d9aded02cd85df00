import { z } from 'zod';
import { account, decimalText, id } from '#lib/contracts';
import { EVERYONE, tableRoute } from '#lib/service-kit';
import { grossPosition } from '../domain/index.js';
import { positions, UNSTATED } from './positions.read-model.js';

const position = z.object({
  member: id,
  account: z.string(),
  instrument: id,
  long: decimalText.describe('A string, because a sum of quantities may be too large for a JSON number.'),
  short: decimalText,
  net: decimalText,
});

export const listPositions = tableRoute({
  name: 'Positions.list',
  path: 'GET /v1/positions',
  roles: EVERYONE,
  summary: 'Positions by member, account and instrument',
  item: position,
  filters: {
    member: id.optional(),
    account: z.enum([...account.options, UNSTATED]).optional(),
    instrument: id.optional(),
  },
  table: positions,
  view(row) {
    const { long, short, net } = grossPosition({ long: BigInt(row.long), short: BigInt(row.short) });
    return { ...row, long: String(long), short: String(short), net: String(net) };
  },
});
