import { api, ONCE, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { InstrumentLink, MemberLink, OrderLink, TradeLink } from '../shell/links';
import { useSession, useToday } from '../shell/session';
import { InstrumentFilter, MemberFilter, ProductFilter, TextFilter } from '../ui/filters';
import { Download } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, words } from '../ui/text';
import { periodOf, Time } from '../ui/time';

const ROWS = 50;

const EVENTS: Record<string, string | undefined> = {
  NEWO: 'New order',
  REME: 'Changed',
  REMA: 'Reduced',
  TRIG: 'Triggered',
  CHMO: 'Activated',
  CAME: 'Cancelled',
  CAMO: 'Cancelled by the venue',
  EXPI: 'Expired',
  REMO: 'Refused',
  PARF: 'Partly filled',
  FILL: 'Filled',
  XREQ: 'Cross request',
  PHAS: 'Phase',
  TREV: 'Trade reversed',
  TREP: 'Trade replaced',
  REJC: 'Request refused',
};

const SIDES: Record<string, string | undefined> = { BUYI: 'Buy', SELL: 'Sell' };

function noteOn({ event, phase = '', tradeId, about }: Item<'/v1/order-records'>) {
  if (tradeId !== undefined) return <TradeLink id={tradeId} />;
  if (event === 'PHAS') return words(phase);
  return event?.startsWith('RE') && <span title={about.reason}>{about.reason}</span>;
}

/** It opens at the latest day on which anything happened, which a weekend or an import makes another than today. */
export function OrderRecordsPage() {
  const today = useToday();
  const latest = api.useQuery('get', '/v1/order-to-trade-ratios', { params: { query: { limit: 1 } } }, ONCE);
  return <Loaded query={latest}>{({ items }) => <OrderRecords usualDay={items[0]?.day ?? today} />}</Loaded>;
}

function OrderRecords({ usualDay }: { usualDay: string }) {
  const { zone } = useSession();
  const [{ member, trader, owner, product, instrument, firstDay = usualDay, lastDay = firstDay, cursor }] =
    useFilters();
  const filter = { member, trader, owner, product, instrument, ...periodOf(zone, firstDay, lastDay) };
  const gaps = api.useQuery('get', '/v1/order-records/gaps', { params: { query: filter } }, ONCE);
  return (
    <>
      <div className="filters" role="search">
        <MemberFilter />
        <TextFilter name="trader" label="Trader" />
        <TextFilter name="owner" label="Owner" />
        <ProductFilter />
        <InstrumentFilter />
        <TextFilter name="firstDay" label="First day" type="date" initial={usualDay} />
        <TextFilter name="lastDay" label="Last day" type="date" initial={firstDay} />
        <span className="gap" />
        <Download
          address={withQuery('/v1/order-records', { ...filter, format: 'csv' })}
          name="order-records.csv"
        >
          CSV in 51 fields
        </Download>
      </div>
      <Panel
        title={
          gaps.data
            ? `What could not be filled in these ${counted(gaps.data.records, 'record')}`
            : 'What could not be filled'
        }
        tools={
          <Download
            address={withQuery('/v1/order-records/gaps', { ...filter, format: 'csv' })}
            name="unfilled-fields.csv"
          >
            CSV of this list
          </Download>
        }
      >
        <Loaded query={gaps}>
          {({ unfilled }) => (
            <div className="low">
              <Table
                label="Unfilled fields"
                rows={unfilled}
                empty="Nothing is missing."
                columns={[
                  { title: 'Field', cell: ({ field, name }) => `${field} ${name}` },
                  { title: 'Records', figure: ({ records }) => records },
                  { title: 'Why', kind: 'prose', cell: ({ why }) => why },
                ]}
              />
            </div>
          )}
        </Loaded>
      </Panel>
      <ListPanel
        title="Order records after Regulation (EU) 2017/580, oldest first"
        label="Order records"
        query={api.useQuery(
          'get',
          '/v1/order-records',
          { params: { query: { ...filter, cursor, limit: ROWS } } },
          ONCE,
        )}
        empty="No record fits these filters."
        columns={[
          { title: 'Time', cell: ({ at }) => at && <Time at={at} millis /> },
          {
            title: 'Event',
            cell: ({ event = '' }) => (
              <>
                <code>{event}</code> {EVENTS[event]}
              </>
            ),
          },
          { title: 'Member', cell: ({ about }) => <MemberLink id={about.member} /> },
          { title: 'Executed by', cell: ({ executor }) => executor },
          { title: 'Client', cell: ({ client }) => client },
          { title: 'Instrument', cell: ({ orderBook }) => <InstrumentLink id={orderBook} /> },
          {
            title: 'Order',
            cell: ({ orderId, event, about, at }) =>
              ['REMO', 'REJC', 'XREQ'].includes(event ?? '') ? (
                orderId
              ) : (
                <OrderLink id={orderId} member={about.member} at={at} />
              ),
          },
          { title: 'Side', cell: ({ side = '' }) => SIDES[side] },
          { title: 'Quantity', figure: ({ tradedQuantity, quantity }) => tradedQuantity ?? quantity },
          { title: 'Price', figure: ({ tradePrice, limitPrice }) => tradePrice ?? limitPrice },
          { title: 'Note', kind: 'wide', cell: noteOn },
        ]}
      />
    </>
  );
}
