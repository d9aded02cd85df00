import { id, tradeIdInput } from '#lib/contracts';
import { EVERYONE, tableRoute } from '#lib/service-kit';
import { limitedTo } from '../domain/index.js';
import { suspect, suspects } from './suspects.read-model.js';

export const listSuspects = tableRoute({
  name: 'Suspects.list',
  path: 'GET /v1/suspected-mistrades',
  roles: EVERYONE,
  summary: 'Trades outside their range, with loss and deadline; a member sees those on which it lost',
  item: suspect,
  filters: {
    status: suspect.shape.status.optional(),
    member: id.optional().describe('Who lost.'),
    product: id.optional(),
    instrument: id.optional(),
    tradeId: tradeIdInput.optional(),
  },
  table: suspects,
  period: 'tradedAt',
  rankings: { loss: [{ by: 'row.loss', as: 'numeric' }] },
  view: ({ lateLimit, ...row }) => ({ ...row, ...limitedTo(row, lateLimit) }),
});
