import { api } from '../api/client';
import { ProductLink } from '../shell/links';
import { Badge, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { counted, figure, words } from '../ui/text';
import { Sentence } from '../ui/time';

const SERVICES = ['matching', 'surveillance', 'pricing', 'mistrades', 'ledger'];

export const useCoverage = () => api.useQuery('get', '/v1/coverage', {}, { refetchInterval: 5000 });
export const useHealth = () => api.useQuery('get', '/health/ready', {}, { refetchInterval: 5000 });

export function Coverage() {
  return (
    <Panel title="Coverage">
      <Loaded query={useCoverage()}>
        {({ products }) => (
          <Table
            label="Coverage by product"
            rows={products}
            keyOf={({ product }) => product}
            empty="There is no product yet."
            columns={[
              { title: 'Product', cell: ({ product }) => <ProductLink id={product} /> },
              { title: 'Trades', figure: ({ tradesMade }) => tradesMade },
              { title: 'Examined', figure: ({ tradesExamined }) => tradesExamined },
              {
                title: 'Gaps',
                kind: 'prose',
                cell: ({ notes, stoppedDetectors }) =>
                  notes.length === 0 ? (
                    'None'
                  ) : (
                    <details>
                      <summary>
                        {counted(notes.length, 'gap')}{' '}
                        {stoppedDetectors.length > 0 && <Badge value="stopped" />}
                      </summary>
                      {notes.map((note) => (
                        <p key={note}>{note}</p>
                      ))}
                    </details>
                  ),
              },
            ]}
          />
        )}
      </Loaded>
    </Panel>
  );
}

export function Health() {
  return (
    <Panel title="Service health">
      <Loaded query={useHealth()}>
        {({ checks, lag }) => (
          <>
            {checks.map(
              ({ name, status, detail }) =>
                status !== 'ok' && (
                  <p key={name} className="callout">
                    <Badge value={status} /> <strong>{name}</strong>: <Sentence text={detail ?? ''} />
                  </p>
                ),
            )}
            <Table
              label="Lag by consumer"
              rows={SERVICES}
              columns={[
                { title: 'Service', kind: 'wide', cell: words },
                {
                  title: 'Events behind',
                  kind: 'figure',
                  cell: (service) => {
                    const own = lag.filter((one) => one.service === service);
                    return own.length > 0 ? (
                      figure(own.reduce((sum, { events }) => sum + events, 0))
                    ) : (
                      <Badge value="down" />
                    );
                  },
                },
              ]}
            />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
