import type { ReactNode } from 'react';
import { api } from '../api/client';
import { Link } from '../shell/address';
import { useSession } from '../shell/session';
import { Panel } from '../ui/panel';
import { LoadTable } from './load-table';

const ONE = { params: { query: { limit: 1 } } };

const Step = ({ isDone, title, children }: { isDone: boolean; title: string; children: ReactNode }) => (
  <li>
    <span className={isDone ? 'mark met' : 'mark'} role="img" aria-label={isDone ? 'Done' : 'To do'}>
      {isDone ? '✓' : '–'}
    </span>
    <div className="row">
      <strong>{title}</strong>
      {children}
    </div>
  </li>
);

/** Leads an operator from an empty instance to its first alert. It goes once a trade has come. */
export function FirstSteps() {
  const { hasVenue, caller } = useSession();
  const [instruments, members, trades] = [
    api.useQuery('get', '/v1/instruments', ONE).data,
    api.useQuery('get', '/v1/members', ONE).data,
    api.useQuery('get', '/v1/trades', ONE).data,
  ].map((page) => page && page.items.length > 0);
  if (trades !== false) return null;
  if (caller.role !== 'operator')
    return (
      !hasVenue && <p className="callout">There is no venue yet. An operator sets it up on this page.</p>
    );
  return (
    <Panel title="First steps">
      <ol className="checklist">
        <Step isDone={hasVenue} title="Products">
          <span className="gap">Their ticks, fees and mistrade ranges, and the venue's time zone.</span>
          <LoadTable table="products" primary={!hasVenue} />
        </Step>
        <Step isDone={instruments === true} title="Instruments">
          <span className="gap">Each product's expiries and strikes.</span>
          {hasVenue && <LoadTable table="instruments" primary={!instruments} />}
        </Step>
        <Step isDone={members === true} title="Members">
          <span className="gap">Who trades, and who clears for whom.</span>
          {hasVenue && <LoadTable table="members" primary={instruments && !members} />}
        </Step>
        <Step isDone={false} title="Trades">
          <span className="gap">A trade file or an order log. Members can also send orders to the API.</span>
          {hasVenue && <Link page="import">Import a file</Link>}
        </Step>
        <Step isDone={false} title="Alerts">
          <WhoReadsAlerts />
        </Step>
      </ol>
    </Panel>
  );
}

export const WhoReadsAlerts = () => (
  <span>
    Analysts and supervisors read them. Make a token with{' '}
    <code>fairtape token create --role analyst --name NAME</code>, and sign in with it.
  </span>
);
