import { useState } from 'react';
import { answerOf, client } from '../api/client';
import type { Body, Item } from '../api/types';
import { CommandButton, type Subject } from '../ui/dialog';
import { Choice, FreshId, optionalText, optionalTexts, TextField, textOf, textsOf } from '../ui/form';
import { NameField } from '../ui/name-field';
import { figure } from '../ui/text';

type NewOrder = Body<'/v1/orders'>;
type Order = Item<'/v1/orders'>;

const outcomeText = ({
  orderId,
  status,
  filled,
  remaining,
}: Pick<Order, 'orderId' | 'status' | 'filled' | 'remaining'>): string =>
  `Order ${orderId} is ${status}: ${figure(filled)} filled, ${figure(remaining)} open.`;

const Who = ({ id }: { id: string }) => (
  <div className="columns">
    <FreshId name={id} prefix="C" />
    <NameField kind="instrument" />
    <TextField label="Trader" name="trader" />
  </div>
);

async function place(form: FormData): Promise<string> {
  const body = {
    ...textsOf(form, 'orderId', 'instrument', 'trader', 'side', 'account', 'openClose'),
    ...optionalTexts(form, 'price', 'stopPrice', 'validity', 'expiresOn', 'restriction', 'owner'),
    quantity: Number(form.get('quantity')),
  } as NewOrder;
  return outcomeText(await answerOf(client.POST('/v1/orders', { body })));
}

function Limit() {
  const [isAtMarket, setAtMarket] = useState(false);
  return (
    <>
      <label className="check">
        <input type="checkbox" onChange={({ target }) => setAtMarket(target.checked)} /> At any price, with no
        limit
      </label>
      {!isAtMarket && <TextField label="Limit" name="price" isFigure />}
    </>
  );
}

async function quote(form: FormData): Promise<string> {
  const side = (name: string) => {
    const [price = '', quantity] = [
      optionalText(form, `${name}.price`),
      optionalText(form, `${name}.quantity`),
    ];
    return price || quantity ? { price, quantity: Number(quantity ?? 0) } : undefined;
  };
  const body = { ...textsOf(form, 'quoteId', 'instrument', 'trader'), bid: side('bid'), ask: side('ask') };
  return `Quote ${(await answerOf(client.POST('/v1/quotes', { body }))).quoteId} is placed.`;
}

async function announce(form: FormData): Promise<string> {
  const body = {
    ...textsOf(form, 'requestId', 'instrument', 'trader'),
    counterparty: optionalText(form, 'counterparty'),
    quantity: Number(form.get('quantity')),
  };
  return `The cross was announced at ${(await answerOf(client.POST('/v1/cross-requests', { body }))).at}.`;
}

/** What a member can enter by hand. */
export const OrderEntry = () => (
  <div className="row">
    <CommandButton
      label="Announce a cross"
      title="Announce a cross or a pre-arranged trade"
      confirm="Send request"
      send={announce}
    >
      <Who id="requestId" />
      <TextField label="Quantity" name="quantity" type="number" />
      <TextField
        optional
        label="Counterparty"
        name="counterparty"
        hint="The other member's id, for a pre-arranged trade."
      />
    </CommandButton>
    <CommandButton label="Quote" title="Place a quote" confirm="Send quote" send={quote}>
      <Who id="quoteId" />
      <div className="columns">
        <TextField optional label="Bid" name="bid.price" isFigure />
        <TextField optional label="Bid size" name="bid.quantity" type="number" />
        <TextField optional label="Offer" name="ask.price" isFigure />
        <TextField optional label="Offer size" name="ask.quantity" type="number" />
      </div>
      <p className="quiet">It replaces this trader's last quote in the instrument.</p>
    </CommandButton>
    <CommandButton primary label="New order" title="Place an order" confirm="Send order" send={place}>
      <Who id="orderId" />
      <div className="columns">
        <Choice label="Side" name="side" values={['buy', 'sell']} />
        <TextField label="Quantity" name="quantity" type="number" />
        <Choice label="Account" name="account" values={['own', 'client', 'market-maker']} />
        <Choice label="Position" name="openClose" values={['open', 'close']} initial="open" />
      </div>
      <Limit />
      <details>
        <summary>Stop, validity and owner</summary>
        <div className="fields">
          <TextField optional label="Stop price" name="stopPrice" isFigure />
          <Choice
            optional
            label="Restriction"
            name="restriction"
            values={{
              ioc: 'Immediate or cancel',
              fok: 'Fill or kill',
              'closing-auction': 'Closing auction only',
            }}
          />
          <Choice
            label="Validity"
            name="validity"
            initial="day"
            values={{ day: 'Today', gtc: 'Until cancelled', gtd: 'Until a date' }}
          />
          <TextField optional label="Last day" name="expiresOn" type="date" />
          <TextField optional label="Beneficial owner" name="owner" />
        </div>
      </details>
    </CommandButton>
  </div>
);

export function OrderSteps({ order }: { order: Order }) {
  const { orderId, side, orderType } = order;
  const params = { path: { orderId } };
  const subject: Subject<Order> = {
    seen: order,
    read: () => answerOf(client.GET('/v1/orders/{orderId}', { params: { ...params, query: { side } } })),
    facts: ({ price, quantity, filled }) => ({
      Price: figure(price),
      Quantity: figure(quantity),
      Filled: figure(filled),
    }),
    obstacle: ({ status }) => status !== 'open' && `The order has been ${status}.`,
  };
  const modify = async (form: FormData): Promise<string> => {
    const body = {
      changeId: textOf(form, 'changeId'),
      price: optionalText(form, 'price'),
      quantity: Number(form.get('quantity')),
    };
    return outcomeText(await answerOf(client.PATCH('/v1/orders/{orderId}', { params, body })));
  };
  const cancel = async (): Promise<string> => {
    await client.DELETE('/v1/orders/{orderId}', { params });
    return `${orderId} is cancelled.`;
  };
  return (
    <div className="row end">
      {orderType !== 'quote' && (
        <CommandButton
          label="Change"
          title={`Change order ${orderId}`}
          confirm="Send change"
          subject={subject}
          send={modify}
        >
          <FreshId name="changeId" prefix="C" />
          {order.price && <TextField label="Limit" name="price" initial={order.price} isFigure />}
          <TextField
            label="Quantity"
            name="quantity"
            type="number"
            initial={String(order.quantity)}
            hint="The total, fills included."
          />
        </CommandButton>
      )}
      <CommandButton
        label="Cancel"
        title={`Cancel ${orderId}`}
        confirm="Cancel it"
        subject={subject}
        send={cancel}
      >
        <p>
          {orderType === 'quote'
            ? 'Both sides of the quote leave the book.'
            : 'What is still open leaves the book.'}
        </p>
      </CommandButton>
    </div>
  );
}
