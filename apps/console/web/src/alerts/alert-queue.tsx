import { keepPreviousData } from '@tanstack/react-query';
import { useRef } from 'react';
import { api, withQuery } from '../api/client';
import type { Alert } from '../api/types';
import { go, useFilters } from '../shell/address';
import { AlertLink } from '../shell/links';
import { useSession } from '../shell/session';
import { ChoiceFilter, MemberFilter, NameFilter, ProductFilter, TextFilter } from '../ui/filters';
import { Download } from '../ui/form';
import { useKeys } from '../ui/keys';
import { Badge, Loaded } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { counted, words } from '../ui/text';
import { ALERT_COLUMNS, SEVERITIES, WAITING } from './alert-columns';
import { useSelection } from './selection';
import { Triage } from './triage';

export function AlertQueue() {
  const { caller } = useSession();
  const [{ cursor, ...filters }, change] = useFilters();
  const { status, severity, rule, product, member, assignee, investigationId, tradingDay, tradeId } = filters;
  const filter = {
    status: status === 'all' ? undefined : (status ?? WAITING.join()),
    ...{ severity, rule, product, member, assignee, investigationId, tradingDay, tradeId },
  };
  // The API checks what the address says, and names a value that it does not know.
  const query = filter as object;
  const alerts = api.useQuery('get', '/v1/alerts', { params: { query: { ...query, cursor } } });
  const counts = api.useQuery(
    'get',
    '/v1/alerts/counts',
    { params: { query } },
    { placeholderData: keepPreviousData },
  );

  return (
    <>
      <div className="filters" role="search">
        <ChoiceFilter
          name="status"
          label="Status"
          any="Open or escalated"
          values={[...WAITING, 'closed', 'all']}
        />
        <ChoiceFilter name="severity" label="Severity" values={SEVERITIES} />
        <ChoiceFilter name="rule" label="Rule" values={Object.keys(counts.data?.rule ?? {})} />
        <ProductFilter />
        <MemberFilter />
        <NameFilter kind="assignee" />
        <NameFilter kind="investigation" name="investigationId" />
        <TextFilter name="tradingDay" label="Trading day" type="date" />
        {tradeId && <TextFilter name="tradeId" label="Trade" />}
        <button onClick={() => change({ assignee: caller.name })}>Mine</button>
        <button disabled={Object.keys(filters).length === 0} onClick={() => go('alerts')}>
          Reset
        </button>
        <span className="gap" />
        <Download address={withQuery('/v1/alerts', { ...filter, format: 'csv' })} name="alerts.csv">
          CSV
        </Download>
      </div>
      <section className="panel" aria-label="Queue">
        <Loaded query={alerts}>
          {({ items, next }) => (
            <>
              <Queue
                key={JSON.stringify([filter, cursor])}
                alerts={items}
                total={counts.isPlaceholderData ? undefined : counts.data?.total}
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </section>
    </>
  );
}

function Queue({ alerts, total }: { alerts: Alert[]; total?: number }) {
  const { ticked, current, nearest, targets, gone, pointAt, tick, toggle, forgetGone, afterStep } =
    useSelection(alerts);
  const body = useRef<HTMLDivElement>(null);
  const move = (by: number): void => {
    const alert = current ? alerts[alerts.indexOf(current) + by] : (nearest ?? alerts[0]);
    if (alert) body.current?.querySelectorAll('tbody tr')[alerts.indexOf(alert)]?.querySelector('a')?.focus();
  };
  const isAll = alerts.every(({ alertId }) => ticked.has(alertId));
  const toggleAll = (): void => tick(isAll ? [] : alerts.map(({ alertId }) => alertId));
  const hindrance =
    gone.length > 0
      ? `${gone.length === 1 ? `Alert ${gone.join()} has` : `${gone.length} selected alerts have`} left this page: a colleague's step or newer alerts did that.`
      : undefined;
  useKeys({
    j: () => move(1),
    k: () => move(-1),
    x: current && (() => toggle(current)),
    X: toggleAll,
    o: current && (() => go('alert', { id: current.alertId })),
    Escape: () => tick([]),
  });

  return (
    <div ref={body} className="queue">
      <div className="panel-head">
        <h2>{total === undefined ? 'Alerts' : counted(total, 'alert')}</h2>
        {ticked.size > 0 && <span className="badge info">{ticked.size} selected</span>}
        <span className="keys quiet">
          <kbd>j</kbd> <kbd>k</kbd> move <kbd>x</kbd> select <kbd>o</kbd> open
        </span>
        <Triage targets={targets} hindrance={hindrance} onDone={afterStep} />
      </div>
      {hindrance && (
        <p className="callout warn row">
          {hindrance} {gone.length === 1 && <AlertLink id={gone[0]}>Open it</AlertLink>}
          <span className="gap" />
          <button onClick={forgetGone}>Deselect</button>
        </p>
      )}
      <Table
        label="Alerts"
        rows={alerts}
        keyOf={({ alertId }) => alertId}
        empty="No alert fits these filters."
        rowProps={(alert) => ({
          'aria-current': alert === current || undefined,
          className: ticked.has(alert.alertId) ? 'marked' : undefined,
          onFocus: () => pointAt(alert),
          onClick: () => pointAt(alert),
        })}
        columns={[
          {
            title: 'Select',
            head: (
              <input
                type="checkbox"
                aria-label="Select all on this page"
                checked={isAll}
                onChange={toggleAll}
              />
            ),
            cell: (alert) => (
              <input
                type="checkbox"
                aria-label={`Select ${alert.alertId}`}
                checked={ticked.has(alert.alertId)}
                onChange={() => toggle(alert)}
              />
            ),
          },
          ...ALERT_COLUMNS,
          { title: 'Findings', figure: ({ findingCount }) => findingCount },
          {
            title: 'Status',
            cell: ({ status, outcome }) =>
              status === 'escalated' ? <Badge value={status} /> : words(outcome ?? status),
          },
          { title: 'Assignee', cell: ({ assignee }) => <span className="short">{assignee ?? '–'}</span> },
        ]}
      />
    </div>
  );
}
