import type { ReactNode } from 'react';
import { addSeconds, earliest, type Instant, laterOf, secondsBetween } from '#lib/values';
import { Link } from '../shell/address';

const LEAST_MARGIN_SECONDS = 0.2;
/** For one instant alone, which says nothing of how fast things went. */
const USUAL_MARGIN_SECONDS = 10;

interface ReplayLinkProps {
  instrument: string;
  member?: string;
  trader?: string;
  /** The moments that must be in the picture. */
  times: Instant[];
  children: ReactNode;
}

/** Opens the replay with as much room before and after an episode as it lasted, by half. */
function ReplayLink({ instrument, member, trader, times, children }: ReplayLinkProps) {
  const first = earliest(times);
  if (first === undefined) return null;
  const last = times.reduce(laterOf);
  const margin =
    first === last ? USUAL_MARGIN_SECONDS : Math.max(LEAST_MARGIN_SECONDS, secondsBetween(first, last) / 2);
  const span = { from: addSeconds(first, -margin), to: addSeconds(last, margin) };
  return (
    <Link page="replay" search={{ instrument, member, trader, ...span }}>
      {children}
    </Link>
  );
}

interface Moment {
  at: Instant;
  instrument: string;
  member?: string;
  trader?: string;
}

const MOST_LINKS = 4;
const UNKNOWN_TRADER = '(unknown trader)';

/** One for each instrument and each member under suspicion that acts in it. */
export function ReplayLinks({ moments, members }: { moments: Moment[]; members: string[] }) {
  const times = moments.map(({ at }) => at);
  const views = [...Map.groupBy(moments, ({ instrument }) => instrument)].flatMap(([instrument, own]) => {
    const acting = members.filter((member) => own.some((moment) => moment.member === member));
    return (acting.length > 0 ? acting : [members[0]]).map((member) => {
      const [trader, another] = new Set(
        own.filter((moment) => moment.member === member).map((one) => one.trader),
      );
      // A large member's other business would bury what one trader did.
      return {
        instrument,
        member,
        trader: another === undefined && trader !== UNKNOWN_TRADER ? trader : undefined,
      };
    });
  });
  return (
    <span className="row">
      {views.slice(0, MOST_LINKS).map((view, place) => (
        <ReplayLink key={place} {...view} times={times}>
          {views.length === 1 ? 'Replay the market' : `Replay ${view.instrument} with ${view.member}`}
        </ReplayLink>
      ))}
    </span>
  );
}
