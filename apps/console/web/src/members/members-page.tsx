import { api, SELDOM, withQuery } from '../api/client';
import { useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { Download } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { words } from '../ui/text';

export function MembersPage() {
  const [{ cursor }] = useFilters();
  return (
    <ListPanel
      title="The venue's members"
      label="Members"
      tools={
        <Download address={withQuery('/v1/members', { format: 'csv', order: 'asc' })} name="members.csv">
          CSV
        </Download>
      }
      query={api.useQuery('get', '/v1/members', { params: { query: { cursor, order: 'asc' } } }, SELDOM)}
      empty="The venue has no members yet."
      columns={[
        { title: 'Member', cell: ({ id }) => <MemberLink id={id} /> },
        { title: 'Name', cell: ({ name }) => name },
        { title: 'LEI', cell: ({ lei }) => lei },
        {
          title: 'Clearing',
          cell: ({ clearing }) => clearing && words(clearing),
        },
        { title: 'Cleared by', kind: 'wide', cell: ({ clearedBy }) => <MemberLink id={clearedBy} /> },
      ]}
    />
  );
}
