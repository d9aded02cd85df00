import type { ReactNode } from 'react';
import { addSeconds, earliest, type Instant, laterOf, secondsBetween } from '#lib/values';
import { Link } from '../shell/address';
import { knownTrader } from '../shell/links';

const LEAST_MARGIN_SECONDS = 0.2;
/** For one instant alone, which says nothing of how fast things went. */
const USUAL_MARGIN_SECONDS = 10;

interface ReplayLinkProps {
  instrument: string;
  beside?: string;
  member?: string;
  trader?: string;
  /** The moments that must be in the picture. */
  times: Instant[];
  children: ReactNode;
}

/** Opens the replay with as much room before and after an episode as it lasted, by half. */
export function ReplayLink({ times, children, ...view }: ReplayLinkProps) {
  const first = earliest(times);
  if (first === undefined) return null;
  const last = times.reduce(laterOf);
  const margin =
    first === last ? USUAL_MARGIN_SECONDS : Math.max(LEAST_MARGIN_SECONDS, secondsBetween(first, last) / 2);
  const span = { from: addSeconds(first, -margin), to: addSeconds(last, margin) };
  return (
    <Link page="replay" search={{ ...view, ...span }}>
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

/** One for each member under suspicion that acts, and each two instruments. */
export function ReplayLinks({ moments, members }: { moments: Moment[]; members: string[] }) {
  // The orders of those who were traded against may have rested for hours.
  const telling = moments.filter(({ member }) => member === undefined || members.includes(member));
  const episode = telling.length > 0 ? telling : moments;
  const acting = members.filter((member) => moments.some((moment) => moment.member === member));
  const views = (acting.length > 0 ? acting : [members[0]]).flatMap((member) => {
    const own = moments.filter((moment) => moment.member === member);
    // A large member's other business would bury what one trader did.
    const [first, another] = new Set(own.map((moment) => moment.trader));
    const trader = another === undefined ? knownTrader(first) : undefined;
    const instruments = [...new Set((own.length > 0 ? own : moments).map(({ instrument }) => instrument))];
    return instruments.flatMap((instrument, place) =>
      place % 2 === 0 ? { instrument, beside: instruments[place + 1], member, trader } : [],
    );
  });
  return (
    <span className="row">
      {views.slice(0, MOST_LINKS).map((view, place) => (
        <ReplayLink key={place} {...view} times={episode.map(({ at }) => at)}>
          {views.length === 1 ? 'Replay the market' : `Replay ${view.instrument} with ${view.member}`}
        </ReplayLink>
      ))}
    </span>
  );
}
