import { addSeconds, secondsBetween, type TimeZone } from '#lib/values';
import type { Replay } from '../api/types';
import { figure, words } from '../ui/text';
import { largest, LAYOUT, LEVELS, multiplesOf, type Scene, SIDES, stepFor } from './scene';

interface Layer {
  replay: Replay;
  scene: Scene;
}

const ROUND = [1, 2, 5];
const powersFrom = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, power) => ROUND.map((round) => round * first * 10 ** power)).flat();
const TIME_STEPS = [
  ...powersFrom(0.001, 4),
  10,
  15,
  30,
  ...[1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => 60 * minutes),
];
const PRICE_STEPS = powersFrom(1e-8, 20).map((step) => Number(step.toPrecision(1)));
const PIXELS_PER_TIME = 120;
const BOTTOM = LAYOUT.top + LAYOUT.prices + LAYOUT.gap + LAYOUT.shown;

export function Axes({ replay: { from, phases }, scene, zone }: Layer & { zone: TimeZone }) {
  const { width, seconds, low, high, tick, x, y } = scene;
  const priceStep = stepFor(
    high - low,
    12,
    PRICE_STEPS.filter((step) => step >= tick),
  );
  const decimals = Math.max(0, -Math.floor(Math.log10(priceStep)));
  const timeStep = stepFor(seconds, width / PIXELS_PER_TIME, TIME_STEPS);
  const midnight = zone.instantAt(zone.dayOf(from));
  const start = secondsBetween(midnight, from);
  const timeText = (at: string): string => {
    if (timeStep >= 6 * 3600) return `${zone.dayOf(at).slice(5)} ${zone.timeOf(at).slice(0, 5)}`;
    return timeStep < 1
      ? zone.timeOf(at) + at.slice(19, 23)
      : zone.timeOf(at).slice(0, timeStep < 60 ? 8 : 5);
  };
  return (
    <g className="axes">
      {multiplesOf(priceStep, low, high).map((price) => (
        <g key={price}>
          <line x1={LAYOUT.left} x2={width - LAYOUT.right} y1={y(price)} y2={y(price)} />
          <text x={LAYOUT.left - 8} y={y(price)} dy="0.35em" textAnchor="end">
            {figure(price.toFixed(decimals))}
          </text>
        </g>
      ))}
      {multiplesOf(timeStep, start, start + seconds)
        .map((second) => addSeconds(midnight, Number(second.toFixed(3))))
        .filter((at) => x(at) < width - 40)
        .map((at) => (
          <g key={at}>
            <line x1={x(at)} x2={x(at)} y1={LAYOUT.top} y2={BOTTOM} />
            <text x={x(at)} y={BOTTOM + 16} textAnchor="middle">
              {timeText(at)}
            </text>
          </g>
        ))}
      {phases.map(({ at, phase }, place) => (
        <g key={place} className="phase">
          <line x1={x(at)} x2={x(at)} y1={LAYOUT.top} y2={BOTTOM} />
          <text x={x(at) + 4} y={LAYOUT.top + 10 + 12 * (place % 3)}>
            {words(phase)}
          </text>
        </g>
      ))}
    </g>
  );
}

const SHADES = 6;

/** Each shade of each side is one path, so that thousands of cells stay a dozen elements. */
export function Depth({ replay: { frames }, scene: { frameX, y, rowHeight, shows } }: Layer) {
  const cells = SIDES.flatMap((side) =>
    frames.flatMap((frame, place) =>
      frame[LEVELS[side]].filter(({ price }) => shows(price)).map((level) => ({ side, place, ...level })),
    ),
  );
  const deepest = largest(cells.map(({ quantity }) => quantity));
  const shades = Map.groupBy(
    cells,
    ({ side, quantity }) => `${side} ${Math.ceil(SHADES * Math.sqrt(quantity / deepest))}`,
  );
  const width = frameX(1) - frameX(0);
  return [...shades].map(([shade, same]) => (
    <path
      key={shade}
      className={`depth-cells ${shade.split(' ')[0]}`}
      opacity={(0.42 * Number(shade.split(' ')[1])) / SHADES}
      d={same
        .map(
          ({ place, price }) =>
            `M${frameX(place)} ${y(price) - rowHeight / 2}h${width}v${rowHeight}h${-width}z`,
        )
        .join('')}
    />
  ));
}

export function BestPrices({ replay: { frames }, scene: { frameX, y, shows } }: Layer) {
  return SIDES.map((side) => {
    const best = frames.map((frame) => frame[LEVELS[side]][0]?.price);
    const steps = best.map((price, place) =>
      shows(price)
        ? `${shows(best[place - 1]) ? 'L' : 'M'}${frameX(place)} ${y(price)}H${frameX(place + 1)}`
        : '',
    );
    return <path key={side} className={`best ${side}`} d={steps.join('')} />;
  });
}

/** Where there are too many to draw, each frame shows the range of its trades. */
export function Trades({ replay: { trades, frames }, scene: { x, y, frameX } }: Layer) {
  const marks =
    trades.length > 0
      ? trades.map(({ at, price }) => `M${x(at)} ${y(price)}v0`)
      : frames.map(({ traded }, place) =>
          traded ? `M${frameX(place + 0.5)} ${y(traded.high)}V${y(traded.low)}` : '',
        );
  return <path className={trades.length > 0 ? 'prints' : 'prints summed'} d={marks.join('')} />;
}
