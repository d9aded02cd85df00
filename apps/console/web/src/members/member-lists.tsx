import { ALERT_COLUMNS } from '../alerts/alert-columns';
import { VERDICT_COLUMNS } from '../alerts/verdicts-page';
import { api, type Search } from '../api/client';
import { CasesTable } from '../mistrades/lists';
import { Link, useFilters } from '../shell/address';
import { InstrumentLink, MemberLink, OrderLink, TradeLink } from '../shell/links';
import { ListPanel } from '../ui/list-panel';
import { Badge, Loaded, Panel } from '../ui/panel';
import { Pager } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';

const ROWS = 6;

/** These have no pages of their own here: each links to its whole list. */
const firstPage = <Query extends { data?: { items: unknown[] } }>(query: Query): Query => ({
  ...query,
  data: query.data && { items: query.data.items },
});

export function MemberLists({ member }: { member: string }) {
  const [{ cases }] = useFilters();
  const latest = { params: { query: { member, limit: ROWS } } };
  const all = (what: string, page: string, search: Search = {}) => (
    <Link page={page} search={{ member, ...search }}>
      All its {what}
    </Link>
  );
  return (
    <>
      <ListPanel
        title="Latest alerts"
        tools={all('alerts', 'alerts', { status: 'all' })}
        query={firstPage(api.useQuery('get', '/v1/alerts', latest))}
        columns={ALERT_COLUMNS}
      />
      <ListPanel
        title="Latest crosses"
        tools={all('crosses', 'verdicts')}
        query={firstPage(api.useQuery('get', '/v1/verdicts', latest))}
        columns={VERDICT_COLUMNS}
      />
      <div className="columns">
        <ListPanel
          title="Latest orders"
          tools={all('orders', 'orders')}
          query={firstPage(api.useQuery('get', '/v1/orders', latest))}
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} /> },
            { title: 'Order', cell: ({ orderId, at }) => <OrderLink id={orderId} member={member} at={at} /> },
            { title: 'Instrument', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
            { title: 'Side', cell: ({ side }) => words(side) },
            { title: 'Quantity', figure: ({ quantity }) => quantity },
            { title: 'Status', cell: ({ status }) => <Badge value={status} /> },
          ]}
        />
        <ListPanel
          title="Latest trades"
          tools={all('trades', 'trades')}
          query={firstPage(api.useQuery('get', '/v1/trades', latest))}
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} /> },
            { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
            { title: 'Instrument', cell: ({ instrument }) => <InstrumentLink id={instrument} /> },
            { title: 'Quantity', figure: ({ quantity }) => quantity },
            { title: 'Buyer', cell: ({ buy }) => <MemberLink id={buy?.member} /> },
            { title: 'Seller', cell: ({ sell }) => <MemberLink id={sell?.member} /> },
          ]}
        />
      </div>
      <Panel title="Mistrade cases, newest first">
        <Loaded
          query={api.useQuery('get', '/v1/mistrades', {
            params: { query: { member, limit: ROWS, cursor: cases } },
          })}
        >
          {({ items, next }) => (
            <>
              <CasesTable cases={items} empty="None." />
              <Pager next={next} name="cases" />
            </>
          )}
        </Loaded>
      </Panel>
    </>
  );
}
