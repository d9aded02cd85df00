import { addDays, isDay } from '#lib/values';
import { api, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { MemberFilter, PeriodFilter, ProductFilter } from '../ui/filters';
import { Download } from '../ui/form';
import { Bar, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { spanText, words } from '../ui/text';
import { OUTCOMES } from './steps';

type Group = Item<'/v1/alerts/statistics'>;

const total = (groups: Group[]): number => groups.reduce((sum, { count }) => sum + count, 0);

export function StatisticsPage() {
  const [{ firstDay, lastDay, product, member }] = useFilters();
  const filter = {
    from: firstDay,
    to: lastDay && isDay(lastDay) ? addDays(lastDay, 1) : lastDay,
    product,
    member,
  };
  const statistics = api.useQuery(
    'get',
    '/v1/alerts/statistics',
    { params: { query: filter } },
    { refetchInterval: 10_000 },
  );
  const csv = (by: string) => (
    <Download
      address={withQuery('/v1/alerts/statistics', { ...filter, by, format: 'csv' })}
      name={`alerts-by-${by}.csv`}
    >
      CSV
    </Download>
  );
  return (
    <>
      <div className="filters" role="search">
        <PeriodFilter />
        <ProductFilter />
        <MemberFilter />
      </div>
      <Loaded query={statistics}>
        {({ items, detectors }) => (
          <>
            <Panel title="Alerts by month and rule">
              <Outcomes groups={items} />
            </Panel>
            <div className="columns">
              <Panel title="Time to close" tools={csv('month')}>
                <Table
                  label="Time to close"
                  rows={items.filter(({ outcome }) => outcome !== 'open')}
                  empty="No alert has been closed."
                  columns={[
                    { title: 'Month', cell: ({ month }) => month },
                    { title: 'Rule', cell: ({ rule }) => words(rule) },
                    { title: 'Outcome', cell: ({ outcome }) => words(outcome) },
                    { title: 'Alerts', figure: ({ count }) => count },
                    {
                      title: 'Median',
                      kind: 'figure',
                      cell: (group) => spanText(group.medianSecondsToClose),
                    },
                    {
                      title: 'Longest',
                      kind: 'figure',
                      cell: (group) => spanText(group.longestSecondsToClose),
                    },
                  ]}
                />
              </Panel>
              <Panel title="False alerts by detector" tools={csv('detector')}>
                <Table
                  label="False alerts by detector"
                  rows={detectors}
                  columns={[
                    { title: 'Detector', cell: ({ detector }) => words(detector) },
                    { title: 'Alerts', figure: ({ alerts }) => alerts },
                    { title: 'Closed by rule', figure: ({ closedByRule }) => closedByRule },
                    { title: 'By a person', figure: ({ closed }) => closed },
                    {
                      title: 'Of them false',
                      kind: 'figure',
                      cell: ({ falseShare }) =>
                        falseShare === null ? '–' : `${Math.round(100 * falseShare)} %`,
                    },
                  ]}
                />
              </Panel>
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}

function Outcomes({ groups }: { groups: Group[] }) {
  const rows = [...Map.groupBy(groups, ({ month, rule }) => `${month} ${rule}`).values()];
  const most = Math.max(...rows.map(total));
  return (
    <Table
      label="Alerts by month and rule"
      rows={rows}
      empty="No alert fits these filters."
      columns={[
        { title: 'Month', cell: ([first]) => first?.month },
        { title: 'Rule', cell: ([first]) => words(first?.rule ?? '') },
        { title: 'Alerts', figure: total },
        {
          title: 'Against the most',
          kind: 'wide',
          cell: (row) => <Bar value={total(row)} of={most} label="Alerts" />,
        },
        ...['open', ...OUTCOMES].map((name) => ({
          title: words(name),
          figure: (row: Group[]) => row.find(({ outcome }) => outcome === name)?.count,
        })),
      ]}
    />
  );
}
