import { memo, type PointerEvent, useEffect, useMemo, useRef, useState } from 'react';
import { addSeconds, type Instant } from '#lib/values';
import type { Replay } from '../api/types';
import { useSession } from '../shell/session';
import { figure } from '../ui/text';
import { Time } from '../ui/time';
import { Axes, BestPrices, Depth, Trades } from './market-layers';
import { PartyMarks, Shown } from './party-layers';
import { LAYOUT, type Scene, sceneOf } from './scene';

const HEIGHT = LAYOUT.top + LAYOUT.prices + LAYOUT.gap + LAYOUT.shown + LAYOUT.axis;
const SHORTEST_DRAG = 6;

interface PictureProps {
  replay: Replay;
  /** The party's. */
  name?: string;
  onZoom: (from: Instant, to: Instant) => void;
}

export function ReplayPicture({ replay, name, onZoom }: PictureProps) {
  const holder = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(1000);
  useEffect(() => {
    const resizing = new ResizeObserver(([entry]) => setWidth(Math.max(480, entry?.contentRect.width ?? 0)));
    if (holder.current) resizing.observe(holder.current);
    return () => resizing.disconnect();
  }, []);
  const scene = useMemo(() => sceneOf(replay, width), [replay, width]);
  const [pointed, setPointed] = useState<number>();
  const [dragStart, setDragStart] = useState<number>();

  const across = width - LAYOUT.left - LAYOUT.right;
  const pixelOf = ({ clientX, currentTarget }: PointerEvent): number =>
    Math.min(
      LAYOUT.left + across,
      Math.max(LAYOUT.left, clientX - currentTarget.getBoundingClientRect().left),
    );
  const share = (pixel: number): number => (pixel - LAYOUT.left) / across;
  const endDrag = (event: PointerEvent): void => {
    const [end, start = end] = [pixelOf(event), dragStart];
    setDragStart(undefined);
    const timeAt = (pixel: number): Instant => addSeconds(replay.from, share(pixel) * (scene?.seconds ?? 0));
    if (Math.abs(end - start) >= SHORTEST_DRAG)
      onZoom(timeAt(Math.min(start, end)), timeAt(Math.max(start, end)));
  };
  const frame =
    pointed === undefined ? undefined : replay.frames[Math.floor(share(pointed) * replay.frames.length)];

  return (
    <figure className="chart replay">
      <div ref={holder}>
        {scene ? (
          <svg
            width={width}
            height={HEIGHT}
            role="img"
            aria-label={`Prices and depth of ${replay.instrument} over time${name ? `, with the orders of ${name}` : ''}`}
            onPointerMove={(event) => setPointed(pixelOf(event))}
            onPointerLeave={() => setPointed(undefined)}
            onPointerDown={(event) => {
              event.currentTarget.setPointerCapture(event.pointerId);
              setDragStart(pixelOf(event));
            }}
            onPointerUp={endDrag}
          >
            <Layers replay={replay} scene={scene} name={name} />
            {pointed !== undefined && (
              <rect
                className="pointer"
                x={Math.min(pointed, dragStart ?? pointed)}
                width={Math.abs(pointed - (dragStart ?? pointed)) + 1}
                y={LAYOUT.top}
                height={HEIGHT - LAYOUT.top - LAYOUT.axis}
              />
            )}
          </svg>
        ) : (
          <p className="state">The book was empty in this span, and nothing traded.</p>
        )}
      </div>
      <figcaption>
        <span className="key cells buy">Bids</span>
        <span className="key cells sell">Offers, darker where deeper</span>
        <span className="key inside">Trade</span>
        {name && (
          <>
            <span className="key stays">Order of {name}, from entry to end</span>
            <span className="key pulled">Cancelled</span>
            <span className="key filled">Filled</span>
          </>
        )}
        <span className="gap" />
        {frame ? <Reading frame={frame} /> : <span className="quiet">Drag to zoom.</span>}
      </figcaption>
    </figure>
  );
}

/** The pointer moves far more often than the picture changes. */
const Layers = memo(function Layers({
  replay,
  scene,
  name,
}: {
  replay: Replay;
  scene: Scene;
  name?: string;
}) {
  const { zone } = useSession();
  const layer = { replay, scene };
  return (
    <>
      <Axes {...layer} zone={zone} />
      <Depth {...layer} />
      <BestPrices {...layer} />
      <Trades {...layer} />
      <Shown {...layer} name={name} />
      {replay.party && <PartyMarks party={replay.party} scene={scene} />}
    </>
  );
});

function Reading({ frame: { at, bids, asks, traded } }: { frame: Replay['frames'][number] }) {
  const best = ([level]: typeof bids): string =>
    level ? `${figure(level.quantity)} at ${figure(level.price)}` : 'none';
  return (
    <span>
      <Time at={at} millis /> bid <strong>{best(bids)}</strong>, offer <strong>{best(asks)}</strong>
      {traded && `, ${figure(traded.volume)} traded`}
    </span>
  );
}
