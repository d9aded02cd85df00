import { MutationCache, QueryClient } from '@tanstack/react-query';
import createClient from 'openapi-fetch';
import createHooks from 'openapi-react-query';
import type { components, paths } from '../../generated/api';
import { currentToken } from './token';

const REFRESH_MILLIS = 2000;

export interface UnknownValues {
  field: string;
  values: string[];
  meanings: string[];
}

/** `headers` and `unknown` are those of an uploaded table that could not be read. */
type ProblemDocument = components['schemas']['Problem'] & { headers?: string[]; unknown?: UnknownValues };

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: Partial<ProblemDocument>,
  ) {
    super(problem.detail ?? `The server answered with status ${status}.`);
  }
}

/** Every failure becomes an `ApiError` with a sentence that can be shown. */
async function send(request: Request): Promise<Response> {
  // A header takes only Latin-1, and a mistyped token should get the server's refusal.
  if (currentToken()) request.headers.set('authorization', `Bearer ${encodeURI(currentToken() ?? '')}`);
  const response = await fetch(request).catch(() => {
    throw new ApiError(0, { detail: 'The server cannot be reached.' });
  });
  const isReport = new URL(request.url).pathname === '/health/ready' && response.status === 503;
  if (response.ok || isReport) return new Response(response.body, { headers: response.headers });
  throw new ApiError(response.status, (await response.json().catch(() => ({}))) as Partial<ProblemDocument>);
}

export const client = createClient<paths>({ fetch: send });
export const api = createHooks(client);

/** Whatever is on the screen is read again at intervals, and at once after a command. */
export const cache: QueryClient = new QueryClient({
  defaultOptions: {
    queries: { refetchInterval: REFRESH_MILLIS, retry: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
  mutationCache: new MutationCache({ onSettled: () => void cache.invalidateQueries() }),
});

/** For what changes seldom or never. After a failure it is still tried again. */
export const SELDOM = {
  staleTime: 60_000,
  refetchInterval: ({ state }: { state: { status: string } }) =>
    state.status === 'error' ? REFRESH_MILLIS : 60_000,
};

/** For what is costly to read, and is read again only when asked for. */
export const ONCE = { refetchInterval: false, refetchOnWindowFocus: false } as const;

/** The data of a command's answer. A refusal has been thrown already. */
export async function answerOf<Data>(request: Promise<{ data?: Data }>): Promise<Data> {
  return (await request).data as Data;
}

export type Search = Record<string, string | undefined>;

export function withQuery(path: string, parameters: Search = {}): string {
  const given = Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path;
}

/** For what the typed client cannot say: files in and out, and the API's own description. */
export const request = (address: string, init?: RequestInit): Promise<Response> =>
  send(new Request(address, init));
