import { keepPreviousData } from '@tanstack/react-query';
import { addSeconds, type Instant, isDay, secondsBetween } from '#lib/values';
import { api, ONCE } from '../api/client';
import type { Replay } from '../api/types';
import { useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import { InstrumentFilter, MemberFilter, NameFilter, TextFilter } from '../ui/filters';
import { Field } from '../ui/form';
import { Loaded, Panel } from '../ui/panel';
import { counted, figure } from '../ui/text';
import { Time } from '../ui/time';
import { ReplayPicture } from './replay-picture';
import { ActiveMembers, PartySteps } from './replay-tables';
import { type Party, SIDES, summaryOf } from './scene';

const DETAIL = { frames: 300, levels: 20 };
const SHORTEST_SPAN_SECONDS = 0.002;

function useReplay(instrument: string, span: { day?: string; from?: Instant; to?: Instant }) {
  const [{ member, trader, owner }] = useFilters();
  return api.useQuery(
    'get',
    '/v1/instruments/{instrument}/replay',
    { params: { path: { instrument }, query: { member, trader, owner, ...span, ...DETAIL } } },
    { ...ONCE, enabled: instrument !== '', placeholderData: keepPreviousData },
  );
}

export function ReplayPage() {
  const [{ instrument = '', beside, member, trader, owner, day, from, to }, change] = useFilters();
  const { zone } = useSession();
  const replay = useReplay(instrument, { day, from, to });
  const shown = replay.isPlaceholderData ? undefined : replay.data;
  const showSpan = (first: Instant, last: Instant): void => {
    const isTooShort = secondsBetween(first, last) < SHORTEST_SPAN_SECONDS;
    change({ day: undefined, from: first, to: isTooShort ? addSeconds(first, SHORTEST_SPAN_SECONDS) : last });
  };
  // An id such as 3 would read as a quantity.
  const name = [owner, trader, member?.replace(/^\d/, 'member $&')].filter(Boolean).join(' at ') || undefined;
  return (
    <>
      <div className="filters" role="search">
        <InstrumentFilter />
        <NameFilter kind="instrument" name="beside" label="Second instrument" />
        <MemberFilter />
        <TextFilter name="trader" label="Trader" />
        <TextFilter name="owner" label="Owner" />
        {shown && <Span key={shown.from + shown.to} from={shown.from} to={shown.to} onChange={showSpan} />}
      </div>
      {instrument === '' ? (
        <p className="state panel">Choose an instrument. An alert opens the replay at its own moment.</p>
      ) : (
        <Loaded query={replay}>
          {(loaded) => (
            // The picture before stays while the next is read, but must not pass for it.
            <div className="stack" aria-busy={!shown} inert={!shown}>
              <Panel
                title={`${loaded.instrument} on ${zone.dayOf(loaded.frames[loaded.frames.length >> 1]?.at ?? loaded.from)}`}
                tools={<Moves replay={loaded} onSpan={showSpan} />}
              >
                {shown?.party && name && <Summary party={shown.party} name={name} />}
                <ReplayPicture replay={loaded} name={shown && name} onZoom={showSpan} />
              </Panel>
              {beside && <Beside instrument={beside} first={loaded} name={name} onZoom={showSpan} />}
              <div className="columns wide-left">
                <PartySteps party={loaded.party} name={shown && name} />
                <ActiveMembers members={loaded.members} />
              </div>
            </div>
          )}
        </Loaded>
      )}
    </>
  );
}

interface BesideProps {
  instrument: string;
  first: Replay;
  name?: string;
  onZoom: (from: Instant, to: Instant) => void;
}

/** The false orders may be in one contract, and the real one in another. */
function Beside({ instrument, first: { from, to }, name, onZoom }: BesideProps) {
  const replay = useReplay(instrument, { from, to });
  const isStale = replay.isPlaceholderData;
  return (
    <Panel title={`${instrument} at the same time`}>
      <Loaded query={replay}>
        {(loaded) => (
          <div className="stack" aria-busy={isStale} inert={isStale}>
            {!isStale && loaded.party && name && <Summary party={loaded.party} name={name} />}
            <ReplayPicture replay={loaded} name={isStale ? undefined : name} onZoom={onZoom} />
          </div>
        )}
      </Loaded>
    </Panel>
  );
}

/** A start that is moved past the end, as to another day, takes the span along. */
function Span({
  from,
  to,
  onChange,
}: {
  from: Instant;
  to: Instant;
  onChange: (from: Instant, to: Instant) => void;
}) {
  const { zone } = useSession();
  const seconds = secondsBetween(from, to);
  const field = (label: string, at: Instant, move: (moved: Instant) => void) => {
    const initial = `${zone.dayOf(at)}T${zone.timeOf(at)}`;
    const commit = ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void => {
      const [day = '', time] = value.split('T');
      if (isDay(day) && value.padEnd(initial.length, ':00') !== initial) move(zone.instantAt(day, time));
    };
    return (
      <Field label={label}>
        <input
          type="datetime-local"
          step={1}
          defaultValue={initial}
          onBlur={commit}
          onKeyDown={(event) => event.key === 'Enter' && commit(event)}
        />
      </Field>
    );
  };
  return (
    <>
      {field('From', from, (moved) =>
        onChange(
          moved,
          moved < to && zone.dayOf(moved) === zone.dayOf(from) ? to : addSeconds(moved, seconds),
        ),
      )}
      {field('To', to, (moved) => onChange(moved > from ? from : addSeconds(moved, -seconds), moved))}
    </>
  );
}

/** Each is the new start and end, in lengths of the span from its start. */
const MOVES = {
  Earlier: [-0.5, 0.5],
  Later: [0.5, 1.5],
  'Zoom in': [0.25, 0.75],
  'Zoom out': [-1, 2],
} as const;

function Moves({
  replay: { from, to },
  onSpan,
}: {
  replay: Replay;
  onSpan: (from: Instant, to: Instant) => void;
}) {
  const { zone } = useSession();
  const [, change] = useFilters();
  const after = (lengths: number): Instant => addSeconds(from, lengths * secondsBetween(from, to));
  return (
    <div className="row">
      {Object.entries(MOVES).map(([label, [start, end]]) => (
        <button key={label} onClick={() => onSpan(after(start), after(end))}>
          {label}
        </button>
      ))}
      <button onClick={() => change({ from: undefined, to: undefined, day: zone.dayOf(after(0.5)) })}>
        Whole day
      </button>
    </div>
  );
}

function Summary({ party, name }: { party: Party; name: string }) {
  const sides = SIDES.map((side) => ({ side, ...summaryOf(party, side) })).filter(
    ({ entered, changes, cancelled, traded }) => entered + changes + cancelled + traded > 0,
  );
  return (
    <p className="story lines" role="status">
      {sides.length === 0 && `${name} entered, cancelled and traded nothing in this span.`}
      {sides.map(({ side, entered, changes, cancelled, traded }) => (
        <span key={side}>
          <strong>{side === 'buy' ? 'Buying' : 'Selling'}:</strong> {name} entered {figure(entered)},
          cancelled {figure(cancelled)} and traded {figure(traded)}.
          {changes > 0 && ` It changed its orders ${changes === 1 ? 'once' : counted(changes, 'time')}.`}
        </span>
      ))}
      {party.completeUntil && (
        <span className="alarming">
          That is only until <Time at={party.completeUntil} />: the rest is too much to draw. Zoom in.
        </span>
      )}
    </p>
  );
}
