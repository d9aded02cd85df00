import { keepPreviousData } from '@tanstack/react-query';
import { api, withQuery } from '../api/client';
import { go, useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import {
  ChoiceFilter,
  InstrumentFilter,
  MemberFilter,
  NameFilter,
  ProductFilter,
  TextFilter,
} from '../ui/filters';
import { Download } from '../ui/form';
import { Loaded } from '../ui/panel';
import { Pager } from '../ui/table';
import { SEVERITIES, WAITING } from './alert-columns';
import { NewTip } from './new-tip';
import { Queue } from './queue';
import { OUTCOMES } from './steps';

const SORTS = { score: 'Highest score', age: 'Oldest', value: 'Highest value' };

export function AlertQueue() {
  const { caller } = useSession();
  const [{ cursor, sort, ...filters }, change] = useFilters();
  const { status, severity, rule, product, member, assignee, investigationId, tradingDay, tradeId } = filters;
  const { instrument, minScore, outcome, unassigned } = filters;
  const mayBeClosed = status === 'closed' || status === 'all';
  const filter = {
    status: status === 'all' ? undefined : (status ?? WAITING.join()),
    ...{
      severity,
      rule,
      product,
      instrument,
      member,
      assignee,
      investigationId,
      tradingDay,
      tradeId,
      minScore,
      unassigned,
      outcome: mayBeClosed ? outcome : undefined,
    },
  };
  // The API checks what the address says, and names a value that it does not know.
  const query = filter as object;
  const alerts = api.useQuery('get', '/v1/alerts', {
    params: { query: { ...query, ...({ sort } as object), cursor } },
  });
  const counts = api.useQuery(
    'get',
    '/v1/alerts/counts',
    { params: { query } },
    { placeholderData: keepPreviousData },
  );

  return (
    <>
      <div className="filters" role="search">
        <ChoiceFilter
          name="status"
          label="Status"
          any="Open or escalated"
          values={[...WAITING, 'closed', 'all']}
        />
        {mayBeClosed && <ChoiceFilter name="outcome" label="Outcome" values={OUTCOMES} />}
        <ChoiceFilter name="severity" label="Severity" values={SEVERITIES} />
        <ChoiceFilter name="rule" label="Rule" values={Object.keys(counts.data?.rule ?? {})} />
        <ProductFilter />
        <InstrumentFilter />
        <MemberFilter />
        <NameFilter kind="assignee" />
        <NameFilter kind="investigation" name="investigationId" />
        <TextFilter name="tradingDay" label="Trading day" type="date" />
        <TextFilter name="minScore" label="Least score" />
        <ChoiceFilter name="sort" label="First" any="Newest" values={SORTS} />
        {tradeId && <TextFilter name="tradeId" label="Trade" />}
        <button onClick={() => change({ assignee: caller.name, unassigned: undefined })}>Mine</button>
        <label className="check">
          <input
            type="checkbox"
            checked={unassigned === 'true'}
            onChange={({ target }) =>
              change({ assignee: undefined, unassigned: target.checked ? 'true' : undefined })
            }
          />{' '}
          Nobody's
        </label>
        <button disabled={Object.keys(filters).length === 0} onClick={() => go('alerts')}>
          Reset
        </button>
        <span className="gap" />
        <Download address={withQuery('/v1/alerts', { ...filter, sort, format: 'csv' })} name="alerts.csv">
          CSV
        </Download>
        <NewTip rules={Object.keys(counts.data?.rule ?? {})} />
      </div>
      <section className="panel" aria-label="Queue">
        <Loaded query={alerts}>
          {({ items, next }) => (
            <>
              <Queue
                key={JSON.stringify([filter, sort, cursor])}
                alerts={items}
                empty="No alert fits these filters."
                total={counts.isPlaceholderData ? undefined : counts.data?.total}
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </section>
    </>
  );
}
