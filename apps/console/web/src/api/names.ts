import { useQuery } from '@tanstack/react-query';
import { useMember } from '../shell/session';
import { api, request, SELDOM, withQuery } from './client';

/** Where each kind of name is listed, and the field that holds it. */
const LISTS = {
  member: ['/v1/members', 'id'],
  product: ['/v1/products', 'id'],
  instrument: ['/v1/instruments', 'id'],
  source: ['/v1/sources', 'id'],
  assignee: ['/v1/assignees', 'name'],
  investigation: ['/v1/investigations', 'investigationId'],
} as const;

export type NameKind = keyof typeof LISTS;

export interface Names {
  all: string[];
  /** A list that was cut short cannot tell that a name is unknown. */
  isWhole: boolean;
}

const MOST_PAGES = 10;

async function readNames(kind: NameKind): Promise<Names> {
  const [path, field] = LISTS[kind];
  const all: string[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const answer = await request(withQuery(path, { limit: '1000', order: 'asc', cursor }));
    const { items, next } = (await answer.json()) as {
      items: Record<typeof field, string>[];
      next?: string | null;
    };
    all.push(...items.map((item) => item[field]));
    cursor = next ?? undefined;
    if (!cursor) break;
  }
  return { all: all.sort(), isWhole: !cursor };
}

/** Nothing while the list is not known. */
export const useNames = (kind: NameKind): Names | undefined =>
  useQuery({ queryKey: ['names', kind], queryFn: () => readNames(kind), ...SELDOM }).data;

/** An imported day may name members and instruments that the venue's lists lack, and the search knows those. */
export function useIsNowhere(kind: NameKind, name: string, isUnlisted: boolean): boolean {
  const isStaff = useMember() === undefined;
  const asks = isUnlisted && isStaff && (kind === 'member' || kind === 'instrument');
  const { data, isError } = api.useQuery(
    'get',
    '/v1/search',
    { params: { query: { q: name } } },
    { ...SELDOM, enabled: asks },
  );
  if (!asks || isError) return isUnlisted;
  return data?.items.every((hit) => hit.kind !== kind || hit.id !== name) ?? false;
}
