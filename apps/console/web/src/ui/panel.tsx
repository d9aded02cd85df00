import { type ReactNode, useId, useRef } from 'react';
import { Failure } from './failure';
import { words } from './text';

export function Panel({ title, tools, children }: { title: string; tools?: ReactNode; children: ReactNode }) {
  const id = useId();
  return (
    <section className="panel" aria-labelledby={id}>
      <div className="panel-head">
        <h2 id={id}>{title}</h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

export interface Reading<Data> {
  data: Data | undefined;
  error: unknown;
  errorUpdateCount: number;
}

/** Shows what was read, and never lets a failure pass for an empty list. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Reading<Data>;
  children: (data: Data) => ReactNode;
}) {
  const { data } = query;
  // While a first read is tried again, the library forgets why it failed.
  const lastError = useRef<unknown>(null);
  if (query.error || data !== undefined || query.errorUpdateCount === 0) lastError.current = query.error;
  const error = lastError.current;
  return (
    <>
      {error instanceof Error && (
        <Failure error={error}>{data !== undefined && 'This is the last that was read.'}</Failure>
      )}
      {data === undefined ? !error && <p className="state loading">Loading…</p> : children(data)}
    </>
  );
}

/** Pairs with nothing to show are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value !== undefined &&
          value !== false && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

const TONES = new Map(
  Object.entries({
    bad: 'high down failed refused interrupted not-met outside stopped halted breach unbalanced differs',
    warn: 'medium alarm escalated awaiting-choice needs-reference partly-met suspected reversal fast-market',
    good: 'ok upheld met done trading permitted balanced confirmed sealed',
    info: 'open running checking importing replacement adjusted in-case',
  }).flatMap(([tone, values]) => values.split(' ').map((value) => [value, tone])),
);

/** One of the API's statuses, in the same colour wherever it shows. */
export const Badge = ({ value, children }: { value: string; children?: ReactNode }) => (
  <span className={`badge ${TONES.get(value) ?? ''}`}>
    {value === 'ok' ? 'OK' : words(value)}
    {children !== undefined && <> {children}</>}
  </span>
);

export function Bar({ value, of, label }: { value: number; of: number; label: string }) {
  return <progress className="bar" value={value} max={Math.max(1, of)} aria-label={label} />;
}
