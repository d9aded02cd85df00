import { api, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { InstrumentLink, MemberAndTrader, OrderLink } from '../shell/links';
import { useMember } from '../shell/session';
import {
  ChoiceFilter,
  InstrumentFilter,
  MemberFilter,
  PeriodFilter,
  ProductFilter,
  TextFilter,
  usePeriod,
} from '../ui/filters';
import { Download } from '../ui/form';
import { Badge, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';
import { OrderEntry, OrderSteps } from './order-entry';
import { Refusals } from './refusals';

const STATUSES: Item<'/v1/orders'>['status'][] = ['open', 'filled', 'cancelled'];

export function OrdersPage() {
  const [{ product, instrument, member, trader, owner, status, cursor }] = useFilters();
  const own = useMember();
  const filter = {
    ...usePeriod(),
    product,
    instrument,
    member,
    trader,
    owner,
    status: status as (typeof STATUSES)[number] | undefined,
  };
  const orders = api.useQuery('get', '/v1/orders', { params: { query: { ...filter, cursor, limit: 25 } } });
  return (
    <>
      <div className="filters" role="search">
        <ProductFilter />
        <InstrumentFilter />
        <MemberFilter />
        <TextFilter name="trader" label="Trader" />
        <TextFilter name="owner" label="Owner" />
        <ChoiceFilter name="status" label="Status" values={STATUSES} />
        <PeriodFilter />
        <span className="gap" />
        <Download address={withQuery('/v1/orders', { ...filter, format: 'csv' })} name="orders.csv">
          CSV
        </Download>
      </div>
      <Panel title="Orders and quotes, newest first" tools={own && <OrderEntry />}>
        <Loaded query={orders}>
          {({ items, next }) => (
            <>
              <Table
                label="Orders"
                rows={items}
                keyOf={(order) => JSON.stringify([order.at, order.member, order.orderId, order.side])}
                empty="No order fits these filters."
                columns={[
                  { title: 'Time', cell: ({ at }) => <Time at={at} millis /> },
                  {
                    title: 'Order',
                    cell: (order) => <OrderLink id={order.orderId} member={order.member} at={order.at} />,
                  },
                  {
                    title: 'Member',
                    cell: (order) => <MemberAndTrader member={order.member} trader={order.trader} />,
                  },
                  { title: 'Instrument', cell: (order) => <InstrumentLink id={order.instrument} /> },
                  { title: 'Type', cell: ({ side, orderType }) => `${words(side)}, ${orderType}` },
                  { title: 'Quantity', figure: ({ quantity }) => quantity },
                  { title: 'Price', figure: ({ price }) => price },
                  { title: 'Filled', figure: ({ filled }) => filled },
                  { title: 'Status', cell: (order) => <Badge value={order.status} /> },
                  own !== undefined && {
                    title: 'Steps',
                    kind: 'action',
                    cell: (order) => order.status === 'open' && <OrderSteps order={order} />,
                  },
                ]}
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </Panel>
      <Refusals of="orders" />
    </>
  );
}
