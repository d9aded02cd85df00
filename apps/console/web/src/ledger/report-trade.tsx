import { Fragment } from 'react';
import { client } from '../api/client';
import { go } from '../shell/address';
import { CommandButton } from '../ui/dialog';
import { optionalText, TextField, textOf, textsOf } from '../ui/form';
import { NameField } from '../ui/name-field';

const SIDES = { buy: 'Buyer', sell: 'Seller' };

async function send(form: FormData): Promise<string> {
  const party = (side: string) => ({
    member: textOf(form, `${side}.member`),
    trader: optionalText(form, `${side}.trader`),
  });
  const body = {
    ...textsOf(form, 'tradeId', 'instrument', 'price'),
    quantity: Number(form.get('quantity')),
    buy: party('buy'),
    sell: party('sell'),
  };
  await client.POST('/v1/trades', { body });
  go('trade', { id: body.tradeId });
  return `Trade ${body.tradeId} is entered.`;
}

export const ReportTrade = () => (
  <CommandButton
    label="Report a trade"
    title="Report a trade made elsewhere"
    confirm="Enter trade"
    send={send}
  >
    <div className="columns">
      <TextField label="Trade id" name="tradeId" />
      <NameField kind="instrument" />
      <TextField label="Quantity" name="quantity" type="number" />
      <TextField label="Price" name="price" isFigure />
      {Object.entries(SIDES).map(([side, name]) => (
        <Fragment key={side}>
          <NameField kind="member" name={`${side}.member`} label={name} />
          <TextField optional label={`${name}'s trader`} name={`${side}.trader`} />
        </Fragment>
      ))}
    </div>
    <p className="quiet">It counts as made now, and its fees and clearing contracts are booked.</p>
  </CommandButton>
);
