import { answerOf, api, client } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { ProductLink } from '../shell/links';
import { useSession } from '../shell/session';
import { CommandButton, type Subject } from '../ui/dialog';
import { Field, Options, textOf } from '../ui/form';
import { Badge, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { figure, words } from '../ui/text';
import { HaltProduct, Halts } from './halts';

type Product = Item<'/v1/products'>;

const PHASES: Product['phase'][] = [
  'pre-trading',
  'opening',
  'trading',
  'closing-auction',
  'post-trading',
  'closed',
];

export function MarketsPage() {
  const { role } = useSession().caller;
  const canSwitch = role === 'supervisor' || role === 'operator';
  return (
    <>
      <Products canSwitch={canSwitch} />
      <Halts canSwitch={canSwitch} />
    </>
  );
}

function Products({ canSwitch }: { canSwitch: boolean }) {
  const [{ cursor }] = useFilters();
  const products = api.useQuery('get', '/v1/products', { params: { query: { cursor, order: 'asc' } } });
  return (
    <Panel title="Products">
      <Loaded query={products}>
        {({ items, next }) => (
          <>
            <Table
              label="Products"
              rows={items}
              keyOf={({ id }) => id}
              empty="There is no product yet. An operator loads them under Set-up."
              columns={[
                { title: 'Product', cell: ({ id }) => <ProductLink id={id} /> },
                { title: 'Kind', cell: ({ kind }) => words(kind) },
                { title: 'Currency', cell: ({ currency }) => currency },
                { title: 'Multiplier', figure: ({ multiplier }) => multiplier },
                {
                  title: 'Tick',
                  kind: 'figure',
                  cell: ({ tick }) => (typeof tick === 'object' ? 'By price' : figure(tick)),
                },
                { title: 'Allocation', cell: ({ allocation }) => words(allocation) },
                {
                  title: 'Phase',
                  cell: ({ phase, fastMarket, halted }) => (
                    <>
                      <Badge value={halted && phase === 'trading' ? 'halted' : phase} />{' '}
                      {halted && phase !== 'trading' && <Badge value="halted" />}{' '}
                      {fastMarket && <Badge value="fast-market" />}
                    </>
                  ),
                },
                canSwitch && {
                  title: 'Switches',
                  kind: 'action',
                  cell: (product) => <Switches product={product} />,
                },
              ]}
            />
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Panel>
  );
}

const marketOf = (seen: Product, obstacle?: Subject<Product>['obstacle']): Subject<Product> => ({
  seen,
  read: async () =>
    (await answerOf(client.GET('/v1/products', { params: { query: { id: seen.id } } }))).items[0] ?? seen,
  facts: ({ phase, fastMarket, halted }) => ({
    Phase: words(phase),
    'Fast market': fastMarket ? 'on' : 'off',
    Halted: halted ? 'yes' : 'no',
  }),
  obstacle,
});

function Switches({ product }: { product: Product }) {
  const { id, phase, fastMarket, halted, observed } = product;
  const params = { path: { product: id } };
  const setPhase = async (form: FormData): Promise<string> => {
    const wanted = textOf(form, 'phase') as Product['phase'];
    await client.PUT('/v1/products/{product}/phase', { params, body: { phase: wanted } });
    return `The phase of ${id} is now: ${words(wanted).toLowerCase()}.`;
  };
  const switchFastMarket = async (): Promise<string> => {
    await client.PUT('/v1/products/{product}/fast-market', { params, body: { active: !fastMarket } });
    return `The fast market in ${id} has ${fastMarket ? 'ended' : 'started'}.`;
  };
  const verb = fastMarket ? 'End' : 'Start';
  return (
    <div className="row end">
      {observed && <span className="quiet">Watched through {observed.source}</span>}
      {!halted && !observed && (
        <HaltProduct
          product={id}
          subject={marketOf(product, (now) => now.halted && 'It is halted already.')}
        />
      )}
      <CommandButton
        label={`${verb} fast market`}
        title={`${verb} the fast market in ${id}`}
        confirm={verb}
        subject={marketOf(
          product,
          (now) =>
            now.fastMarket !== fastMarket &&
            `The fast market has ${fastMarket ? 'ended' : 'started'} already.`,
        )}
        send={switchFastMarket}
      >
        <p>
          While a fast market lasts, options have wider mistrade ranges. Those of futures stay as they are.
        </p>
      </CommandButton>
      {!observed && (
        <CommandButton
          label="Change phase"
          title={`Change the phase of ${id}`}
          confirm="Change"
          subject={marketOf(product)}
          send={setPhase}
        >
          <Field label="Phase" hint="Leaving the opening or the closing auction runs that auction at once.">
            <select name="phase" defaultValue={phase}>
              <Options values={PHASES} />
            </select>
          </Field>
          <p className="callout warn">
            Post-trading and Closed end the day's trading, as does the end of the closing auction: day orders
            and quotes are deleted for good. To stop trading and keep them, use Halt.
          </p>
        </CommandButton>
      )}
    </div>
  );
}
