import { type KeyboardEvent, use, useEffect, useId, useRef, useState } from 'react';
import { api, ONCE, type Search } from '../api/client';
import type { Item } from '../api/types';
import { go } from '../shell/address';
import { OpenPages } from '../shell/links';
import { Failure } from '../ui/failure';
import { useKeys } from '../ui/keys';
import { words } from '../ui/text';

type Hit = Item<'/v1/search'>;

const PAUSE_MILLIS = 150;

/** The first of these that the caller has. */
const pagesFor = ({ kind, id, member }: Hit): Record<string, Search> =>
  ({
    member: { member: { id }, trades: { member: id } },
    trader: { orders: { member, trader: id } },
    owner: { trades: { member, owner: id } },
    instrument: { replay: { instrument: id } },
    product: { product: { id } },
    order: { order: { id, member } },
    trade: { trade: { id } },
    alert: { alert: { id } },
    case: { case: { id } },
  })[kind];

export function SearchBox() {
  const openPages = use(OpenPages);
  const [typed, setTyped] = useState('');
  const [asked, setAsked] = useState('');
  const [place, setPlace] = useState(0);
  const [isOpen, setOpen] = useState(false);
  const [input, list] = [useRef<HTMLInputElement>(null), useId()];
  const text = typed.trim();
  useKeys({ '/': () => input.current?.focus() });
  useEffect(() => {
    const timer = setTimeout(() => setAsked(text), PAUSE_MILLIS);
    return () => clearTimeout(timer);
  }, [text]);
  const found = api.useQuery(
    'get',
    '/v1/search',
    { params: { query: { q: asked } } },
    { ...ONCE, gcTime: 0, enabled: asked !== '' },
  );
  // What was found for an earlier text must never be opened for this one.
  const answer = asked === text ? found.data : undefined;
  const hits = answer?.items ?? [];
  const isShown = isOpen && text !== '';

  const open = (hit: Hit): void => {
    const [page, search] = Object.entries(pagesFor(hit)).find(([path]) => openPages.has(path)) ?? [];
    setTyped('');
    input.current?.blur();
    if (page !== undefined) go(page, search);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: hits.length - 1 }[event.key];
    const hit = hits[place];
    setOpen(event.key !== 'Escape');
    if (event.key === 'Enter' && hit && isShown) open(hit);
    if (step === undefined || hits.length === 0) return;
    event.preventDefault();
    setPlace((place + step) % hits.length);
  };

  return (
    <div className="search-box">
      <input
        ref={input}
        role="combobox"
        aria-label="Search"
        aria-expanded={isShown && hits.length > 0}
        aria-controls={list}
        aria-activedescendant={isShown && hits[place] ? `${list}-${place}` : undefined}
        placeholder="Search for a name or an id  ( / )"
        autoComplete="off"
        maxLength={512}
        value={typed}
        onChange={({ target }) => {
          setTyped(target.value);
          setPlace(0);
          setOpen(true);
        }}
        onFocus={() => setOpen(true)}
        onBlur={() => setOpen(false)}
        onKeyDown={onKeyDown}
      />
      <div className="found panel" hidden={!isShown} onMouseDown={(event) => event.preventDefault()}>
        <ul id={list} role="listbox" aria-label="Found" hidden={hits.length === 0}>
          {hits.map((hit, index) => (
            <li
              key={index}
              id={`${list}-${index}`}
              role="option"
              aria-selected={index === place}
              onClick={() => open(hit)}
            >
              <span className="quiet">{words(hit.kind)}</span> <strong>{hit.id}</strong>{' '}
              <span className="quiet">
                {[hit.member && `of ${hit.member}`, hit.detail].filter(Boolean).join(', ')}
              </span>
            </li>
          ))}
        </ul>
        <Failure error={asked === text && found.error instanceof Error ? found.error : undefined} />
        <p role="status" className="quiet">
          {!answer && !found.error && 'Searching…'}
          {answer?.items.length === 0 &&
            'Nothing has this name. Orders and trades are found by their whole id.'}
          {answer &&
            answer.more.length > 0 &&
            `There are more ${answer.more.map((kind) => `${kind}s`).join(', ')}. Type on.`}
        </p>
      </div>
    </div>
  );
}
