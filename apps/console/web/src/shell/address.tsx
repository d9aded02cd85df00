import type { ReactNode } from 'react';
import { Link as RouterLink } from 'wouter';
import { navigate, useSearch } from 'wouter/use-browser-location';
import { type Search, withQuery } from '../api/client';

/** Ids go into the query, never the path: they are arbitrary text, such as "..". */
export const addressOf = (page: string, search?: Search): string =>
  withQuery(import.meta.env.BASE_URL + page, search);

export const go = (page: string, search?: Search): void => navigate(addressOf(page, search));

export function Link({ page, search, children }: { page: string; search?: Search; children: ReactNode }) {
  return <RouterLink href={addressOf(page, search)}>{children}</RouterLink>;
}

/** Where each list of a page keeps its place in the address. */
const CURSORS = [
  ...(['cursor', 'baselines', 'cases', 'closes', 'holds', 'inForce'] as const),
  ...(['inputs', 'instructions', 'lifted', 'periods', 'refused', 'versions'] as const),
];
export type CursorName = (typeof CURSORS)[number];

/** A page's filters live in its address, so that it can be bookmarked and passed on. */
export function useFilters(): [Search, (changes: Search, how?: { replace: boolean }) => void] {
  const filters: Search = Object.fromEntries(new URLSearchParams(useSearch()));
  const change = (changes: Search, how?: { replace: boolean }): void => {
    const current = Object.fromEntries(new URLSearchParams(location.search));
    // Other filters give other lists, which start again.
    const isPaging = CURSORS.some((name) => name in changes);
    const restarted = Object.fromEntries(isPaging ? [] : CURSORS.map((name) => [name, undefined]));
    navigate(withQuery(location.pathname, { ...current, ...restarted, ...changes }), how);
  };
  return [filters, change];
}
