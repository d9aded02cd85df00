import { useRef } from 'react';
import type { Alert } from '../api/types';
import { go } from '../shell/address';
import { AlertLink, InvestigationLink } from '../shell/links';
import { useKeys } from '../ui/keys';
import { Badge } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, money, words } from '../ui/text';
import { ALERT_COLUMNS } from './alert-columns';
import { useSelection } from './selection';
import { Triage } from './triage';

const ROUGHLY = new Intl.NumberFormat('en', { notation: 'compact' });

export function Queue({ alerts, total, empty }: { alerts: Alert[]; total?: number; empty: string }) {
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
        empty={empty}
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
          {
            title: 'Value',
            kind: 'figure',
            cell: ({ value, currency }) =>
              value ? money({ currency, amount: ROUGHLY.format(Number(value)) }) : '–',
          },
          alerts.some(({ status }) => status !== 'open') && {
            title: 'Status',
            cell: ({ status, outcome }) =>
              status === 'escalated' ? <Badge value={status} /> : words(outcome ?? status),
          },
          { title: 'Assignee', cell: ({ assignee }) => <span className="short">{assignee ?? '–'}</span> },
          alerts.some(({ investigationId }) => investigationId) && {
            title: 'Investigation',
            cell: ({ investigationId }) => (
              <span className="short">
                <InvestigationLink id={investigationId} />
              </span>
            ),
          },
        ]}
      />
    </div>
  );
}
