import { answerOf, api, client } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { useSession } from '../shell/session';
import { CommandButton, type Subject } from '../ui/dialog';
import { Reason, textOf } from '../ui/form';
import { NameField } from '../ui/name-field';
import { Loaded, Panel } from '../ui/panel';
import { type Column, Pager, Table } from '../ui/table';
import { Time } from '../ui/time';

type Halt = Item<'/v1/halts'>;

const nameOf = ({ product, instrument }: Halt): string => instrument ?? `All of ${product}`;
const keyOf = ({ product, sequence }: Halt): string => `${sequence} ${product}`;
const reasonIn = (form: FormData) => ({ reason: textOf(form, 'reason') });

const WhatAHaltDoes = () => (
  <p>
    Nothing trades until the halt is lifted, also on later days. Orders stay and new ones are taken.
    Strategies with a halted leg stop too. Members see the halt, but not its reason.
  </p>
);

export function HaltProduct({
  product,
  subject,
}: {
  product: string;
  subject: Subject<Item<'/v1/products'>>;
}) {
  const halt = async (form: FormData): Promise<string> => {
    await client.POST('/v1/products/{product}/halt', { params: { path: { product } }, body: reasonIn(form) });
    return `${product} is halted.`;
  };
  return (
    <CommandButton
      label="Halt"
      title={`Halt all of ${product}`}
      confirm="Halt trading"
      subject={subject}
      send={halt}
    >
      <WhatAHaltDoes />
      <Reason />
    </CommandButton>
  );
}

function HaltInstrument() {
  const halt = async (form: FormData): Promise<string> => {
    const instrument = textOf(form, 'instrument');
    const params = { path: { instrument } };
    await client.POST('/v1/instruments/{instrument}/halt', { params, body: reasonIn(form) });
    return `${instrument} is halted.`;
  };
  return (
    <CommandButton label="Halt an instrument" title="Halt one instrument" confirm="Halt trading" send={halt}>
      <WhatAHaltDoes />
      <NameField kind="instrument" />
      <Reason />
    </CommandButton>
  );
}

function Resume({ halt: { product, instrument } }: { halt: Halt }) {
  const name = instrument ?? product;
  const resume = async (form: FormData): Promise<string> => {
    const body = reasonIn(form);
    const { halted } = await answerOf(
      instrument === undefined
        ? client.POST('/v1/products/{product}/resume', { params: { path: { product } }, body })
        : client.POST('/v1/instruments/{instrument}/resume', { params: { path: { instrument } }, body }),
    );
    return `The halt of ${name} is lifted${halted ? `, but all of ${product} is still halted` : ''}.`;
  };
  return (
    <CommandButton label="Resume" title={`Resume ${name}`} confirm="Resume trading" send={resume}>
      <p>
        In the trading phase an auction runs at once, with the orders that are in the book now.
        {instrument === undefined && ' An instrument with a halt of its own stays halted.'}
      </p>
      <Reason />
    </CommandButton>
  );
}

export function Halts({ canSwitch }: { canSwitch: boolean }) {
  const [{ inForce, lifted }] = useFilters();
  const isStaff = useSession().caller.role !== 'member';
  const present = api.useQuery('get', '/v1/halts', {
    params: { query: { status: 'halted', cursor: inForce } },
  });
  const past = api.useQuery('get', '/v1/halts', { params: { query: { status: 'resumed', cursor: lifted } } });
  const halted: (Column<Halt> | false)[] = [
    { title: 'What', cell: (halt) => <strong>{nameOf(halt)}</strong> },
    { title: 'Halted', cell: ({ at }) => <Time at={at} /> },
    isStaff && { title: 'Halted by', cell: ({ actor }) => actor },
    isStaff && { title: 'Reason', kind: 'prose', cell: ({ reason }) => reason },
  ];
  return (
    <>
      <Panel title="Halts in force" tools={canSwitch && <HaltInstrument />}>
        <Loaded query={present}>
          {({ items, next }) => (
            <>
              <Table<Halt>
                label="Halts in force"
                rows={items}
                keyOf={keyOf}
                empty="Nothing is halted."
                columns={[
                  ...halted,
                  canSwitch && { title: 'Switch', kind: 'action', cell: (halt) => <Resume halt={halt} /> },
                ]}
              />
              <Pager next={next} name="inForce" />
            </>
          )}
        </Loaded>
      </Panel>
      <Panel title="Earlier halts">
        <Loaded query={past}>
          {({ items, next }) => (
            <>
              <Table
                label="Earlier halts"
                rows={items}
                keyOf={keyOf}
                columns={[
                  ...halted,
                  { title: 'Resumed', cell: ({ resumedAt }) => resumedAt && <Time at={resumedAt} /> },
                  isStaff && { title: 'Resumed by', cell: ({ resumedBy }) => resumedBy },
                  isStaff && {
                    title: 'Reason to resume',
                    kind: 'prose',
                    cell: ({ resumptionReason }) => resumptionReason,
                  },
                ]}
              />
              <Pager next={next} name="lifted" />
            </>
          )}
        </Loaded>
      </Panel>
    </>
  );
}
