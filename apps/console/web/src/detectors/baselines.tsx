import { api, SELDOM } from '../api/client';
import { useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { ListPanel } from '../ui/list-panel';
import { words } from '../ui/text';

/** What the detectors take to be usual. */
export function Baselines({ product }: { product: string }) {
  const [{ baselines }] = useFilters();
  return (
    <ListPanel
      title={`What is usual in ${product}, by day`}
      label="Baselines"
      cursor="baselines"
      query={api.useQuery(
        'get',
        '/v1/baselines',
        { params: { query: { product, cursor: baselines, limit: 15 } } },
        SELDOM,
      )}
      empty="There is none until a trading day has ended."
      columns={[
        {
          title: 'Party',
          kind: 'wide',
          cell: ({ kind, id }) => (kind === 'member' ? <MemberLink id={id} /> : `${words(kind)} ${id}`),
        },
        { title: 'Last active', cell: ({ tradingDay }) => tradingDay },
        { title: 'Active days', kind: 'figure', cell: ({ activeDays, days }) => `${activeDays} of ${days}` },
        { title: 'Mean volume', figure: ({ meanVolume }) => Math.round(meanVolume) },
        { title: 'Highest volume', figure: ({ highestVolume }) => highestVolume },
        { title: 'Mean orders', figure: ({ meanOrders }) => Math.round(meanOrders) },
        { title: 'Highest orders', figure: ({ highestOrders }) => highestOrders },
      ]}
    />
  );
}
