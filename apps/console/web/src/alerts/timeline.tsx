import { type Instant, secondsBetween } from '#lib/values';
import type { Finding } from '../api/types';
import { Link } from '../shell/address';
import { MemberAndTrader } from '../shell/links';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';

type Moment = Finding['timeline'][number];

const LANES: [title: string, holds: (moment: Moment) => boolean][] = [
  ['Request', ({ what }) => what === 'request'],
  ['Buy orders', ({ side }) => side === 'buy'],
  ['Sell orders', ({ side }) => side === 'sell'],
  ['Trades', ({ what }) => what === 'trade'],
];

const TICK_SECONDS = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600,
];
const MOST_TICKS = 7;

interface TimelineProps {
  moments: Moment[];
  /** The instant that the book shows. */
  shown?: Instant;
  onShow: (moment: Moment) => void;
}

export function Timeline({ moments, shown, onShow }: TimelineProps) {
  const [first] = moments;
  if (!first) return <p className="state">The finding names no order, request or trade.</p>;
  const offset = ({ at }: { at: Instant }): number => secondsBetween(first.at, at);
  return (
    <>
      {moments.length > 1 && <Lanes moments={moments} offset={offset} />}
      <div className="medium">
        <Table
          label="Moments"
          rows={moments}
          rowProps={(moment) => ({ 'aria-current': moment.at === shown || undefined })}
          columns={[
            {
              title: 'Time',
              cell: (moment) => (
                <button className="link" title="Show the book after this" onClick={() => onShow(moment)}>
                  <Time at={moment.at} millis />
                </button>
              ),
            },
            { title: 'Seconds', kind: 'figure', cell: (moment) => `+${offset(moment).toFixed(3)}` },
            {
              title: 'What',
              cell: ({ what, side, id }) =>
                what === 'trade' ? (
                  <Link page="trade" search={{ id }}>
                    Trade {id}
                  </Link>
                ) : (
                  words(side ? `${side}-${what}` : what)
                ),
            },
            {
              title: 'Who',
              kind: 'wide',
              cell: ({ member, trader }) => <MemberAndTrader member={member} trader={trader} />,
            },
            { title: 'Quantity', figure: ({ quantity }) => quantity ?? '' },
            { title: 'Price', figure: ({ price }) => price ?? '' },
          ]}
        />
      </div>
    </>
  );
}

/** The moments to scale, over the windows in which a request lets orders follow. */
function Lanes({ moments, offset }: { moments: Moment[]; offset: (moment: Moment) => number }) {
  const span = Math.max(0.005, ...moments.map(offset));
  const percent = (seconds: number): string => `${(100 * seconds) / span}%`;
  const tick = TICK_SECONDS.find((seconds) => span / seconds <= MOST_TICKS) ?? Math.ceil(span / MOST_TICKS);
  const ticks = Array.from({ length: Math.floor(span / tick) + 1 }, (_, index) =>
    Number((index * tick).toFixed(3)),
  );
  const windows = moments
    .filter(({ what }) => what === 'window-opens')
    .map((opens) => {
      const closes = moments.find(({ what, id }) => what === 'window-closes' && id === opens.id);
      return { from: offset(opens), to: offset(closes ?? opens) };
    });
  const lanes = LANES.filter(([, holds]) => moments.some(holds));

  return (
    <div className="lanes" role="img" aria-label="The moments of the table below, drawn to scale">
      <div className="backdrop">
        {windows.map(({ from, to }, index) => (
          <span key={index} className="window" style={{ left: percent(from), width: percent(to - from) }}>
            Permitted window
          </span>
        ))}
        {ticks.map((seconds) => (
          <span key={seconds} className="tick" style={{ left: percent(seconds) }}>
            <span>{seconds} s</span>
          </span>
        ))}
      </div>
      {lanes.map(([title, holds]) => (
        <div key={title} className="lane">
          <span>{title}</span>
          <div>
            {moments.filter(holds).map((moment, index) => (
              <i
                key={index}
                className={`${moment.what} ${moment.side ?? ''}`}
                style={{ left: percent(offset(moment)) }}
                title={words(moment.what)}
              />
            ))}
          </div>
        </div>
      ))}
    </div>
  );
}
