import type { ComponentProps, ReactNode } from 'react';
import type { CursorName } from '../shell/address';
import { Loaded, Panel, type Reading } from './panel';
import { Pager, Table } from './table';

type ListPanelProps<Row> = Omit<ComponentProps<typeof Table<Row>>, 'rows' | 'label'> & {
  title: string;
  /** The table's name, if the title is more than that. */
  label?: string;
  tools?: ReactNode;
  query: Reading<{ items: Row[]; next?: string | null }>;
  /** The name of its cursor in the address, where a page has several lists. */
  cursor?: CursorName;
};

/** One of the API's lists, a page at a time. */
export function ListPanel<Row>({
  title,
  label = title,
  tools,
  query,
  cursor,
  ...table
}: ListPanelProps<Row>) {
  return (
    <Panel title={title} tools={tools}>
      <Loaded query={query}>
        {({ items, next }) => (
          <>
            <Table label={label} rows={items} {...table} />
            <Pager next={next ?? null} name={cursor} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
