import { api, withQuery } from '../api/client';
import { Link, useFilters } from '../shell/address';
import { InstrumentFilter, MemberFilter } from '../ui/filters';
import { Download } from '../ui/form';
import { Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { words } from '../ui/text';

export function PositionsPage() {
  const [{ member, instrument, cursor }] = useFilters();
  const positions = api.useQuery('get', '/v1/positions', {
    params: { query: { member, instrument, cursor, limit: 500 } },
  });
  return (
    <>
      <div className="filters" role="search">
        <MemberFilter />
        <InstrumentFilter />
        <span className="gap" />
        <Download
          address={withQuery('/v1/positions', { member, instrument, format: 'csv' })}
          name="positions.csv"
        >
          CSV
        </Download>
      </div>
      <Panel title="Positions in contracts">
        <Loaded query={positions}>
          {({ items, next }) => (
            <>
              <Table
                label="Positions"
                rows={items.toSorted(
                  (one, other) =>
                    one.member.localeCompare(other.member) || one.instrument.localeCompare(other.instrument),
                )}
                empty="No position fits these filters."
                columns={[
                  {
                    title: 'Member',
                    cell: (row) => (
                      <Link page="statement" search={{ member: row.member }}>
                        {row.member}
                      </Link>
                    ),
                  },
                  {
                    title: 'Instrument',
                    cell: (row) => (
                      <Link page="trades" search={{ member: row.member, instrument: row.instrument }}>
                        {row.instrument}
                      </Link>
                    ),
                  },
                  { title: 'Account', cell: ({ account }) => words(account) },
                  { title: 'Long', figure: ({ long }) => long },
                  { title: 'Short', figure: ({ short }) => short },
                  { title: 'Net', figure: ({ net }) => net },
                ]}
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </Panel>
    </>
  );
}
