import { answerOf, api, client } from '../api/client';
import { useFilters } from '../shell/address';
import { useRole, useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { Choice, FreshId, Moment, momentIn, optionalTexts, TextField, textOf, textsOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { NameField } from '../ui/name-field';
import { words } from '../ui/text';
import { Time } from '../ui/time';

export function ModelInputs({ product }: { product: string }) {
  const { zone } = useSession();
  const canSet = useRole('supervisor', 'operator');
  const [{ inputs }] = useFilters();
  const send = async (form: FormData): Promise<string> => {
    const body = {
      product,
      ...textsOf(form, 'inputsId', 'underlyingPrice', 'volatility', 'rate'),
      ...optionalTexts(form, 'expiry', 'instrument', 'dividendYield'),
      underlying: textOf(form, 'underlying') as 'spot' | 'future',
      effectiveFrom: momentIn(form, 'effectiveFrom', zone),
    };
    return `The inputs serve from ${(await answerOf(client.POST('/v1/model-inputs', { body }))).effectiveFrom}.`;
  };
  const tools = canSet && (
    <CommandButton
      label="Set model inputs"
      title={`Set the option model's inputs for ${product}`}
      confirm="Save inputs"
      send={send}
    >
      <FreshId name="inputsId" prefix="I" />
      <div className="columns">
        <Choice label="Underlying" name="underlying" values={['spot', 'future']} />
        <TextField label="Its price" name="underlyingPrice" isFigure />
        <TextField label="Volatility" name="volatility" hint="0.2 for 20 %." isFigure />
        <TextField label="Rate" name="rate" hint="0.03 for 3 %." isFigure />
        <TextField
          optional
          label="Dividend yield"
          name="dividendYield"
          hint="Only with a spot price."
          isFigure
        />
        <TextField optional label="Only for this expiry" name="expiry" type="date" />
      </div>
      <NameField optional kind="instrument" label="Only for this option" />
      <Moment
        optional
        name="effectiveFrom"
        label="From"
        hint="Now, or earlier. They serve until that trading day ends."
      />
    </CommandButton>
  );
  return (
    <ListPanel
      title="Inputs of the option model"
      tools={tools}
      cursor="inputs"
      query={api.useQuery('get', '/v1/model-inputs', {
        params: { query: { product, cursor: inputs, limit: 10 } },
      })}
      empty="None has been set. Without them, an option's first trade of a day has no reference price."
      columns={[
        { title: 'From', cell: ({ effectiveFrom }) => <Time at={effectiveFrom} /> },
        {
          title: 'For',
          kind: 'wide',
          cell: ({ instrument, expiry }) => instrument ?? (expiry ? `Expiry ${expiry}` : 'All its options'),
        },
        { title: 'Underlying', cell: ({ underlying }) => words(underlying) },
        { title: 'Its price', figure: ({ underlyingPrice }) => underlyingPrice },
        { title: 'Volatility', figure: ({ volatility }) => volatility },
        { title: 'Rate', figure: ({ rate }) => rate },
        { title: 'Dividend yield', figure: ({ dividendYield }) => dividendYield },
      ]}
    />
  );
}
