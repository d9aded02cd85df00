import { api, SELDOM } from '../api/client';
import { Link, useFilters } from '../shell/address';
import { ProductFilter } from '../ui/filters';
import { Field, Options } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';
import { BackTestResult, BackTests } from './back-tests';
import { Baselines } from './baselines';
import { ParameterForm } from './parameter-form';
import { type Scope, settingText } from './scope';

export function DetectorsPage() {
  const [{ product, group, backTest }, change] = useFilters();
  const products = api.useQuery('get', '/v1/products', { params: { query: { limit: 1000 } } }, SELDOM).data;
  const groups = [...new Set(products?.items.flatMap((one) => one.group ?? []))].sort();
  const scope: Scope = product ? { product } : { group };
  if (products?.items.length === 0)
    return <p className="state panel">Detectors are set once there is a product.</p>;
  return (
    <>
      <div className="filters" role="search">
        {groups.length > 0 && (
          <Field label="Group">
            <select
              value={scope.group ?? ''}
              onChange={({ target }) => change({ group: target.value, product: undefined })}
            >
              <Options
                values={Object.fromEntries([['', 'None'], ...groups.map((name) => [name, name] as const)])}
              />
            </select>
          </Field>
        )}
        <ProductFilter />
        <p className="quiet">
          A product follows its group, and a group the whole venue, in all that it does not set itself.
        </p>
      </div>
      {backTest && <BackTestResult backTestId={backTest} />}
      <Settings scope={scope} />
      <BackTests />
      {product && <Baselines product={product} />}
    </>
  );
}

function Settings({ scope }: { scope: Scope }) {
  const [filters, change] = useFilters();
  const detectors = api.useQuery('get', '/v1/detectors', { params: { query: scope } });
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
                    cell: ({ version, inherits = [], parameters }) => {
                      if (parameters.enabled === false) return <span className="badge bad">Off</span>;
                      if (version > 0) return `Version ${version}`;
                      return inherits.length > 0 ? 'Inherited' : 'Defaults';
                    },
                  },
                ]}
              />
            </Panel>
            {shown && (
              <div className="stack">
                <ParameterForm key={JSON.stringify([scope, shown.detector])} scope={scope} detector={shown} />
                {shown.version > 0 && <Versions scope={scope} detector={shown.detector} />}
              </div>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

function Versions({ scope, detector }: { scope: Scope; detector: string }) {
  const [{ versions }] = useFilters();
  const query = {
    ...scope,
    detector,
    cursor: versions,
    scope: (scope.product ?? scope.group) ? undefined : ('venue' as const),
  };
  return (
    <ListPanel
      title="Versions"
      cursor="versions"
      query={api.useQuery('get', '/v1/detectors/versions', { params: { query } })}
      columns={[
        { title: 'Version', figure: ({ version }) => version },
        { title: 'Time', cell: ({ at }) => <Time at={at} /> },
        { title: 'By', cell: ({ actor }) => actor },
        {
          title: 'What changed',
          kind: 'prose',
          cell: ({ changes }) =>
            changes
              .map(
                ({ parameter, from, to }) => `${words(parameter)}: ${settingText(from)} → ${settingText(to)}`,
              )
              .join('\n') || 'No value',
        },
        { title: 'Reason', kind: 'prose', cell: ({ reason }) => reason },
        {
          title: 'Tried',
          cell: ({ backTestId: backTest }) =>
            backTest && (
              <Link page="detectors" search={{ ...scope, detector, backTest }}>
                Back-test
              </Link>
            ),
        },
      ]}
    />
  );
}
