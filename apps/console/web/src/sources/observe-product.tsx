import { answerOf, api, client, SELDOM } from '../api/client';
import { CommandButton } from '../ui/dialog';
import { Choice, textOf } from '../ui/form';
import { changeVenue } from '../venue/change-venue';

/** Turns a product over to another engine, for good. */
export function ObserveProduct({ product }: { product: string }) {
  const sources = api.useQuery('get', '/v1/sources', {}, SELDOM).data?.items ?? [];
  const send = async (form: FormData): Promise<string> => {
    const source = textOf(form, 'source');
    const defined = (await answerOf(client.GET('/v1/venue'))).products.filter(({ id }) => id === product);
    await changeVenue({ products: defined.map((one) => ({ ...one, observed: { source } })) });
    return `${product} is watched through ${source}.`;
  };
  return (
    sources.length > 0 && (
      <CommandButton
        label="Watch through a source"
        title={`Let another engine match ${product}`}
        confirm="Watch it"
        send={send}
      >
        <Choice label="Source" name="source" values={Object.fromEntries(sources.map(({ id }) => [id, id]))} />
        <p className="callout warn">It takes no orders here from now on. That cannot be undone.</p>
      </CommandButton>
    )
  );
}
