import { api, withQuery } from '../api/client';
import type { Trade } from '../api/types';
import { StartCase } from '../mistrades/applications';
import { InCase, useTradesInCases } from '../mistrades/trades-in-cases';
import { useFilters } from '../shell/address';
import { CaseLink, InstrumentLink, MemberAndTrader, TradeLink } from '../shell/links';
import { useMember, useRole } from '../shell/session';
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
import { ReportTrade } from './report-trade';

const KINDS: Trade['kind'][] = ['regular', 'reversal', 'replacement'];

export function TradesPage() {
  const [{ product, instrument, member, trader, owner, kind, caseId, cursor }] = useFilters();
  const own = useMember();
  const isOperator = useRole('operator');
  const period = usePeriod();
  const filter = {
    ...period,
    product,
    instrument,
    member,
    trader,
    owner,
    caseId,
    kind: kind as Trade['kind'] | undefined,
  };
  const trades = api.useQuery('get', '/v1/trades', { params: { query: { ...filter, cursor } } });
  const inCases = useTradesInCases(trades.data?.items ?? []);
  const party = (side: Trade['buy']) => side && <MemberAndTrader member={side.member} trader={side.trader} />;
  const tools = (
    <div className="row">
      {' '}
      <Download address={withQuery('/v1/trades', { ...filter, format: 'csv' })} name="trades.csv">
        CSV
      </Download>
      {!kind && !caseId && !trader && !owner && (
        <Download
          address={withQuery('/v1/trade-capture-reports', { product, instrument, member, ...period })}
          name="trades.fix"
        >
          FIX
        </Download>
      )}
      {!trader && !owner && (
        <Download
          address={withQuery('/v1/clearing-contracts', { ...filter, format: 'csv' })}
          name="clearing-contracts.csv"
        >
          Clearing contracts
        </Download>
      )}
      {isOperator && <ReportTrade />}
    </div>
  );
  return (
    <>
      <div className="filters" role="search">
        <ProductFilter />
        <InstrumentFilter />
        <MemberFilter />
        <TextFilter name="trader" label="Trader" />
        <TextFilter name="owner" label="Owner" />
        <ChoiceFilter name="kind" label="Kind" values={KINDS} />
        <TextFilter name="caseId" label="Case" />
        <PeriodFilter />
      </div>
      <Panel title={own ? 'Your trades, newest first' : 'Trades, newest first'} tools={tools}>
        <Loaded query={trades}>
          {({ items, next }) => (
            <>
              <Table
                label="Trades"
                rows={items}
                keyOf={({ tradeId }) => tradeId}
                empty="No trade fits these filters."
                columns={[
                  { title: 'Time', cell: ({ at }) => <Time at={at} millis /> },
                  { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
                  { title: 'Instrument', cell: (trade) => <InstrumentLink id={trade.instrument} /> },
                  { title: 'Quantity', figure: ({ quantity }) => quantity },
                  { title: 'Price', figure: ({ price }) => price },
                  { title: 'Buyer', cell: ({ buy }) => party(buy) ?? '–' },
                  { title: 'Seller', cell: ({ sell }) => party(sell) ?? '–' },
                  {
                    title: 'Origin',
                    cell: (trade) =>
                      trade.kind === 'regular' ? (
                        words(trade.origin)
                      ) : (
                        <>
                          <Badge value={trade.kind} /> <CaseLink id={trade.caseId} />
                        </>
                      ),
                  },
                  {
                    title: 'Case',
                    kind: 'action',
                    cell: (trade) =>
                      inCases.has(trade.tradeId) ? (
                        <InCase {...inCases.get(trade.tradeId)} />
                      ) : (
                        own !== undefined && trade.kind === 'regular' && <StartCase tradeId={trade.tradeId} />
                      ),
                  },
                ]}
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </Panel>
    </>
  );
}
