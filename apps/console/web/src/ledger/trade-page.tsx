import { api } from '../api/client';
import type { Trade } from '../api/types';
import { RecordCall, StartCase } from '../mistrades/applications';
import { CaseLink, Link, TradeLink, useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { citation, figure, words } from '../ui/text';
import { Time } from '../ui/time';
import { ClearingChains } from './clearing-chains';
import { FeesTable } from './fees-table';

export function TradePage() {
  const [{ id: tradeId = '' }] = useFilters();
  const trade = api.useQuery('get', '/v1/trades/{tradeId}', { params: { path: { tradeId } } });
  const fees = api.useQuery('get', '/v1/fees', { params: { query: { tradeId, order: 'asc' } } });
  return (
    <Loaded query={trade}>
      {(found) => (
        <>
          <Summary trade={found} />
          <ClearingChains trade={found} />
          <Panel title="Fees">
            <Loaded query={fees}>
              {({ items }) => <FeesTable fees={items} empty="No fees are booked." />}
            </Loaded>
          </Panel>
        </>
      )}
    </Loaded>
  );
}

function Summary({ trade }: { trade: Trade }) {
  const { tradeId, originalTradeId, caseId } = trade;
  const { role } = useSession().caller;
  const assessed = api.useQuery('get', '/v1/assessments', { params: { query: { tradeId } } }).data?.items[0];
  const cases =
    api.useQuery('get', '/v1/mistrades', { params: { query: { tradeId, order: 'asc' } } }).data?.items ?? [];
  const party = (side: Trade['buy']) =>
    side && (
      <>
        {side.member}{' '}
        <span className="quiet">
          {[side.trader, side.account, side.orderId && `order ${side.orderId}`].filter(Boolean).join(', ')}
        </span>
      </>
    );
  return (
    <section className="panel" aria-label="Summary">
      <div className="panel-head">
        <Badge value={assessed?.reversedAt ? 'adjusted' : trade.kind} />
        <h2>
          {figure(trade.quantity)} {trade.instrument} at {figure(trade.price)}
        </h2>
        {(role === 'analyst' || role === 'supervisor') && (
          <Link page="alerts" search={{ tradeId, status: 'all' }}>
            Its alerts
          </Link>
        )}
        {trade.kind === 'regular' && !assessed?.reversedAt && (
          <>
            <RecordCall trade={trade} />
            <StartCase tradeId={tradeId} />
          </>
        )}
      </div>
      <Facts
        facts={{
          Time: <Time at={trade.at} millis />,
          Origin: words(trade.origin),
          Buyer: party(trade.buy),
          Seller: party(trade.sell),
          'Reference price':
            assessed && `${figure(assessed.referencePrice)} (${words(assessed.method).toLowerCase()})`,
          Range: assessed && (
            <>
              {figure(assessed.range)} {assessed.outside && <Badge value="outside" />}
            </>
          ),
          Clause: assessed && citation(assessed),
          Adjusts: originalTradeId && <TradeLink id={originalTradeId} />,
          Case: caseId && <CaseLink id={caseId} />,
          Cases:
            cases.length > 0 &&
            cases.map((named) => (
              <div key={named.caseId}>
                <CaseLink id={named.caseId} /> <Badge value={named.outcome ?? named.status} />
              </div>
            )),
        }}
      />
    </section>
  );
}
