import { z } from 'zod';
import { id } from '#lib/contracts';
import { Listing } from '#lib/database';
import { listRoute, Tokens } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { alerts } from './alerts.read-model.js';

/** Whoever signs in through an identity provider is known only once an alert has been theirs. */
export const listAssignees = listRoute({
  name: 'Assignees.list',
  path: 'GET /v1/assignees',
  roles: INVESTIGATORS,
  summary: 'Analysts and supervisors who hold a token or an alert, and the caller',
  item: z.object({ name: id }),
  async read({ query, caller }, { database }) {
    const holders = (await new Tokens(database).list()).filter(
      ({ role, revokedAt, expiresAt }) =>
        INVESTIGATORS.some((one) => one === role) && !revokedAt && (!expiresAt || expiresAt > new Date()),
    );
    const owners = await database.query<{ name: string }>(
      `SELECT DISTINCT assignee AS name FROM ${alerts.table} WHERE assignee IS NOT NULL`,
    );
    const names = new Set([caller, ...holders, ...owners].map(({ name }) => name));
    return Listing.of(
      query,
      [...names].sort().map((name) => ({ name })),
    );
  },
});
