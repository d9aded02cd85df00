import type { Replay } from '../api/types';
import { figure } from '../ui/text';
import {
  largest,
  LAYOUT,
  LEVELS,
  openOverTime,
  type Party,
  type Scene,
  type Side,
  SIDES,
  TRIFLING_SHARE,
} from './scene';

interface Layer {
  party: Party;
  scene: Scene;
}

const NARROWEST = 4;
const MOST_LABELS_OF_A_KIND = 12;
const MOST_LABELS_IN_A_CROWD = 4;
/** With more than so many marks, they are drawn small. */
const CROWD = 150;
const [LETTER_WIDTH, LABEL_WIDTH, LINE_HEIGHT] = [6.4, 80, 13];
const VERBS = { buy: { order: 'bids', fill: 'buys' }, sell: { order: 'offers', fill: 'sells' } };

interface Label {
  text: string;
  x: number;
  y: number;
  side: 'before' | 'after';
  className: string;
}

/** Each order is a bar from its entry to its end, as thick as it is large. */
export function PartyMarks({ party, scene }: Layer) {
  const { x, y, shows, rowHeight, width } = scene;
  const stays = party.stays.filter(({ price }) => shows(price));
  const biggest = largest(stays.map(({ quantity }) => quantity));
  const size = stays.length + party.fills.length > CROWD ? 0.5 : 1;
  const bars = stays.map((stay) => {
    const left = x(stay.from);
    const right = Math.max(left + NARROWEST * size, stay.until ? x(stay.until) : width - LAYOUT.right);
    const thickness =
      2 + Math.min(16, Math.max(4, rowHeight * 0.7)) * Math.sqrt(stay.quantity / biggest) * size;
    return { ...stay, left, right, middle: y(stay.price ?? 0), thickness };
  });
  const isPulled = ({ end, reason }: (typeof bars)[number]): boolean =>
    end === 'cancelled' && reason !== 'expired';
  const cross = 5 * size;
  const most = size === 1 ? MOST_LABELS_OF_A_KIND : MOST_LABELS_IN_A_CROWD;
  // Where prices lie too close for a line of text each, a whole ladder shares one.
  const rows = rowHeight < LINE_HEIGHT ? 5 * LINE_HEIGHT : 1;
  const fills = party.fills.map((fill) => ({ ...fill, x: x(fill.at), y: y(fill.price) }));
  // An order that traded at once is told by its fills.
  const entries = bars
    .filter(({ start, from, until }) => start === 'entered' && from !== until)
    .map((bar) => ({ ...bar, x: bar.left, y: bar.middle, reach: bar.right }));
  const pulls = bars.filter(isPulled).map((bar) => ({ ...bar, x: bar.right, y: bar.middle }));
  const labels: Label[] = [
    ...together(fills, 2 * LINE_HEIGHT, most).map(({ side, quantity, last }): Label => ({
      ...last,
      text: `${VERBS[side].fill} ${figure(quantity)}`,
      side: 'after',
      className: `fill-label ${side}`,
    })),
    ...together(entries, rows, most).map(({ side, quantity, first }): Label => ({
      ...first,
      text: `${VERBS[side].order} ${figure(quantity)}`,
      side: 'before',
      className: side,
    })),
    ...together(pulls, rows, most).map(({ quantity, last }): Label => ({
      ...last,
      text: `cancels ${figure(quantity)}`,
      side: 'after',
      className: 'pulled',
    })),
  ];
  return (
    <g className="party">
      {bars.map(({ side, left, right, middle, thickness }, place) => (
        <rect
          key={place}
          className={`stay ${side}`}
          x={left}
          y={middle - thickness / 2}
          width={right - left}
          height={thickness}
        />
      ))}
      <path
        className="cancellations"
        strokeWidth={2.5 * size}
        d={bars
          .filter(isPulled)
          .map(
            ({ right, middle }) =>
              `M${right - cross} ${middle - cross}l${2 * cross} ${2 * cross}m0 ${-2 * cross}l${-2 * cross} ${2 * cross}`,
          )
          .join('')}
      />
      {party.fills.map(({ side, at, price }, place) => (
        <path
          key={place}
          className={`fill ${side}`}
          d={`M${x(at)} ${y(price) - 8 * size}l${8 * size} ${8 * size}l${-8 * size} ${8 * size}l${-8 * size} ${-8 * size}z`}
        />
      ))}
      {placed(labels, width).map(({ text, left, y: middle, className }, place) => (
        <text key={place} className={`label ${className}`} x={left} y={middle} dy="0.35em">
          {text}
        </text>
      ))}
    </g>
  );
}

