import { api, SELDOM, withQuery } from '../api/client';
import { useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { Download } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { words } from '../ui/text';
import { LatestActivity } from './latest-activity';

export const MembersPage = () => (
  <div className="columns">
    <ListedMembers />
    <LatestActivity />
  </div>
);

function ListedMembers() {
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
        { title: 'Name', kind: 'wide', cell: ({ name }) => name },
        { title: 'LEI', cell: ({ lei }) => lei },
        {
          title: 'Clearing',
          cell: ({ clearing }) => clearing && words(clearing),
        },
        { title: 'Cleared by', cell: ({ clearedBy }) => <MemberLink id={clearedBy} /> },
      ]}
    />
  );
}
