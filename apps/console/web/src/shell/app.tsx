import { useMemo } from 'react';
import { TimeZone } from '#lib/values';
import { api, ApiError } from '../api/client';
import { currentToken } from '../api/token';
import { Frame } from './frame';
import { SessionContext } from './session';
import { SignIn } from './sign-in';

export const App = ({ failure }: { failure?: Error }) =>
  currentToken() && !failure ? (
    <SignedIn />
  ) : (
    <SignIn refusal={failure && `Signing in failed: ${failure.message}`} />
  );

const isRefusal = (error: unknown): error is ApiError => error instanceof ApiError && error.status === 401;

function SignedIn() {
  const me = api.useQuery(
    'get',
    '/v1/me',
    {},
    {
      refetchInterval: ({ state }) => !isRefusal(state.error) && 3000,
    },
  );
  const clock = api.useQuery('get', '/v1/clock', {}, { refetchInterval: 10_000, enabled: me.isSuccess });
  const caller = me.data;
  // With matching down or no venue yet, the rest is still of use. The frame names the zone.
  const zoneName = clock.data?.timeZone ?? 'UTC';
  const skewSeconds = clock.data ? Math.round((Date.parse(clock.data.now) - clock.dataUpdatedAt) / 1000) : 0;
  const hasVenue = !clock.data || clock.data.timeZone !== undefined;
  const session = useMemo(
    () => caller && { caller, zone: TimeZone.named(zoneName), zoneName, skewSeconds, hasVenue },
    [caller, zoneName, skewSeconds, hasVenue],
  );

  if (isRefusal(me.error)) return <SignIn refusal={me.error.message} />;
  if (!session || !clock.isFetched) {
    return (
      <main className="doorway">
        <p role="status">
          {me.failureCount + me.errorUpdateCount > 0
            ? 'The server does not answer. Trying again…'
            : 'Signing in…'}
        </p>
      </main>
    );
  }
  return (
    <SessionContext value={session}>
      <Frame isLive={!me.isError} />
    </SessionContext>
  );
}
