import { Not } from 'typeorm';
import { adjustedTrade, id, remedy } from '#lib/contracts';
import { during } from '#lib/database';
import { AdmitStrangers, EVERYONE, listRoute, Problem, timeRange } from '#lib/service-kit';
import { adjustments } from './adjustments.read-model.js';
import { isPublic } from './publication.read-model.js';

/** Mistrade regulations 4.3. A takeover changes no price, and is not published. */
export const listCorrections = listRoute({
  name: 'Corrections.list',
  path: 'GET /v1/corrections',
  roles: EVERYONE,
  summary:
    'Annulled trades and corrected prices, without names; a venue can open them to callers with no token',
  item: adjustedTrade,
  filters: {
    product: id.optional(),
    instrument: id.optional(),
    remedy: remedy.optional(),
    ...timeRange,
  },
  decorators: [AdmitStrangers()],
  async read({ query, tokenHolder }, { database }) {
    if (!tokenHolder && !(await isPublic(database))) {
      throw new Problem(401, 'no-token', 'This venue shows its corrections only to callers with a token.');
    }
    const { product, instrument } = query;
    const filter = {
      product,
      instrument,
      remedy: query.remedy ?? Not('takeover' as const),
      at: during(query),
    };
    // Parsing drops every field that the schema does not name, and with them the members and the case's id.
    return adjustments.list(database, query, filter, (row) => adjustedTrade.parse(row));
  },
});
