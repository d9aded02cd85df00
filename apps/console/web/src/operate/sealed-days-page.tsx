import { api, SELDOM } from '../api/client';
import { useFilters } from '../shell/address';
import { TextFilter } from '../ui/filters';
import { ListPanel } from '../ui/list-panel';
import { Badge } from '../ui/panel';
import { figure } from '../ui/text';
import { Sentence, Time } from '../ui/time';

export function SealedDaysPage() {
  const [{ firstDay, lastDay, cursor, holds, closes }] = useFilters();
  return (
    <>
      <div className="filters" role="search">
        <TextFilter name="firstDay" label="First day" type="date" />
        <TextFilter name="lastDay" label="Last day" type="date" />
      </div>
      <ListPanel
        title="Sealed days"
        query={api.useQuery(
          'get',
          '/v1/sealed-days',
          { params: { query: { firstDay, lastDay, cursor, limit: 30 } } },
          SELDOM,
        )}
        empty="No such day is sealed. Every page reads sealed days like any other."
        columns={[
          { title: 'Day', cell: ({ day }) => day },
          { title: 'Status', cell: ({ status }) => <Badge value={status} /> },
          { title: 'Sealed', cell: ({ sealedAt }) => <Time at={sealedAt} /> },
          { title: 'Events', figure: ({ events }) => events },
          { title: 'Rows', figure: ({ rows }) => rows },
          { title: 'Bytes', figure: ({ bytes }) => bytes },
          { title: 'Held by', cell: (day) => day.holds.join(', ') || '–' },
          {
            title: 'Removal',
            kind: 'prose',
            cell: ({ removal }) =>
              removal && <Sentence text={`${removal.at} by ${removal.actor}: ${removal.reason}`} />,
          },
        ]}
      />
      <ListPanel
        title="Legal holds"
        cursor="holds"
        query={api.useQuery('get', '/v1/legal-holds', { params: { query: { cursor: holds, limit: 15 } } })}
        empty="No day is held. An operator places a hold on the server, with “fairtape hold place”."
        columns={[
          { title: 'Hold', cell: ({ holdId }) => holdId },
          { title: 'Days', cell: (hold) => `${hold.firstDay} to ${hold.lastDay}` },
          {
            title: 'Placed',
            kind: 'prose',
            cell: ({ placedAt, placedBy, reason }) => (
              <Sentence text={`${placedAt} by ${placedBy}: ${reason}`} />
            ),
          },
          {
            title: 'Released',
            kind: 'prose',
            cell: ({ releasedAt, releasedBy = '', releaseReason = '' }) =>
              releasedAt ? (
                <Sentence text={`${releasedAt} by ${releasedBy}: ${releaseReason}`} />
              ) : (
                <span className="badge warn">In force</span>
              ),
          },
        ]}
      />
      <ListPanel
        title="Closes of the ledger's days"
        cursor="closes"
        query={api.useQuery(
          'get',
          '/v1/day-closes',
          { params: { query: { cursor: closes, limit: 15 } } },
          SELDOM,
        )}
        empty="No day has been closed yet."
        columns={[
          { title: 'Trading day', cell: ({ tradingDay }) => tradingDay },
          { title: 'Market', kind: 'wide', cell: ({ market }) => market },
          {
            title: 'Bookings',
            kind: 'figure',
            cell: ({ afterSequence, throughSequence }) =>
              `${figure(afterSequence + 1)} to ${figure(throughSequence)}`,
          },
          { title: 'Positions', figure: ({ positions }) => positions.length },
          { title: 'Fees', figure: ({ fees }) => fees.reduce((sum, { count }) => sum + count, 0) },
        ]}
      />
    </>
  );
}
