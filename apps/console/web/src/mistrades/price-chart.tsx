import { useEffect, useMemo, useRef, useState } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { decimal, instantFromSeconds, TimeZone } from '#lib/values';
import type { AssessedTrade } from '../api/types';
import { useSession } from '../shell/session';
import { useTheme } from '../shell/theme';
import { counted, figure, words } from '../ui/text';
import { Time } from '../ui/time';

/** Floats only place the marks. Every figure that is written out comes from the API's strings. */
function seriesOf(trades: AssessedTrade[]): uPlot.AlignedData {
  const edge = (widths: number) =>
    trades.map(({ referencePrice, range }) =>
      referencePrice === null ? null : Number(referencePrice) + widths * Number(range),
    );
  const prices = (isOutside: boolean) =>
    trades.map(({ price, outside }) => ((outside === true) === isOutside ? Number(price) : null));
  // The fills of one order share an instant, and the plot needs times that rise.
  let last = -Infinity;
  return [
    trades.map(({ at }) => (last = Math.max(Date.parse(at) / 1000, last + 0.001))),
    edge(1),
    edge(-1),
    edge(0),
    prices(false),
    prices(true),
  ];
}

const MARK_WIDTH = 14;

/** A band between trades that are close in time has no width, so each trade outside gets its range drawn by itself. */
function drawRanges(plot: uPlot, colour: (name: string) => string): void {
  const { ctx, bbox } = plot;
  const [times, uppers, lowers, references, , outside] = plot.data;
  const width = MARK_WIDTH * devicePixelRatio;
  const drawn = new Set<string>();
  ctx.save();
  for (const [index, time] of Array.from(times).entries()) {
    const x = Math.round(plot.valToPos(time, 'x', true));
    if (typeof outside?.[index] !== 'number' || x < bbox.left || x > bbox.left + bbox.width) continue;
    const [top = 0, bottom = 0, middle = 0] = [uppers, lowers, references].map((edge) =>
      plot.valToPos(edge?.[index] ?? 0, 'y', true),
    );
    if (drawn.size === drawn.add(`${x} ${middle}`).size) continue;
    ctx.fillStyle = colour('band-edge');
    ctx.fillRect(x - width / 2, top, width, bottom - top);
    ctx.fillStyle = colour('accent');
    ctx.fillRect(x - width, middle - devicePixelRatio, 2 * width, 2 * devicePixelRatio);
  }
  ctx.restore();
}

/** Leaves room beside the first and the last trade, whose marks would be cut in half. */
const withMargins = (_plot: uPlot, first: number, last: number): uPlot.Range.MinMax => {
  const margin = Math.max((last - first) / 40, 0.01);
  return [first - margin, last + margin];
};

function optionsFor(
  element: HTMLElement,
  zoneName: string,
  onPoint: (index: number | undefined) => void,
): uPlot.Options {
  const zone = TimeZone.named(zoneName);
  const style = getComputedStyle(element);
  const colour = (name: string): string => style.getPropertyValue(`--${name}`);
  // A trade's reference price has held since the trade before it.
  const steps = { paths: uPlot.paths.stepped?.({ align: -1 }), points: { show: false } };
  const dots = (name: string, size: number): uPlot.Series => ({
    paths: () => null,
    points: { show: true, size, width: 0, fill: colour(name) },
  });
  const axis: uPlot.Axis = {
    stroke: colour('quiet'),
    font: `11px ${style.fontFamily}`,
    grid: { stroke: colour('line-soft'), width: 1 },
    ticks: { show: false },
  };
  const clockTime = (seconds: number, step: number): string => {
    const at = instantFromSeconds(Math.floor(seconds));
    if (step >= 86_400) return zone.dayOf(at);
    if (step < 1) return zone.timeOf(at) + (seconds % 1).toFixed(3).slice(1);
    return zone.timeOf(at).slice(0, step < 60 ? 8 : 5);
  };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    padding: [12, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false } },
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), zoneName),
    scales: { x: { range: withMargins } },
    series: [
      {},
      { ...steps, stroke: colour('band-edge') },
      { ...steps, stroke: colour('band-edge') },
      { ...steps, stroke: colour('accent') },
      dots('dot', 4),
      dots('bad', 9),
    ],
    bands: [{ series: [1, 2], fill: colour('band') }],
    axes: [
      {
        ...axis,
        size: 28,
        space: 90,
        values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => clockTime(tick, step)),
      },
      { ...axis, size: 64, values: (_plot, ticks) => ticks.map(figure) },
    ],
    hooks: {
      drawAxes: [(plot) => drawRanges(plot, colour)],
      setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)],
    },
  };
}

export function PriceChart({ assessed, height = 260 }: { assessed: AssessedTrade[]; height?: number }) {
  const { zoneName } = useSession();
  const theme = useTheme();
  const trades = useMemo(
    () => assessed.toSorted((one, other) => Number(one.at > other.at) - Number(one.at < other.at)),
    [assessed],
  );
  const holder = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<uPlot>();
  const [pointed, setPointed] = useState<number>();

  useEffect(() => {
    const element = holder.current;
    if (!element) return undefined;
    const drawn = new uPlot(optionsFor(element, zoneName, setPointed), seriesOf([]), element);
    const resizing = new ResizeObserver(() =>
      drawn.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizing.observe(element);
    setPlot(drawn);
    return () => {
      resizing.disconnect();
      drawn.destroy();
    };
  }, [zoneName, theme]);

  useEffect(() => {
    if (!plot) return;
    const [times] = plot.data;
    const { min = -Infinity, max = Infinity } = plot.scales.x ?? {};
    const isZoomed = times.length > 1 && (min > (times[0] ?? min) || max < (times[times.length - 1] ?? max));
    plot.setData(seriesOf(trades), !isZoomed);
    if (isZoomed) plot.redraw();
  }, [plot, trades]);

  const outside = trades.filter((trade) => trade.outside).length;
  const trade = pointed === undefined ? undefined : trades[pointed];
  return (
    <figure className="chart">
      <div
        ref={holder}
        style={{ height }}
        role="img"
        aria-label={`Prices of ${counted(trades.length, 'trade')}, ${outside} of them outside the range`}
      />
      <figcaption>
        <span className="key reference">Reference price</span>
        <span className="key band">Mistrade range</span>
        <span className="key inside">Trade ({figure(trades.length - outside)})</span>
        <span className="key outside">Outside ({figure(outside)})</span>
        <span className="gap" />
        {trade ? (
          <Reading trade={trade} />
        ) : (
          <span className="quiet">
            {trades[0] && (
              <>
                From <Time at={trades[0].at} />.{' '}
              </>
            )}
            Drag to zoom, double-click to reset.
          </span>
        )}
      </figcaption>
    </figure>
  );
}

function Reading({
  trade: { at, price, quantity, referencePrice, range, method },
}: {
  trade: AssessedTrade;
}) {
  return (
    <span>
      <Time at={at} millis />{' '}
      <strong>
        {figure(quantity)} at {figure(price)}
      </strong>{' '}
      {referencePrice === null || range === null
        ? 'not assessable'
        : `against ${figure(decimal(referencePrice).minus(range).toString())} to ${figure(decimal(referencePrice).plus(range).toString())} (${words(method).toLowerCase()})`}
    </span>
  );
}
