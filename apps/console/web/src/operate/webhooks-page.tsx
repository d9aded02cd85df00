import { useState } from 'react';
import { SEVERITIES } from '../alerts/alert-columns';
import { answerOf, api, client } from '../api/client';
import type { Item } from '../api/types';
import { CommandButton } from '../ui/dialog';
import { Choice, Field, textOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { Badge } from '../ui/panel';
import { counted } from '../ui/text';
import { Time } from '../ui/time';

type Webhook = Item<'/v1/webhooks'>;

export function WebhooksPage() {
  const [added, setAdded] = useState<{ url: string; secret: string }>();
  const add = async (form: FormData): Promise<string> => {
    const body = {
      url: textOf(form, 'url'),
      minSeverity: textOf(form, 'minSeverity') as Webhook['minSeverity'],
    };
    setAdded({ ...body, ...(await answerOf(client.POST('/v1/webhooks', { body }))) });
    return 'The webhook is added.';
  };
  const tools = (
    <CommandButton
      primary
      label="Add a webhook"
      title="Tell an address of new alerts"
      confirm="Add"
      send={add}
    >
      <Field label="Address" hint="Each new alert is posted to it, with a signature.">
        <input name="url" type="url" required />
      </Field>
      <Choice label="From severity" name="minSeverity" values={SEVERITIES} initial="low" />
    </CommandButton>
  );
  return (
    <>
      {added && (
        <p className="callout warn row">
          <span>
            The secret that signs what goes to {added.url} is shown only now: <code>{added.secret}</code>
          </span>
          <span className="gap" />
          <button onClick={() => setAdded(undefined)}>I have stored it</button>
        </p>
      )}
      <ListPanel
        title="Webhooks"
        tools={tools}
        query={api.useQuery('get', '/v1/webhooks')}
        keyOf={({ webhookId }) => webhookId}
        empty="No address is told of alerts."
        columns={[
          { title: 'Address', kind: 'prose', cell: ({ url }) => url },
          { title: 'From severity', cell: ({ minSeverity }) => <Badge value={minSeverity} /> },
          { title: 'Added', cell: ({ createdAt }) => <Time at={createdAt} /> },
          { title: 'By', cell: ({ createdBy }) => createdBy },
          { title: 'Waiting', figure: ({ pending }) => pending },
          { title: 'Given up', figure: ({ failed }) => failed },
          { title: 'Last failure', kind: 'prose', cell: ({ lastFailure }) => lastFailure ?? '–' },
          { title: 'Steps', kind: 'action', cell: (webhook) => <Steps {...webhook} /> },
        ]}
      />
    </>
  );
}

function Steps({ webhookId, url, pending, failed }: Webhook) {
  const params = { path: { webhookId } };
  const retry = async (): Promise<string> => {
    const { deliveries } = await answerOf(client.POST('/v1/webhooks/{webhookId}/retry', { params }));
    return `${counted(deliveries, 'message')} will be sent now.`;
  };
  const remove = async (): Promise<string> => {
    await client.DELETE('/v1/webhooks/{webhookId}', { params });
    return 'The webhook is removed.';
  };
  return (
    <div className="row end">
      {pending + failed > 0 && (
        <CommandButton label="Retry" title={`Try ${url} again`} confirm="Send now" send={retry}>
          <p>All that waits, or was given up, is sent now.</p>
        </CommandButton>
      )}
      <CommandButton label="Remove" title={`Remove ${url}`} confirm="Remove webhook" send={remove}>
        <p>Whatever waits for it is never sent.</p>
      </CommandButton>
    </div>
  );
}
