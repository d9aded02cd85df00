import type { Profile } from '../api/types';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, figure } from '../ui/text';

type Comparison = Profile['comparisons'][number];

const MEASURES: Record<Comparison['measure'], string> = {
  ordersPerDay: 'Orders a day',
  tradesPerDay: 'Trades a day',
  volumePerDay: 'Contracts a day',
  meanTradeSize: 'Contracts a trade',
  ordersPerTrade: 'Orders a trade',
  cancelledShare: 'Orders cancelled',
  aggressiveShare: 'Trades it started',
  selfTradeShare: 'Trades with itself',
};

function shown({ measure }: Comparison, value: number | undefined): string {
  if (value === undefined) return '–';
  if (measure.endsWith('Share')) return `${(value * 100).toFixed(1)} %`;
  return figure(value.toFixed(value < 100 ? 1 : 0));
}

export function Comparisons({ comparisons }: { comparisons: Profile['comparisons'] }) {
  const most = (of: 'past' | 'peers'): number =>
    Math.max(0, ...comparisons.map((one) => one[of]?.count ?? 0));
  return (
    <Panel title="Against its own past and its peers">
      <Table
        label="Comparisons"
        rows={comparisons}
        columns={[
          { title: 'Measure', cell: ({ measure }) => MEASURES[measure] },
          { title: 'This period', kind: 'figure', cell: (one) => <strong>{shown(one, one.value)}</strong> },
          { title: 'Its past', kind: 'figure', cell: (one) => shown(one, one.past?.median) },
          { title: 'Its peers', kind: 'figure', cell: (one) => shown(one, one.peers?.median) },
          { title: 'Among its peers', kind: 'wide', cell: (one) => <Standing {...one} /> },
        ]}
      />
      <p className="footnote">
        Medians, over {counted(most('past'), 'earlier active day')} and over{' '}
        {counted(most('peers'), 'other member')} in the same products.
      </p>
    </Panel>
  );
}

function Standing({ value, peers }: Comparison) {
  if (value === undefined || !peers) return null;
  return (
    <>
      <span className="standing">
        <i style={{ left: `${(100 * peers.below) / peers.count}%` }} />
      </span>
      <span className={peers.below === peers.count ? 'alarming' : 'quiet'}>
        above {peers.below} of {peers.count}
      </span>
    </>
  );
}

const CHARTED = { orders: 'Orders', trades: 'Trades', volume: 'Contracts' } as const;

/** One day alone makes no picture. */
export function ActiveDays({ profile: { days, firstDay } }: { profile: Profile }) {
  if (days.length < 2) return null;
  return (
    <Panel title={`Its active days, from ${days[0]?.day} to ${days.at(-1)?.day}`}>
      <div className="days">
        {(Object.keys(CHARTED) as (keyof typeof CHARTED)[]).map((field) => {
          const most = Math.max(...days.map((day) => day[field]));
          return (
            <figure key={field}>
              <div role="img" aria-label={days.map((day) => `${day.day}: ${day[field]}`).join(', ')}>
                {days.map((day) => (
                  <i
                    key={day.day}
                    className={day.day < firstDay ? undefined : 'in-period'}
                    title={`${day.day}: ${figure(day[field])}`}
                    style={{ height: `${(100 * day[field]) / Math.max(1, most)}%` }}
                  />
                ))}
              </div>
              <figcaption className="quiet">
                {CHARTED[field]}, up to {figure(most)}
              </figcaption>
            </figure>
          );
        })}
      </div>
    </Panel>
  );
}
