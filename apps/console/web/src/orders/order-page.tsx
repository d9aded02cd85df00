import { addNanos, parseInstant } from '#lib/values';
import { api, SELDOM } from '../api/client';
import { OpenCase } from '../mistrades/open-case';
import { ReplayLink } from '../replay/replay-link';
import { useFilters } from '../shell/address';
import { InstrumentLink, knownTrader, MemberLink, TradeLink } from '../shell/links';
import { useMember, useRole } from '../shell/session';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { Time } from '../ui/time';

export function OrderPage() {
  const [{ id: orderId = '', member, at }] = useFilters();
  const instant = at && parseInstant(at);
  const query = { orderId, member, to: instant && addNanos(instant, 1n), limit: 1 };
  return (
    <Loaded query={api.useQuery('get', '/v1/orders', { params: { query } }, SELDOM)}>
      {({ items: [latest] }) => <Order orderId={orderId} member={member} occurrence={latest?.occurrence} />}
    </Loaded>
  );
}

function Order({ orderId, ...which }: { orderId: string; member?: string; occurrence?: string }) {
  const [{ cursor }] = useFilters();
  const isSupervisor = useRole('supervisor');
  const isStaff = useMember() === undefined;
  const path = { orderId };
  const order = api.useQuery('get', '/v1/orders/{orderId}', { params: { path, query: which } });
  const history = api.useQuery('get', '/v1/orders/{orderId}/history', {
    params: { path, query: { ...which, order: 'asc', cursor } },
  });
  // The order itself holds a stand-in.
  const isAccountUntold = history.data?.items.some(({ unknown }) => unknown?.includes('account'));
  return (
    <Loaded query={order}>
      {(found) => (
        <>
          <section className="panel" aria-label="Summary">
            <div className="panel-head">
              <Badge value={found.status} />
              <h2>
                {words(found.side)} {figure(found.quantity)} {found.instrument} at{' '}
                {found.price ? figure(found.price) : 'market'}
              </h2>
              {isStaff && (
                <ReplayLink
                  instrument={found.instrument}
                  member={found.member}
                  times={history.data?.items.map(({ at }) => at) ?? []}
                >
                  Replay the market
                </ReplayLink>
              )}
              {isSupervisor && found.filled > 0 && <OpenCase order={found} />}
            </div>
            <Facts
              facts={{
                Accepted: <Time at={found.at} millis />,
                Member: <MemberLink id={found.member} />,
                Trader: knownTrader(found.trader),
                Owner: found.owner,
                Account: history.data && !cursor && (isAccountUntold ? 'Not told' : words(found.account)),
                Instrument: <InstrumentLink id={found.instrument} />,
                Type: words(found.orderType),
                'Stop price': found.stopPrice && figure(found.stopPrice),
                Filled: figure(found.filled),
                Open: figure(found.remaining),
                'Cancelled because': found.reason && words(found.reason),
              }}
            />
          </section>
          <Panel title="History">
            <Loaded query={history}>
              {({ items, next }) => (
                <>
                  <Table
                    label="History"
                    rows={items}
                    columns={[
                      { title: 'Time', cell: ({ at }) => <Time at={at} millis /> },
                      {
                        title: 'Event',
                        kind: 'wide',
                        cell: ({ type, reason }) =>
                          words(type) + (reason ? ` (${words(reason).toLowerCase()})` : ''),
                      },
                      // A quote's history has both its sides.
                      { title: 'Side', cell: ({ side }) => side && words(side) },
                      { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
                      { title: 'Quantity', figure: ({ quantity }) => quantity },
                      { title: 'Price', figure: ({ price }) => price },
                    ]}
                  />
                  <Pager next={next} />
                </>
              )}
            </Loaded>
          </Panel>
        </>
      )}
    </Loaded>
  );
}
