import { Component, type ReactNode, useEffect, useRef, useState } from 'react';
import { Link as RouterLink } from 'wouter';
import { usePathname } from 'wouter/use-browser-location';
import type { Search } from '../api/client';
import { signOut } from '../api/provider';
import { SearchBox } from '../search/search-box';
import { Dialogs } from '../ui/dialog';
import { useKeys } from '../ui/keys';
import { Notices } from '../ui/notices';
import { addressOf, go, Link, useFilters } from './address';
import { OpenPages } from './links';
import mark from './mark.svg';
import { PAGES, SECTIONS } from './pages';
import { useNow, useSession } from './session';
import { switchTheme, useTheme } from './theme';

export function Frame({ isLive }: { isLive: boolean }) {
  const { caller } = useSession();
  const path = usePathname().slice(import.meta.env.BASE_URL.length);
  const [filters] = useFilters();
  const pages = PAGES.filter(({ roles }) => roles?.includes(caller.role) ?? true);
  const page = pages.find((one) => one.path === path);
  const parent = pages.find((one) => page && 'under' in page.place && one.path === page.place.under);
  const title = page ? `${page.title} ${parent ? (filters.id ?? '') : ''}`.trim() : 'No such page';

  // The way back to a list leads to the filters that it was left with.
  const [lastFilters] = useState(new Map<string, Search>());
  useEffect(() => void lastFilters.set(path, filters));
  useKeys({ u: parent && (() => go(parent.path, lastFilters.get(parent.path))) });

  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${title} · Fairtape`;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);

  return (
    <OpenPages value={new Set(pages.map((one) => one.path))}>
      <div className="frame">
        <aside className="side">
          <a className="skip" href="#main">
            Skip to the content
          </a>
          <p className="brand">
            <img src={mark} alt="" /> Fairtape
          </p>
          <Menu pages={pages} current={parent ?? page} />
          <Account />
        </aside>
        <header className="top">
          {parent && (
            <span className="crumb">
              <Link page={parent.path} search={lastFilters.get(parent.path)}>
                {parent.title}
              </Link>
            </span>
          )}
          <h1>{title}</h1>
          {caller.role !== 'member' && <SearchBox />}
          <span role="status" className={isLive ? 'dot good' : 'badge bad'}>
            {isLive ? 'Live' : 'No connection: figures may be out of date'}
          </span>
          <Clock />
        </header>
        <main id="main" ref={main} tabIndex={-1}>
          <Boundary key={title}>
            {page ? (
              <page.View />
            ) : (
              <p className="state">There is no such page for the role {caller.role}.</p>
            )}
          </Boundary>
        </main>
        <Dialogs />
        <Notices />
      </div>
    </OpenPages>
  );
}

function Menu({ pages, current }: { pages: typeof PAGES; current?: (typeof PAGES)[number] }) {
  const entriesOf = Map.groupBy(pages, ({ place }) => ('section' in place ? place.section : undefined));
  return (
    <nav aria-label="Pages">
      {SECTIONS.map(
        (section) =>
          entriesOf.has(section) && (
            <details key={section} open>
              <summary className="section">{section}</summary>
              {entriesOf.get(section)?.map((entry) => (
                <RouterLink
                  key={entry.path}
                  href={addressOf(entry.path)}
                  aria-current={entry === current ? 'page' : undefined}
                >
                  {entry.title}
                </RouterLink>
              ))}
            </details>
          ),
      )}
    </nav>
  );
}

function Account() {
  const { caller } = useSession();
  const theme = useTheme();
  return (
    <div className="account">
      <strong>{caller.name}</strong>
      <span className="quiet">{caller.role === 'member' ? `member ${caller.member}` : caller.role}</span>
      <div className="row">
        <button onClick={switchTheme}>{theme === 'dark' ? 'Light' : 'Dark'}</button>
        <button onClick={() => void signOut()}>Sign out</button>
      </div>
    </div>
  );
}

function Clock() {
  const { zone, zoneName } = useSession();
  const now = useNow();
  return (
    <span className="clock">
      {zone.dayOf(now)} <strong>{zone.timeOf(now)}</strong> {zoneName}
    </span>
  );
}

/** A fault in one page leaves the menu working. */
class Boundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError = (error: Error) => ({ error });

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <p role="alert" className="callout bad">
        This page cannot be shown: {error.message}
      </p>
    );
  }
}
