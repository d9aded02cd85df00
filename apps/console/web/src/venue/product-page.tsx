import { api, SELDOM } from '../api/client';
import { Link, useFilters } from '../shell/address';
import { InstrumentLink } from '../shell/links';
import { useMember, useRole } from '../shell/session';
import { ObserveProduct } from '../sources/observe-product';
import { ProvisionText } from '../ui/clause';
import { ListPanel } from '../ui/list-panel';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { ModelInputs } from './model-inputs';
import { Terms } from './terms';

export function ProductPage() {
  const [{ id: product = '', shown }] = useFilters();
  const isStaff = !useMember();
  const rules = api.useQuery('get', '/v1/rulebook', { params: { query: { product } } }, SELDOM);
  const isOperator = useRole('operator');
  const listed = api.useQuery('get', '/v1/products', { params: { query: { id: product } } }).data;
  const [definition] = listed?.items ?? [];
  if (listed && !definition)
    return (
      <p className="state panel">
        The venue does not list {product}, so it has no terms. An import may have brought{' '}
        <Link page="trades" search={{ product }}>
          trades in it
        </Link>
        .
      </p>
    );
  return (
    <>
      {definition && (
        <Panel
          title="Contract"
          tools={isOperator && !definition.observed && <ObserveProduct product={product} />}
        >
          <Facts
            facts={{
              Kind: words(definition.kind),
              Currency: definition.currency,
              Multiplier: figure(definition.multiplier),
              Tick:
                typeof definition.tick === 'string'
                  ? figure(definition.tick)
                  : definition.tick
                      .map(({ upTo, tick }) => `${figure(tick)} ${upTo ? `up to ${figure(upTo)}` : 'above'}`)
                      .join(', '),
              Allocation: words(definition.allocation),
              Phase: <Badge value={definition.halted ? 'halted' : definition.phase} />,
              Schedule: definition.schedule?.phases
                .map(({ from, phase }) => `${from} ${words(phase).toLowerCase()}`)
                .join(', '),
              Underlying: definition.underlying,
              Group: definition.group,
              'Matched by': definition.observed
                ? `Another engine, through ${definition.observed.source}`
                : 'Fairtape',
            }}
          />
        </Panel>
      )}
      <Terms product={product} />
      <div className={shown && 'columns wide-left'}>
        <Instruments product={product} />
        {shown && <Market instrument={shown} />}
      </div>
      {isStaff && definition?.kind === 'option' && <ModelInputs product={product} />}
      <Panel title={`Rules in force${rules.data ? `: ${rules.data.edition}` : ''}`}>
        <Loaded query={rules}>
          {({ provisions }) => (
            <div className="medium">
              <Table
                label="Rules in force"
                rows={provisions}
                columns={[
                  {
                    title: 'Provision',
                    kind: 'prose',
                    cell: (provision) => <ProvisionText provision={provision} />,
                  },
                  { title: 'Clause', cell: ({ clause }) => <span className="quiet">{clause}</span> },
                ]}
              />
            </div>
          )}
        </Loaded>
      </Panel>
    </>
  );
}

function Instruments({ product }: { product: string }) {
  const [{ cursor, shown }, change] = useFilters();
  return (
    <ListPanel
      title="Instruments"
      query={api.useQuery('get', '/v1/instruments', {
        params: { query: { product, cursor, order: 'asc', limit: 15 } },
      })}
      rowProps={({ id }) => ({ 'aria-current': id === shown || undefined })}
      empty="It has no instrument yet."
      columns={[
        { title: 'Instrument', cell: ({ id }) => <InstrumentLink id={id} /> },
        { title: 'ISIN', cell: ({ isin }) => isin },
        {
          title: 'Contract',
          kind: 'wide',
          cell: ({ expiry, right, strike, strategy = '', legs }) =>
            legs
              ? `${words(strategy)}: ${legs.map(({ ratio, instrument }) => `${figure(ratio)} ${instrument}`).join(', ')}`
              : [right && `${words(right)} at ${figure(strike)}`, expiry].filter(Boolean).join(', '),
        },
        {
          title: 'Market',
          kind: 'action',
          cell: ({ id }) => <button onClick={() => change({ shown: id, cursor })}>Depth and range</button>,
        },
      ]}
    />
  );
}

function Market({ instrument }: { instrument: string }) {
  const params = { path: { instrument } };
  const band = api.useQuery('get', '/v1/bands/{instrument}', { params });
  const depth = api.useQuery('get', '/v1/instruments/{instrument}/depth', { params });
  return (
    <Panel title={`${instrument} now`}>
      <Loaded query={band}>
        {({ referencePrice, method, lowest, highest }) => (
          <Facts
            facts={{
              'Reference price':
                referencePrice === null
                  ? 'None'
                  : `${figure(referencePrice)} (${words(method).toLowerCase()})`,
              'Mistrade range': lowest !== null && `${figure(lowest)} to ${figure(highest)}`,
            }}
          />
        )}
      </Loaded>
      <Loaded query={depth}>
        {({ bids, asks }) => (
          <Table
            label="Depth"
            rows={[
              ...asks.toReversed().map((level) => ({ ...level, side: 'Offer' })),
              ...bids.map((level) => ({ ...level, side: 'Bid' })),
            ]}
            empty="The book is empty."
            columns={[
              { title: 'Side', cell: ({ side }) => side },
              { title: 'Price', figure: ({ price }) => price },
              { title: 'Quantity', figure: ({ quantity }) => quantity },
              { title: 'Synthetic', figure: ({ syntheticQuantity }) => syntheticQuantity },
            ]}
          />
        )}
      </Loaded>
    </Panel>
  );
}
