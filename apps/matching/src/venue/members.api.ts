import { id, member } from '#lib/contracts';
import { Listing } from '#lib/database';
import { EVERYONE, listRoute } from '#lib/service-kit';
import { membersIn } from '../domain/index.js';

export const listMembers = listRoute({
  name: 'Members.list',
  path: 'GET /v1/members',
  roles: EVERYONE,
  summary: "The venue's members as they stand now. A member gets only itself",
  item: member.omit({ changes: true }),
  filters: { member: id.optional() },
  async read({ query, reader }, platform) {
    const all = await platform
      .processor('matching')
      .inspect((machine) => membersIn(machine, platform.clock.now()));
    const wanted = all.filter((one) => one.id === (query.member ?? one.id));
    return Listing.of(
      query,
      wanted.map(({ changes, ...one }) => (reader === undefined ? one : { id: one.id })),
    );
  },
});
