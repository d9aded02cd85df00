import { createContext, use, useEffect, useState } from 'react';
import { type Instant, instantFromNanos, present, type TimeZone } from '#lib/values';
import type { Caller } from '../api/types';

interface Session {
  caller: Caller;
  zone: TimeZone;
  zoneName: string;
  /** False only once the server has said so. */
  hasVenue: boolean;
  /** The venue's clock less the browser's. Deadlines go by the venue's. */
  skewSeconds: number;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export const useSession = (): Session => present(use(SessionContext), 'a session');

export const venueTime = ({ skewSeconds }: Session): Instant =>
  instantFromNanos(BigInt(Date.now() + skewSeconds * 1000) * 1_000_000n);

export function useToday(): string {
  const session = useSession();
  return session.zone.dayOf(venueTime(session));
}

/** The venue's time. The component is drawn again every second. */
export function useNow(): Instant {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 1000);
    return () => clearInterval(timer);
  }, []);
  return venueTime(useSession());
}

/** The member who is signed in; nothing for staff. */
export function useMember(): string | undefined {
  const { caller } = useSession();
  return caller.role === 'member' ? caller.member : undefined;
}

export const useRole = (...roles: Caller['role'][]): boolean => roles.includes(useSession().caller.role);
export const useInvestigates = (): boolean => useRole('analyst', 'supervisor');