interface Mark {
  side: Side;
  quantity: number;
  x: number;
  y: number;
  /** Where its bar ends. */
  reach?: number;
}

/** Marks of one side whose labels would cover each other, or the first one's bar, share one. The largest come first. */
function together(marks: Mark[], height: number, most: number) {
  const groups: { side: Side; quantity: number; first: Mark; last: Mark }[] = [];
  for (const mark of marks.toSorted((one, other) => one.x - other.x)) {
    const near = groups.findLast(
      ({ side, first }) =>
        side === mark.side &&
        mark.x < Math.max(first.x + LABEL_WIDTH, first.reach ?? 0) &&
        Math.abs(first.y - mark.y) < height,
    );
    if (near) Object.assign(near, { quantity: near.quantity + mark.quantity, last: mark });
    else groups.push({ side: mark.side, quantity: mark.quantity, first: mark, last: mark });
  }
  groups.sort((one, other) => other.quantity - one.quantity);
  // Trifles get none, and of too many, only those that stand out from the rest get one.
  const least = Math.max(TRIFLING_SHARE * (groups[0]?.quantity ?? 0), 2 * (groups[most]?.quantity ?? 0));
  return groups.filter(({ quantity }) => quantity > least);
}

/** A label that would cover an earlier one moves a line up or down, or is left out. */
function placed(labels: Label[], width: number): (Label & { left: number; right: number })[] {
  const done: (Label & { left: number; right: number })[] = [];
  for (const label of labels) {
    const length = label.text.length * LETTER_WIDTH;
    const wanted = label.side === 'after' ? label.x + 11 : label.x - length - 8;
    const left = Math.min(Math.max(wanted, LAYOUT.left + 2), width - LAYOUT.right - length);
    const isFree = (y: number): boolean =>
      done.every((one) => one.right < left || one.left > left + length || Math.abs(one.y - y) >= LINE_HEIGHT);
    const y = [0, -LINE_HEIGHT, LINE_HEIGHT].map((shift) => label.y + shift).find(isFree);
    if (y !== undefined) done.push({ ...label, y, left, right: left + length });
  }
  return done;
}

/** Under the prices: what is on offer above a line and what is bid below it, of the whole book and of the party. */
export function Shown({
  replay: { frames, party, from, to },
  scene,
  name,
}: {
  replay: Replay;
  scene: Scene;
  name?: string;
}) {
  const { x, frameX, width, shows } = scene;
  const middle = LAYOUT.top + LAYOUT.prices + LAYOUT.gap + LAYOUT.shown / 2;
  const sides = SIDES.map((side) => ({
    side,
    book: frames.map((frame) =>
      frame[LEVELS[side]].reduce((sum, { price, quantity }) => sum + (shows(price) ? quantity : 0), 0),
    ),
    own: party
      ? openOverTime({ ...party, stays: party.stays.filter(({ price }) => shows(price)) }, side)
      : [],
  }));
  const most = largest(sides.flatMap(({ book, own }) => [...book, ...own.map(({ open }) => open)]));
  const y = (side: Side, quantity: number): number =>
    middle + ((side === 'buy' ? 1 : -1) * quantity * LAYOUT.shown) / 2 / most;
  const close = `H${x(to)}V${middle}z`;
  return (
    <g className="shown">
      <text x={LAYOUT.left} y={middle - LAYOUT.shown / 2 - 7}>
        Contracts shown at these prices: the whole book pale{name && `, ${name} solid`}
      </text>
      {sides.map(({ side, book, own }) => (
        <g key={side} className={side}>
          <path
            className="whole"
            d={`M${x(from)} ${middle}${book.map((sum, place) => `H${frameX(place)}V${y(side, sum)}`).join('')}${close}`}
          />
          <path
            className="own"
            d={`M${x(from)} ${middle}${own.map(({ at, open }) => `H${x(at)}V${y(side, open)}`).join('')}${close}`}
          />
          <text x={LAYOUT.left - 8} y={y(side, most * 0.9)} dy="0.35em" textAnchor="end">
            {figure(most)}
          </text>
          <text x={LAYOUT.left - 8} y={y(side, most * 0.35)} dy="0.35em" textAnchor="end">
            {side === 'buy' ? 'Bid' : 'Offered'}
          </text>
        </g>
      ))}
      <line x1={LAYOUT.left} x2={width - LAYOUT.right} y1={middle} y2={middle} />
    </g>
  );
}
