import { api, SELDOM } from '../api/client';
import { useFilters } from '../shell/address';
import { ProductFilter } from '../ui/filters';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';
import { BackTestResult, BackTests } from './back-tests';
import { ParameterForm } from './parameter-form';

export function DetectorsPage() {
  const [{ product, backTest }] = useFilters();
  return (
    <Loaded
      query={api.useQuery('get', '/v1/products', { params: { query: { limit: 1, order: 'asc' } } }, SELDOM)}
    >
      {({ items: [first] }) =>
        first ? (
          <>
            <div className="filters" role="search">
              <ProductFilter initial={first.id} />
            </div>
            <Settings product={product ?? first.id} />
            {backTest && <BackTestResult backTestId={backTest} />}
            <BackTests />
          </>
        ) : (
          <p className="state panel">Detectors are set for each product, and there is no product yet.</p>
        )
      }
    </Loaded>
  );
}

function Settings({ product }: { product: string }) {
  const [filters, change] = useFilters();
  const detectors = api.useQuery('get', '/v1/detectors', { params: { query: { product } } });
  return (
    <Loaded query={detectors}>
      {({ items }) => {
        const shown = items.find(({ detector }) => detector === filters.detector) ?? items[0];
        return (
          <div className="columns narrow-left">
            <Panel title="Detectors">
              <Table
                label="Detectors"
                rows={items}
                rowProps={(one) => ({ 'aria-current': one === shown || undefined })}
                columns={[
                  {
                    title: 'Detector',
                    cell: ({ detector }) => (
                      <button className="link" onClick={() => change({ detector })}>
                        {words(detector)}
                      </button>
                    ),
                  },
                  {
                    title: 'In force',
                    cell: ({ version, parameters }) =>
                      parameters.enabled === false ? (
                        <span className="badge bad">Off</span>
                      ) : version === 0 ? (
                        'Defaults'
                      ) : (
                        `Version ${version}`
                      ),
                  },
                ]}
              />
            </Panel>
            {shown && (
              <div className="stack">
                <ParameterForm
                  key={JSON.stringify([product, shown.detector, shown.version])}
                  product={product}
                  detector={shown}
                />
                {shown.version > 0 && <Versions product={product} detector={shown.detector} />}
              </div>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

function Versions(query: { product: string; detector: string }) {
  const versions = api.useQuery('get', '/v1/detectors/versions', { params: { query } });
  return (
    <Panel title="Versions">
      <Loaded query={versions}>
        {({ items }) => (
          <Table
            label="Versions"
            rows={items}
            columns={[
              { title: 'Version', figure: ({ version }) => version },
              { title: 'Time', cell: ({ at }) => <Time at={at} /> },
              { title: 'By', cell: ({ actor }) => actor },
              { title: 'Reason', kind: 'prose', cell: ({ reason }) => reason },
            ]}
          />
        )}
      </Loaded>
    </Panel>
  );
}
