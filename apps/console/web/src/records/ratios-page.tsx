import { api, client, answerOf, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { Link, useFilters } from '../shell/address';
import { MemberLink } from '../shell/links';
import { useMember, useRole, useToday } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { ChoiceFilter, InstrumentFilter, MemberFilter, PeriodFilter, ProductFilter } from '../ui/filters';
import { Download, optionalText, TextField, textOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { NameField } from '../ui/name-field';
import { figure } from '../ui/text';

type Ratio = Item<'/v1/order-to-trade-ratios'>;

function Judged({
  ratio,
  kind,
  value,
  limit,
}: {
  ratio: Ratio;
  kind: Ratio['exceeds'][number];
  value: string;
  limit?: string;
}) {
  const text = figure(Number(value).toFixed(2));
  return ratio.exceeds.includes(kind) ? (
    <span className="badge bad">
      {text}, over {figure(limit)}
    </span>
  ) : (
    text
  );
}

export function RatiosPage() {
  const [{ member, product, instrument, firstDay, lastDay, exceeding, cursor }] = useFilters();
  const filter = {
    member,
    product,
    instrument,
    firstDay,
    lastDay,
    exceeding: exceeding as 'true' | undefined,
  };
  const own = useMember();
  const isOperator = useRole('operator');
  return (
    <>
      <div className="filters" role="search">
        <MemberFilter />
        <ProductFilter />
        <InstrumentFilter />
        <PeriodFilter />
        <ChoiceFilter name="exceeding" label="Show" any="All" values={{ true: 'Over a limit' }} />
        <span className="gap" />
        <Download
          address={withQuery('/v1/order-to-trade-ratios', { ...filter, format: 'csv' })}
          name="order-to-trade-ratios.csv"
        >
          CSV
        </Download>
      </div>
      <ListPanel
        title="By member, instrument and day, newest first"
        label="Ratios"
        tools={isOperator && <SetLimits product={product} />}
        query={api.useQuery(
          'get',
          '/v1/order-to-trade-ratios',
          { params: { query: { ...filter, cursor } } },
          { refetchInterval: 10_000 },
        )}
        empty="No ratio fits these filters."
        columns={[
          { title: 'Day', cell: ({ day }) => day },
          { title: 'Member', cell: (ratio) => <MemberLink id={ratio.member} /> },
          {
            title: 'Instrument',
            cell: ({ instrument: id, member: of, day }) =>
              own ? (
                id
              ) : (
                <Link page="replay" search={{ instrument: id, member: of, day }}>
                  {id}
                </Link>
              ),
          },
          { title: 'Orders', figure: ({ orders }) => orders },
          { title: 'Changes', figure: ({ changes }) => changes },
          { title: 'Cancellations', figure: ({ cancellations }) => cancellations },
          { title: 'Trades', figure: ({ trades }) => trades },
          {
            title: 'Ratio by number',
            kind: 'figure',
            cell: (ratio) => (
              <Judged ratio={ratio} kind="number" value={ratio.byNumber} limit={ratio.limits?.byNumber} />
            ),
          },
          {
            title: 'Ratio by volume',
            kind: 'figure',
            cell: (ratio) => (
              <Judged ratio={ratio} kind="volume" value={ratio.byVolume} limit={ratio.limits?.byVolume} />
            ),
          },
          {
            title: 'Limits',
            kind: 'wide',
            cell: ({ limits }) => <span className="quiet">{limitsText(limits)}</span>,
          },
        ]}
      />
      <p className="quiet">
        A ratio is the order messages for each trade, less 1. An order and a cancellation are one message
        each, and a change is two.
      </p>
    </>
  );
}

const limitsText = ({ byNumber, byVolume, fromMessages }: Ratio['limits'] = {}): string =>
  [
    byNumber && `${figure(byNumber)} by number`,
    byVolume && `${figure(byVolume)} by volume`,
    fromMessages && `from ${figure(fromMessages)} messages`,
  ]
    .filter(Boolean)
    .join(', ') || 'None';

async function saveLimits(form: FormData): Promise<string> {
  const [id, from, least] = [
    textOf(form, 'product'),
    textOf(form, 'from'),
    optionalText(form, 'fromMessages'),
  ];
  const orderToTradeLimits = {
    byNumber: optionalText(form, 'byNumber'),
    byVolume: optionalText(form, 'byVolume'),
    fromMessages: least === undefined ? undefined : Number(least),
  };
  await answerOf(client.PATCH('/v1/venue', { body: { productChanges: [{ id, from, orderToTradeLimits }] } }));
  return `Limits of ${id} from ${from}: ${limitsText(orderToTradeLimits)}.`;
}

function SetLimits({ product }: { product?: string }) {
  const today = useToday();
  return (
    <CommandButton
      label="Set limits"
      title="Set a product's order-to-trade limits"
      confirm="Save limits"
      send={saveLimits}
    >
      <NameField kind="product" initial={product} />
      <TextField label="By number" name="byNumber" isFigure optional />
      <TextField label="By volume" name="byVolume" isFigure optional />
      <TextField label="From so many messages a day" name="fromMessages" type="number" optional />
      <TextField label="First day" name="from" type="date" initial={today} />
      <p className="quiet">
        These replace all of the product's limits from that day on. One that is left empty ends.
      </p>
    </CommandButton>
  );
}
