import { createContext, Fragment, type ReactNode, use } from 'react';
import type { Search } from '../api/client';
import { Link } from './address';

/** The paths of the pages that the caller's role has. */
export const OpenPages = createContext<ReadonlySet<string>>(new Set());

interface Named {
  id?: string;
  /** Shown instead of the id. */
  children?: ReactNode;
}

/** Leads to the first of these pages that the caller has, and is plain text if it has none. */
function NameLink({ id, children = id, pages }: Named & { pages: Record<string, Search> }) {
  const open = use(OpenPages);
  const [page, search] = Object.entries(pages).find(([path]) => open.has(path)) ?? [];
  if (id === undefined || page === undefined) return children;
  return (
    <Link page={page} search={search}>
      {children}
    </Link>
  );
}

export const MemberLink = (name: Named) =>
  /^\(unknown (buyer|seller)\)$/.test(name.id ?? '') ? (
    <span className="quiet">{name.id}</span>
  ) : (
    <NameLink {...name} pages={{ member: { id: name.id }, trades: { member: name.id } }} />
  );

export const InstrumentLink = (name: Named) => (
  <NameLink {...name} pages={{ replay: { instrument: name.id }, trades: { instrument: name.id } }} />
);

export const ProductLink = (name: Named) => (
  <NameLink {...name} pages={{ product: { id: name.id }, trades: { product: name.id } }} />
);

/** An order's id is unique only within its member, and another engine may use it again: `at` is a time in the order's life. */
export const OrderLink = ({ member, at, ...name }: Named & { member?: string; at?: string }) => (
  <NameLink {...name} pages={{ order: { id: name.id, member, at } }} />
);

export const TradeLink = (name: Named) => <NameLink {...name} pages={{ trade: { id: name.id } }} />;
export const AlertLink = (name: Named) => <NameLink {...name} pages={{ alert: { id: name.id } }} />;
/** What another engine cancels or corrects by itself has a case's id, but no case. */
export const CaseLink = (name: Named) =>
  name.id?.startsWith('by-venue:') ? (
    <span className="quiet">By the venue</span>
  ) : (
    <NameLink {...name} pages={{ case: { id: name.id } }} />
  );

export const InvestigationLink = (name: Named) => (
  <NameLink {...name} pages={{ investigation: { id: name.id } }} />
);

export const MemberLinks = ({ ids }: { ids: readonly string[] }) =>
  ids.map((id, place) => (
    <Fragment key={id}>
      {place > 0 && ', '}
      <MemberLink id={id} />
    </Fragment>
  ));

/** What stands in an order whose source names no trader. */
export const knownTrader = (trader?: string): string | undefined =>
  trader === '(unknown trader)' ? undefined : trader;

export const MemberAndTrader = ({ member, trader }: { member?: string; trader?: string }) => (
  <>
    <MemberLink id={member} /> <span className="quiet">{knownTrader(trader)}</span>
  </>
);
