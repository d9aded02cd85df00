import { api, client } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { useRole } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { optionalText } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Table } from '../ui/table';
import { counted, figure, words } from '../ui/text';

type SourceDay = Item<'/v1/source-days'>;

const MEASURES = ['orders', 'trades', 'volume'] as const;
const GAPS_NAMED = 8;

export const odditiesText = (oddities: Record<string, number>): string =>
  Object.entries(oddities)
    .map(([kind, count]) => `${words(kind).toLowerCase()} ${figure(count)}`)
    .join(', ');

function Completeness({ gaps, differences, totals }: SourceDay) {
  const runs = gaps
    .slice(0, GAPS_NAMED)
    .map(([first, last]) => (first === last ? figure(first) : `${figure(first)} to ${figure(last)}`));
  const faults = [
    ...(gaps.length > 0
      ? [
          `Missing numbers: ${runs.join('; ')}${gaps.length > GAPS_NAMED ? ` and ${gaps.length - GAPS_NAMED} more gaps` : ''}.`,
        ]
      : []),
    ...differences.map(
      ({ product, measure, told, counted }) =>
        `${product}, ${measure}: the source counts ${figure(told)}, and ${figure(counted)} came.`,
    ),
  ];
  if (faults.length > 0) return <span className="alarming">{faults.join('\n')}</span>;
  return totals?.length ? <span className="badge good">Agrees with its totals</span> : 'No gap is known';
}

export function SourceDays() {
  const isOperator = useRole('operator');
  const [{ source, cursor }] = useFilters();
  return (
    <ListPanel
      title={source ? `Days of ${source}` : 'Days of all sources'}
      label="Days"
      query={api.useQuery('get', '/v1/source-days', { params: { query: { source, cursor, limit: 30 } } })}
      keyOf={(day) => `${day.tradingDay} ${day.source}`}
      empty="Nothing has come yet."
      columns={[
        { title: 'Trading day', cell: ({ tradingDay }) => tradingDay },
        { title: 'Source', cell: (day) => day.source },
        { title: 'Taken', figure: ({ facts }) => facts },
        { title: 'Repeats', figure: ({ repeats }) => repeats },
        { title: 'Refused', figure: ({ refused }) => refused },
        {
          title: 'By product',
          kind: 'prose',
          cell: ({ products }) => (
            <details>
              <summary>{counted(products.length, 'product')}</summary>
              {products.map(({ product, orders, trades, volume, oddities }) => (
                <p key={product}>
                  {product}: {counted(orders, 'order')}, {counted(trades, 'trade')}, volume {figure(volume)}{' '}
                  <span className="quiet">{odditiesText(oddities)}</span>
                </p>
              ))}
            </details>
          ),
        },
        { title: 'Complete?', kind: 'prose', cell: (day) => <Completeness {...day} /> },
        isOperator && { title: 'Steps', kind: 'action', cell: (day) => <Reconcile {...day} /> },
      ]}
    />
  );
}

function Reconcile({ source, tradingDay, products, totals = [] }: SourceDay) {
  const names = [...new Set([...products, ...totals].map(({ product }) => product))];
  const send = async (form: FormData): Promise<string> => {
    const given = names.flatMap((product, row) => {
      const counts = MEASURES.flatMap((measure) => {
        const text = optionalText(form, `${row} ${measure}`);
        return text === undefined ? [] : [[measure, Number(text)] as const];
      });
      return counts.length > 0 ? { product, ...Object.fromEntries(counts) } : [];
    });
    await client.PUT('/v1/sources/{source}/days/{tradingDay}', {
      params: { path: { source, tradingDay } },
      body: { totals: given },
    });
    return `The totals of ${source} for ${tradingDay} are saved.`;
  };
  return (
    <CommandButton
      label="Give totals"
      title={`Totals of ${source} for ${tradingDay}`}
      confirm="Close the day"
      send={send}
    >
      <p>This says that the source has told all of the day. Enter what its own books count.</p>
      <Table
        label="Totals"
        rows={[...names.entries()]}
        columns={[
          { title: 'Product', cell: ([, product]) => product },
          ...MEASURES.map((measure) => ({
            title: words(measure),
            cell: ([row, product]: [number, string]) => (
              <input
                type="number"
                min={0}
                name={`${row} ${measure}`}
                aria-label={`${product} ${measure}`}
                defaultValue={totals.find((one) => one.product === product)?.[measure]}
              />
            ),
          })),
        ]}
      />
    </CommandButton>
  );
}
