import { useQuery } from '@tanstack/react-query';
import { answerOf, api, client, withQuery } from '../api/client';
import type { Case } from '../api/types';
import { Refusals } from '../orders/refusals';
import { useFilters } from '../shell/address';
import { useMember, useRole } from '../shell/session';
import {
  ChoiceFilter,
  InstrumentFilter,
  MemberFilter,
  PeriodFilter,
  ProductFilter,
  usePeriod,
} from '../ui/filters';
import { Download } from '../ui/form';
import { Loaded, Panel } from '../ui/panel';
import { Pager } from '../ui/table';
import { CasesTable, SuspectsTable } from './lists';
import { OpenCase } from './open-case';
import { PriceChart } from './price-chart';

const STATUSES: Case['status'][] = ['open', 'awaiting-choice', 'closed', 'withdrawn'];
const ROWS = 15;
const TRADES_CHARTED = 1000;

export function DeskPage() {
  const [filters] = useFilters();
  const isMember = useMember() !== undefined;
  const isSupervisor = useRole('supervisor');
  const both = { member: filters.member, product: filters.product, ...usePeriod() };
  // The API checks what the address says, and names a value that it does not know.
  const ofSuspects = { ...both, instrument: filters.instrument, ...({ sort: filters.sort } as object) };
  const ofCases = { ...both, ...({ status: filters.status } as object) };
  const isFiltered = Object.values(both).some(Boolean);
  const suspects = api.useQuery('get', '/v1/suspected-mistrades', {
    params: { query: { ...ofSuspects, cursor: filters.cursor, limit: ROWS } },
  });
  const cases = api.useQuery('get', '/v1/mistrades', {
    params: { query: { ...ofCases, cursor: filters.cases, limit: ROWS } },
  });
  // Chosen once, so that the chart does not jump to another instrument while it is being read.
  const first = useQuery({
    queryKey: ['instrument to chart'],
    queryFn: instrumentOfInterest,
    staleTime: 'static',
    gcTime: 0,
    refetchInterval: ({ state }) => !state.data && 2000,
  });

  return (
    <>
      <Loaded query={first}>
        {(instrument) => <Prices instrument={filters.instrument ?? instrument} />}
      </Loaded>
      <div className="filters" role="search">
        <ProductFilter />
        <MemberFilter />
        <PeriodFilter />
        <ChoiceFilter name="sort" label="Suspects first" any="Newest" values={{ loss: 'Largest loss' }} />
        <ChoiceFilter name="status" label="Status of cases" values={STATUSES} />
      </div>
      <Panel
        tools={
          <Download
            address={withQuery('/v1/suspected-mistrades', { ...ofSuspects, format: 'csv' })}
            name="suspected-mistrades.csv"
          >
            CSV
          </Download>
        }
        title={filters.instrument ? `Suspected mistrades in ${filters.instrument}` : 'Suspected mistrades'}
      >
        <Loaded query={suspects}>
          {({ items, next }) => (
            <>
              <SuspectsTable
                suspects={items}
                empty={
                  isFiltered
                    ? 'None fits these filters.'
                    : isMember
                      ? 'You have lost on no trade outside its range.'
                      : 'No trade has been outside its range.'
                }
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </Panel>
      <Panel
        title="Cases"
        tools={
          <div className="row">
            <Download address="/v1/corrections?format=csv" name="corrections.csv">
              Published corrections
            </Download>
            <Download address={withQuery('/v1/mistrades', { ...ofCases, format: 'csv' })} name="cases.csv">
              CSV
            </Download>
            {isSupervisor && <OpenCase />}
          </div>
        }
      >
        <Loaded query={cases}>
          {({ items, next }) => (
            <>
              <CasesTable
                cases={items}
                empty={
                  isFiltered || filters.status ? 'No case fits these filters.' : 'There has been no case.'
                }
              />
              <Pager next={next} name="cases" />
            </>
          )}
        </Loaded>
      </Panel>
      <Refusals of="applications" />
    </>
  );
}

/** That of the latest trade outside its range, or else of the latest trade. */
async function instrumentOfInterest(): Promise<string> {
  const latest = async (outside?: 'true') =>
    (await answerOf(client.GET('/v1/assessments', { params: { query: { outside, limit: 1 } } }))).items[0];
  return ((await latest('true')) ?? (await latest()))?.instrument ?? '';
}

function Prices({ instrument }: { instrument: string }) {
  const [{ earlier }, change] = useFilters();
  const member = useMember();
  const assessed = api.useQuery(
    'get',
    '/v1/assessments',
    {
      params: { query: { instrument: instrument || undefined, cursor: earlier, limit: TRADES_CHARTED } },
    },
    { refetchInterval: 5000 },
  );
  const next = assessed.data?.next ?? undefined;
  const tools = (
    <div className="row inline-fields">
      <InstrumentFilter initial={instrument} />
      <button disabled={!next} onClick={() => change({ earlier: next })}>
        Earlier
      </button>
      <button disabled={!earlier} onClick={() => change({ earlier: undefined })}>
        Latest
      </button>
    </div>
  );
  return (
    <Panel title={member ? 'Your trades against their range' : 'Trades against their range'} tools={tools}>
      <Loaded query={assessed}>
        {({ items }) =>
          items.length > 0 ? (
            <PriceChart key={`${instrument} ${earlier ?? ''}`} assessed={items} />
          ) : (
            <p className="state">No trades to show.</p>
          )
        }
      </Loaded>
    </Panel>
  );
}
