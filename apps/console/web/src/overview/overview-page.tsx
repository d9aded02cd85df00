import type { ReactNode } from 'react';
import { Link as RouterLink } from 'wouter';
import { addDays } from '#lib/values';
import { ALERT_COLUMNS, SEVERITIES, WAITING } from '../alerts/alert-columns';
import { api } from '../api/client';
import { CasesTable, lastDeadline, SuspectsTable, TakeoversTable } from '../mistrades/lists';
import { useTradesInCases } from '../mistrades/trades-in-cases';
import { addressOf, Link } from '../shell/address';
import { useSession, useToday, venueTime } from '../shell/session';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, figure } from '../ui/text';
import { FirstSteps } from '../venue/first-steps';
import { Coverage, Health, useCoverage, useHealth } from './watchfulness';

const ROWS = 6;
const MOST_COUNTED = 200;

/** A tile never goes on showing a figure that can no longer be read. */
const UNKNOWN = <span className="alarming">Unknown</span>;

/** A count of a list that may have been cut short. */
const atLeast = (count: number, isCut: boolean): string => figure(count) + (isCut ? '+' : '');

function useRunningClocks() {
  const session = useSession();
  const from = session.zone.instantAt(addDays(useToday(), -1));
  const read = api.useQuery('get', '/v1/suspected-mistrades', {
    params: { query: { status: 'suspected', from, limit: MOST_COUNTED } },
  });
  const now = venueTime(session);
  const running = read.data?.items.filter((suspect) => lastDeadline(suspect) >= now);
  const inCases = useTradesInCases(running ?? []);
  const items = running?.filter(({ tradeId }) => !inCases.has(tradeId));
  return { ...read, data: items && { items, isCut: running?.length === MOST_COUNTED } };
}

function useWaitingCases() {
  const open = api.useQuery('get', '/v1/mistrades', {
    params: { query: { status: 'open', order: 'asc', limit: MOST_COUNTED } },
  });
  const choosing = api.useQuery('get', '/v1/mistrades', {
    params: { query: { status: 'awaiting-choice', order: 'asc', limit: MOST_COUNTED } },
  });
  const data = open.data &&
    choosing.data && {
      items: [...choosing.data.items, ...open.data.items],
      choosing: choosing.data.items.length,
      isCut: Boolean(open.data.next ?? choosing.data.next),
    };
  return { ...(choosing.isError ? choosing : open), data };
}

export function OverviewPage() {
  const { role } = useSession().caller;
  const investigates = role === 'analyst' || role === 'supervisor';
  const [clocks, cases] = [useRunningClocks(), useWaitingCases()];
  const takeovers = api.useQuery('get', '/v1/takeovers').data?.items ?? [];
  const desk = <Link page="mistrades">Mistrade desk</Link>;
  return (
    <>
      <FirstSteps />
      <div className="tiles">
        {investigates && <AlertsTile />}
        <Tile
          title="Suspected mistrades"
          page="mistrades"
          value={
            clocks.isError ? UNKNOWN : clocks.data && atLeast(clocks.data.items.length, clocks.data.isCut)
          }
        >
          can still be applied for
        </Tile>
        <Tile
          title="Cases waiting"
          page="mistrades"
          value={
            cases.isError
              ? UNKNOWN
              : cases.data &&
                atLeast(
                  cases.data.items.length + new Set(takeovers.map(({ caseId }) => caseId)).size,
                  cases.data.isCut,
                )
          }
        >
          {cases.data &&
            `${cases.data.items.length - cases.data.choosing} for a decision, ${cases.data.choosing} for a choice`}
          {takeovers.length > 0 && `, ${takeovers.length} for a takeover`}
        </Tile>
        {role !== 'member' && <WatchfulnessTiles />}
      </div>
      {takeovers.length > 0 && (
        <Panel title="Spreads that have lost a leg">
          <TakeoversTable takeovers={takeovers} />
        </Panel>
      )}
      {investigates && <StrongestAlerts />}
      <Panel title="Suspected mistrades with time left" tools={desk}>
        <Loaded query={clocks}>
          {({ items }) => (
            <SuspectsTable
              suspects={items.slice(0, role === 'member' ? undefined : ROWS)}
              empty="No clock is running."
            />
          )}
        </Loaded>
      </Panel>
      <Panel title="Cases waiting">
        <Loaded query={cases}>
          {({ items }) => (
            <div className="medium">
              <CasesTable cases={items} empty="No case is waiting." />
            </div>
          )}
        </Loaded>
      </Panel>
      {role !== 'member' && (
        <div className="columns wide-left">
          <Coverage />
          <Health />
        </div>
      )}
    </>
  );
}

function Tile({
  title,
  page,
  value,
  children,
}: {
  title: string;
  page?: string;
  value?: ReactNode;
  children: ReactNode;
}) {
  return (
    <div className="tile panel">
      <p className="quiet">{page ? <Link page={page}>{title}</Link> : title}</p>
      <p className="value">{value ?? '–'}</p>
      <p className="quiet row">{children}</p>
    </div>
  );
}

function AlertsTile() {
  const { data, isError } = api.useQuery('get', '/v1/alerts/counts', {
    params: { query: { status: WAITING } },
  });
  return (
    <Tile title="Open alerts" page="alerts" value={isError ? UNKNOWN : data && figure(data.total)}>
      {!isError &&
        data &&
        SEVERITIES.map((severity) => (
          <RouterLink key={severity} href={addressOf('alerts', { severity })} className={`dot ${severity}`}>
            {figure(data.severity[severity])} {severity}
          </RouterLink>
        ))}
    </Tile>
  );
}

function WatchfulnessTiles() {
  const { hasVenue } = useSession();
  const { data: coverage, isError: isBlind } = useCoverage();
  const health = useHealth();
  const failing = health.data?.checks.filter(({ status }) => status !== 'ok').length;
  const waiting = health.data?.lag.reduce((sum, { events }) => sum + events, 0) ?? 0;
  // Rounded down, so that 100 % means every trade.
  const share = coverage?.tradesMade
    ? `${Math.floor((1000 * coverage.tradesExamined) / coverage.tradesMade) / 10} %`
    : undefined;
  const state = failing ? (
    <span className="alarming">{failing} failing</span>
  ) : waiting > 0 ? (
    'Catching up'
  ) : hasVenue ? (
    'Healthy'
  ) : (
    'No venue'
  );
  return (
    <>
      <Tile title="Coverage" value={isBlind ? UNKNOWN : share}>
        {isBlind
          ? 'Surveillance does not answer'
          : coverage &&
            `${figure(coverage.tradesExamined)} of ${figure(coverage.tradesMade)} trades examined`}
      </Tile>
      <Tile title="Services" value={health.isError ? UNKNOWN : health.data && state}>
        {health.isSuccess &&
          `${health.data.checks.length - (failing ?? 0)} of ${health.data.checks.length} checks pass`}
        {health.isSuccess && waiting > 0 && `, ${counted(waiting, 'event')} waiting`}
      </Tile>
    </>
  );
}

function StrongestAlerts() {
  const alerts = api.useQuery('get', '/v1/alerts', {
    params: { query: { status: WAITING, sort: 'score', limit: ROWS } },
  });
  return (
    <Panel title="Open alerts with the highest scores" tools={<Link page="alerts">Alert queue</Link>}>
      <Loaded query={alerts}>
        {({ items }) => (
          <Table
            label="Open alerts"
            rows={items}
            keyOf={({ alertId }) => alertId}
            columns={ALERT_COLUMNS}
            empty="No alert is open."
          />
        )}
      </Loaded>
    </Panel>
  );
}
