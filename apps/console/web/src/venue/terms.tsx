import { answerOf, api, client } from '../api/client';
import type { Body, Item } from '../api/types';
import { useFilters } from '../shell/address';
import { useNow, useSession } from '../shell/session';
import { valueText } from '../ui/clause';
import { CommandButton } from '../ui/dialog';
import { Choice, Moment, momentIn, TextField, textOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { figure, words } from '../ui/text';
import { Time } from '../ui/time';
import { changeVenue } from './change-venue';

type Period = Item<'/v1/products/{product}/terms'>;
type Change = NonNullable<Body<'/v1/venue', 'patch'>['productChanges']>[number];

const TERMS = {
  feePerContract: 'Fee per contract',
  marginParameter: 'Mistrade range: from a margin parameter',
  fixed: 'Mistrade range: a fixed amount',
  percent: 'Mistrade range: percent of the reference price',
  marketOrderRange: 'Range of market orders',
  minimumQuoteSize: 'Least size of a quote',
  crossRequestSize: 'Cross request size',
};

function termIn(form: FormData): Partial<Change> {
  const [term, value] = [textOf(form, 'term') as keyof typeof TERMS, textOf(form, 'value').trim()];
  if (term === 'marginParameter' || term === 'fixed' || term === 'percent')
    return { mistradeRange: { [term]: value } as Change['mistradeRange'] };
  return { [term]: term.endsWith('Size') ? Number(value) : value };
}

/** `{ marginParameter: "250" }` as "margin parameter 250". */
const partsText = (value: object | string | undefined): string =>
  typeof value === 'object'
    ? Object.entries(value)
        .map(([name, part]) => `${words(name).toLowerCase()} ${valueText(part)}`)
        .join(', ')
    : figure(value);

export function Terms({ product }: { product: string }) {
  const { zone, caller } = useSession();
  const now = useNow();
  const [{ periods }] = useFilters();
  const send = async (form: FormData): Promise<string> => {
    const from = momentIn(form, 'from', zone) ?? (await answerOf(client.GET('/v1/clock'))).now;
    const { changed } = await changeVenue({ productChanges: [{ id: product, from, ...termIn(form) }] });
    return changed ? `The new term of ${product} holds from ${from}.` : 'That term was entered already.';
  };
  const tools = caller.role === 'operator' && (
    <CommandButton
      label="Change a term"
      title={`Change a term of ${product}`}
      confirm="Save term"
      send={send}
    >
      <Choice label="Term" name="term" values={TERMS} />
      <TextField label="New value" name="value" isFigure />
      <Moment
        optional
        name="from"
        label="From"
        hint="Left empty, from now. It holds until that term's next change."
      />
      <p className="quiet">
        A time in the past counts for trades that are imported later. Nothing that is booked changes.
      </p>
    </CommandButton>
  );
  const isInForce = ({ from, until }: Period): boolean =>
    (from ?? now) <= now && (until === null || now < until);
  return (
    <ListPanel
      title="Terms through time"
      tools={tools}
      cursor="periods"
      query={api.useQuery('get', '/v1/products/{product}/terms', {
        params: { path: { product }, query: { cursor: periods } },
      })}
      rowProps={(period) => ({ 'aria-current': isInForce(period) || undefined })}
      columns={[
        {
          title: 'From',
          cell: (period) => (
            <>
              {period.from ? <Time at={period.from} /> : 'The start'}{' '}
              {isInForce(period) && <span className="badge good">In force</span>}
            </>
          ),
        },
        { title: 'Fee per contract', cell: ({ feePerContract }) => partsText(feePerContract) },
        { title: 'Mistrade range', cell: ({ mistradeRange }) => partsText(mistradeRange) },
        { title: 'Market orders', figure: ({ marketOrderRange }) => marketOrderRange },
        { title: 'Least quote', figure: ({ minimumQuoteSize }) => minimumQuoteSize },
        { title: 'Cross request size', figure: ({ crossRequestSize }) => crossRequestSize },
        { title: 'Own rules', kind: 'wide', cell: ({ overrides }) => partsText(overrides) },
        caller.role !== 'member' && { title: 'Entered by', cell: ({ actor }) => actor },
      ]}
    />
  );
}
