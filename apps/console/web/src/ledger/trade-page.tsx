import { groundsOf } from '../alerts/verdicts-page';
import { api } from '../api/client';
import type { Trade } from '../api/types';
import { RecordCall, StartCase } from '../mistrades/applications';
import { useTradesInCases } from '../mistrades/trades-in-cases';
import { ReplayLink } from '../replay/replay-link';
import { Link, useFilters } from '../shell/address';
import { AlertLink, CaseLink, InstrumentLink, MemberLink, OrderLink, TradeLink } from '../shell/links';
import { useInvestigates, useMember } from '../shell/session';
import { Clause } from '../ui/clause';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { figure, words } from '../ui/text';
import { Time } from '../ui/time';
import { ClearingChains } from './clearing-chains';
import { FeesTable } from './fees-table';

export function TradePage() {
  const [{ id: tradeId = '' }] = useFilters();
  const trade = api.useQuery('get', '/v1/trades/{tradeId}', { params: { path: { tradeId } } });
  const investigates = useInvestigates();
  const fees = api.useQuery('get', '/v1/fees', { params: { query: { tradeId, order: 'asc' } } });
  return (
    <Loaded query={trade}>
      {(found) => (
        <>
          <Summary trade={found} />
          {investigates && <Verdicts trade={found} />}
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
  const investigates = useInvestigates();
  const isStaff = useMember() === undefined;
  const inCase = useTradesInCases([trade]).get(tradeId);
  const adjustments =
    api.useQuery('get', '/v1/trades', { params: { query: { originalTradeId: tradeId, order: 'asc' } } }).data
      ?.items ?? [];
  // An applicant that took a leg over cannot read the trade that it came from.
  const original = api.useQuery(
    'get',
    '/v1/trades/{tradeId}',
    { params: { path: { tradeId: originalTradeId ?? '' } } },
    { enabled: originalTradeId !== undefined, refetchInterval: false },
  );
  const assessed = api.useQuery('get', '/v1/assessments', { params: { query: { tradeId } } }).data?.items[0];
  const cases =
    api.useQuery('get', '/v1/mistrades', { params: { query: { tradeId, order: 'asc' } } }).data?.items ?? [];
  const party = (side: Trade['buy']) =>
    side && (
      <>
        <MemberLink id={side.member} />{' '}
        <span className="quiet">{[side.trader, side.account].filter(Boolean).join(', ')}</span>{' '}
        {side.orderId && (
          <OrderLink id={side.orderId} member={side.member} at={trade.at}>
            order {side.orderId}
          </OrderLink>
        )}
      </>
    );
  return (
    <section className="panel" aria-label="Summary">
      <div className="panel-head">
        <Badge value={adjustments.length > 0 ? 'adjusted' : trade.kind} />
        <h2>
          {figure(trade.quantity)} {trade.instrument} at {figure(trade.price)}
        </h2>
        {isStaff && (
          <ReplayLink instrument={trade.instrument} times={[trade.at]}>
            Replay the market
          </ReplayLink>
        )}
        {investigates && (
          <Link page="alerts" search={{ tradeId, status: 'all' }}>
            Its alerts
          </Link>
        )}
        {trade.kind === 'regular' && !assessed?.reversedAt && !inCase && (
          <>
            <RecordCall trade={trade} />
            <StartCase tradeId={tradeId} />
          </>
        )}
      </div>
      <Facts
        facts={{
          Time: <Time at={trade.at} millis />,
          Instrument: <InstrumentLink id={trade.instrument} />,
          Origin: words(trade.origin),
          Buyer: party(trade.buy),
          Seller: party(trade.sell),
          'Reference price':
            assessed &&
            (assessed.referencePrice === null
              ? 'None'
              : `${figure(assessed.referencePrice)} (${words(assessed.method).toLowerCase()})`),
          Range: assessed && (
            <>
              {figure(assessed.range)} {assessed.outside && <Badge value="outside" />}
            </>
          ),
          Clause: assessed && <Clause {...assessed} product={trade.product} at={trade.at} />,
          Adjusts: original.isSuccess ? <TradeLink id={originalTradeId} /> : originalTradeId,
          'What became of it':
            adjustments.length > 0 &&
            adjustments.map((one) => (
              <div key={one.tradeId}>
                <Badge value={one.kind} /> <TradeLink id={one.tradeId} /> at {figure(one.price)}
              </div>
            )),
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

function Verdicts({ trade: { tradeId, product, at } }: { trade: Trade }) {
  const verdicts = api.useQuery('get', '/v1/verdicts', { params: { query: { tradeId } } });
  if (verdicts.data?.items.length === 0) return null;
  return (
    <Panel title="Verdict on the cross">
      <Loaded query={verdicts}>
        {({ items }) =>
          items.map(({ eventId, verdict, kind, request, alertId, edition, clause, ...grounds }) => (
            <Facts
              key={eventId}
              facts={{
                Verdict: <Badge value={verdict} />,
                Kind: words(kind),
                Why: groundsOf(grounds) || undefined,
                'Cross request': request ? <Time at={request.at} millis /> : 'None',
                Alert: alertId && <AlertLink id={alertId} />,
                Clause: <Clause {...{ edition, clause, product, at }} />,
              }}
            />
          ))
        }
      </Loaded>
    </Panel>
  );
}
