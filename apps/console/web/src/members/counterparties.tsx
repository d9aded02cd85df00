import type { Profile } from '../api/types';
import { MemberLink } from '../shell/links';
import { Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, figure } from '../ui/text';

type Counterparty = Profile['counterparties'][number];

const MOST_DRAWN = 12;
const [WIDTH, HEIGHT] = [600, 340];
const [RADIUS_X, RADIUS_Y] = [190, 130];
const LONGEST_NAME = 14;

/** Twice what chance gives, and four standard deviations above it if meetings were independent. */
const standsOut = ({ trades, expectedTrades }: Counterparty): boolean =>
  trades >= 3 && trades >= 2 * expectedTrades && trades - expectedTrades >= 4 * Math.sqrt(expectedTrades);

const timesChance = ({ trades, expectedTrades }: Counterparty): string =>
  `${(trades / expectedTrades).toFixed(1)} ×`;

const short = (name: string): string =>
  name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;

export function Counterparties({
  member,
  counterparties,
}: {
  member: string;
  counterparties: Counterparty[];
}) {
  const drawn = counterparties
    .toSorted((one, other) => Number(standsOut(other)) - Number(standsOut(one)))
    .slice(0, MOST_DRAWN);
  const most = Math.max(...drawn.map(({ trades }) => trades));
  return (
    <Panel title="Whom it trades with">
      {drawn.length > 0 && (
        <figure className="chart">
          <svg
            className="web"
            viewBox={`${-WIDTH / 2} ${-HEIGHT / 2} ${WIDTH} ${HEIGHT}`}
            role="group"
            aria-label={`The counterparties of ${member}`}
          >
            {drawn.map((one, place) => (
              <Spoke
                key={one.member}
                one={one}
                turn={place / drawn.length}
                weight={one.trades / most}
                isItself={one.member === member}
              />
            ))}
            <rect className="hub" x={-56} y={-15} width={112} height={30} rx={15} />
            <text className="hub" dy="0.35em" textAnchor="middle">
              {short(member)}
            </text>
          </svg>
          <figcaption>
            <span className="quiet">A line is as wide as its number of trades.</span>
            <span className="key outside">Far more than chance explains</span>
          </figcaption>
        </figure>
      )}
      <div className="low">
        <Table
          label="Counterparties"
          rows={counterparties}
          empty="It has no trades with known members in this period."
          columns={[
            {
              title: 'Member',
              kind: 'wide',
              cell: (one) => (one.member === member ? 'Itself' : <MemberLink id={one.member} />),
            },
            { title: 'Trades', figure: ({ trades }) => trades },
            { title: 'Share', kind: 'figure', cell: ({ share }) => `${(100 * share).toFixed(1)} %` },
            {
              title: 'Against chance',
              kind: 'figure',
              cell: (one) => (
                <span className={standsOut(one) ? 'alarming' : undefined}>{timesChance(one)}</span>
              ),
            },
            { title: 'Bought', kind: 'figure', cell: ({ bought }) => figure(bought) },
            { title: 'Sold', kind: 'figure', cell: ({ sold }) => figure(sold) },
          ]}
        />
      </div>
    </Panel>
  );
}

function Spoke({
  one,
  turn,
  weight,
  isItself,
}: {
  one: Counterparty;
  turn: number;
  weight: number;
  isItself: boolean;
}) {
  // Starting at the side keeps any two labels from sharing the top.
  const [across, down] = [Math.cos(2 * Math.PI * turn), Math.sin(2 * Math.PI * turn)];
  const [x, y] = [RADIUS_X * across, RADIUS_Y * down];
  const radius = 4 + 6 * Math.sqrt(weight);
  const isAtPole = Math.abs(across) < 0.2;
  const labelX = isAtPole ? x : x + Math.sign(across) * (radius + 6);
  const labelY = isAtPole ? y + (down > 0 ? 22 : -26) : y - 2;
  return (
    <g
      className={standsOut(one) ? 'spoke stands-out' : 'spoke'}
      textAnchor={isAtPole ? 'middle' : across > 0 ? 'start' : 'end'}
    >
      <line x2={x} y2={y} strokeWidth={1 + 11 * weight} />
      <circle cx={x} cy={y} r={radius} />
      <MemberLink id={one.member}>
        <text x={labelX} y={labelY} className="name">
          {isItself ? 'Itself' : short(one.member)}
        </text>
      </MemberLink>
      <text x={labelX} y={labelY + 13}>
        {counted(one.trades, 'trade')}
        {standsOut(one) && `, ${timesChance(one)}`}
      </text>
    </g>
  );
}
