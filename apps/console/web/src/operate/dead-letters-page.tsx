import { api, client } from '../api/client';
import type { Item } from '../api/types';
import { useFilters } from '../shell/address';
import { CommandButton } from '../ui/dialog';
import { ListPanel } from '../ui/list-panel';
import { Time } from '../ui/time';

export function DeadLettersPage() {
  const [{ cursor }] = useFilters();
  return (
    <ListPanel
      title="Messages that were set aside"
      label="Dead letters"
      query={api.useQuery('get', '/v1/dead-letters', { params: { query: { cursor, order: 'asc' } } })}
      keyOf={({ id }) => id}
      empty="No message has been set aside."
      columns={[
        { title: 'Number', cell: ({ id }) => id },
        { title: 'Came', cell: ({ receivedAt }) => <Time at={receivedAt} /> },
        { title: 'For', cell: ({ consumer }) => consumer },
        { title: 'From', cell: ({ topic, partition, offset }) => `${topic} ${partition}:${offset}` },
        {
          title: 'Why',
          kind: 'prose',
          cell: ({ reason, value }) =>
            value ? (
              <details>
                <summary>{reason}</summary>
                <code>{value}</code>
              </details>
            ) : (
              reason
            ),
        },
        { title: 'Steps', kind: 'action', cell: (letter) => <Steps {...letter} /> },
      ]}
    />
  );
}

function Steps({ id, kind, reason }: Item<'/v1/dead-letters'>) {
  const close = (step: 'retry' | 'dismissal') => async (): Promise<string> => {
    await client.POST(`/v1/dead-letters/{letterId}/${step}`, { params: { path: { letterId: id } } });
    return `Dead letter ${id} is ${step === 'retry' ? 'on its topic again' : 'dismissed'}.`;
  };
  return (
    <div className="row end">
      {(kind === 'message' || kind === 'fact') && (
        <CommandButton
          label="Retry"
          title={`Try dead letter ${id} again`}
          confirm="Send again"
          send={close('retry')}
        >
          <p>It goes back on its topic, and is set aside again unless this has been mended: {reason}</p>
        </CommandButton>
      )}
      <CommandButton
        label="Dismiss"
        title={`Dismiss dead letter ${id}`}
        confirm="Dismiss for good"
        send={close('dismissal')}
      >
        <p>What it said is never examined or booked, unless its source sends it again.</p>
      </CommandButton>
    </div>
  );
}
