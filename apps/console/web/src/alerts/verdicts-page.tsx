import { api, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { AlertLink, InstrumentLink, MemberLinks, TradeLink } from '../shell/links';
import {
  ChoiceFilter,
  InstrumentFilter,
  MemberFilter,
  PeriodFilter,
  ProductFilter,
  usePeriod,
} from '../ui/filters';
import { Download } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Badge } from '../ui/panel';
import type { Column } from '../ui/table';
import { words } from '../ui/text';
import { Time } from '../ui/time';

const VERDICTS: Item<'/v1/verdicts'>['verdict'][] = ['breach', 'permitted', 'exempt'];

export function VerdictsPage() {
  const [{ verdict, product, instrument, member, cursor }] = useFilters();
  const filter = {
    ...usePeriod(),
    product,
    instrument,
    member,
    verdict: verdict as (typeof VERDICTS)[number] | undefined,
  };
  return (
    <>
      <div className="filters" role="search">
        <ChoiceFilter name="verdict" label="Verdict" values={VERDICTS} />
        <ProductFilter />
        <InstrumentFilter />
        <MemberFilter />
        <PeriodFilter />
        <span className="gap" />
        <Download address={withQuery('/v1/verdicts', { ...filter, format: 'csv' })} name="verdicts.csv">
          CSV
        </Download>
      </div>
      <ListPanel
        title="Crosses and pre-arranged trades, newest first"
        label="Verdicts"
        query={api.useQuery('get', '/v1/verdicts', { params: { query: { ...filter, cursor } } })}
        empty="No verdict fits these filters."
        columns={VERDICT_COLUMNS}
      />
    </>
  );
}

export const groundsOf = ({
  reasons,
  exemption,
  missing,
}: Pick<Item<'/v1/verdicts'>, 'reasons' | 'exemption' | 'missing'>): string =>
  [...reasons, exemption ?? [], missing.map((data) => `${data} not known`)].flat().map(words).join('; ');

export const VERDICT_COLUMNS: Column<Item<'/v1/verdicts'>>[] = [
  { title: 'Time', cell: ({ at }) => <Time at={at} /> },
  { title: 'Trade', cell: ({ tradeId }) => <TradeLink id={tradeId} /> },
  { title: 'Instrument', cell: ({ trade }) => <InstrumentLink id={trade.instrument} /> },
  {
    title: 'Members',
    cell: ({ trade }) => <MemberLinks ids={[...new Set([trade.buy.member, trade.sell.member])]} />,
  },
  { title: 'Quantity', figure: ({ trade }) => trade.quantity },
  { title: 'Verdict', cell: (one) => <Badge value={one.verdict} /> },
  { title: 'Why', kind: 'wide', cell: groundsOf },
  { title: 'Alert', cell: ({ alertId }) => <AlertLink id={alertId} /> },
];
