import { api, client } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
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
              empty="There is no product yet. An operator defines the venue with fairtape start --venue, or PATCH /v1/venue."
              columns={[
                { title: 'Product', cell: ({ id }) => <strong>{id}</strong> },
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

function Switches({ product: { id, phase, fastMarket, halted } }: { product: Product }) {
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
      {!halted && <HaltProduct product={id} />}
      <CommandButton
        label={`${verb} fast market`}
        title={`${verb} the fast market in ${id}`}
        confirm={verb}
        send={switchFastMarket}
      >
        <p>
          While a fast market lasts, options have wider mistrade ranges. Those of futures stay as they are.
        </p>
      </CommandButton>
      <CommandButton
        label="Change phase"
        title={`Change the phase of ${id}`}
        confirm="Change"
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
    </div>
  );
}
