import type { HTMLAttributes, ReactNode } from 'react';
import { type CursorName, useFilters } from '../shell/address';
import { aligned } from './text';

export interface Column<Row> {
  title: string;
  cell?: (row: Row) => ReactNode;
  /** Instead of `cell`: a count or a decimal string, grouped and set flush right. */
  figure?: (row: Row) => string | number | null | undefined;
  /** `wide` takes the width that is left and cuts its text; `prose` wraps it. */
  kind?: 'figure' | 'wide' | 'prose' | 'action';
  head?: ReactNode;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: (Column<Row> | false)[];
  /** Needed where rows come and go under the user's hands. */
  keyOf?: (row: Row) => string;
  rowProps?: (row: Row) => HTMLAttributes<HTMLTableRowElement>;
  empty?: string;
}

export function Table<Row>({ label, rows, columns, keyOf, rowProps, empty = 'None.' }: TableProps<Row>) {
  if (rows.length === 0) return <p className="state">{empty}</p>;
  const shown = columns
    .filter((column) => column !== false)
    .map(({ figure, cell, ...column }) => ({
      ...column,
      kind: figure ? 'figure' : column.kind,
      cells: figure ? aligned(rows.map(figure)) : rows.map((row) => cell?.(row)),
    }));
  return (
    <div className="scrolls" role="group" aria-label={label} tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, kind, head }) => (
              <th key={title} scope="col" className={kind}>
                {head ?? (kind === 'action' ? <span className="unseen">{title}</span> : title)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index} {...rowProps?.(row)}>
              {shown.map(({ title, kind, cells }) => (
                <td key={title} className={kind}>
                  {cells[index]}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Pages through a list by the API's cursor, which the address keeps under `name`. */
export function Pager({ next, name = 'cursor' }: { next: string | null; name?: CursorName }) {
  const [filters, change] = useFilters();
  if (!next && !filters[name]) return null;
  return (
    <div className="pager">
      <button disabled={!filters[name]} onClick={() => change({ [name]: undefined })}>
        First page
      </button>
      <button disabled={!next} onClick={() => change({ [name]: next ?? undefined })}>
        Next page
      </button>
    </div>
  );
}
