import { api } from '../api/client';
import { useFilters } from '../shell/address';
import { TextFilter } from '../ui/filters';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';

export function TrialBalancePage() {
  const [{ through }] = useFilters();
  const balance = api.useQuery('get', '/v1/trial-balance', { params: { query: { through } } });
  return (
    <>
      <div className="filters" role="search">
        <TextFilter name="through" label="Last day" type="date" />
      </div>
      <Loaded query={balance}>
        {({ currencies }) =>
          currencies.length === 0 ? (
            <p className="state panel">Nothing has been booked.</p>
          ) : (
            currencies.map(({ currency, balanced, accounts, debits, credits }) => (
              <Panel
                key={currency}
                title={`Accounts in ${currency}`}
                tools={<Badge value={balanced ? 'balanced' : 'unbalanced'} />}
              >
                <Facts facts={{ Debits: figure(debits), Credits: figure(credits) }} />
                <Table
                  label={`Accounts in ${currency}`}
                  rows={accounts}
                  columns={[
                    { title: 'Account', kind: 'wide', cell: ({ account }) => account },
                    { title: 'Debits', figure: (row) => row.debits },
                    { title: 'Credits', figure: (row) => row.credits },
                    { title: 'Balance', figure: (row) => row.balance },
                  ]}
                />
              </Panel>
            ))
          )
        }
      </Loaded>
    </>
  );
}
