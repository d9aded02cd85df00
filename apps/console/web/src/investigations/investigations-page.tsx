import { answerOf, api, client, withQuery } from '../api/client';
import type { Item } from '../api/types';
import { go, useFilters } from '../shell/address';
import { InvestigationLink, MemberLinks } from '../shell/links';
import { useSession } from '../shell/session';
import { CommandButton } from '../ui/dialog';
import { ChoiceFilter, MemberFilter, NameFilter } from '../ui/filters';
import { Download, optionalText, TextField, textsOf } from '../ui/form';
import { ListPanel } from '../ui/list-panel';
import { NameField } from '../ui/name-field';
import { Badge } from '../ui/panel';
import { Time } from '../ui/time';

const STATUSES: Item<'/v1/investigations'>['status'][] = ['open', 'closed'];

async function open(form: FormData): Promise<string> {
  const body = { ...textsOf(form, 'investigationId', 'title'), owner: optionalText(form, 'owner') };
  const { investigationId } = await answerOf(client.POST('/v1/investigations', { body }));
  go('investigation', { id: investigationId });
  return `Investigation ${investigationId} is open.`;
}

export const OwnerField = ({ initial }: { initial?: string }) => (
  <NameField
    kind="assignee"
    name="owner"
    label="Owner"
    whenNew="Hand it to this name all the same"
    initial={initial}
  />
);

export function InvestigationsPage() {
  const { caller } = useSession();
  const [{ status, owner, member, cursor }] = useFilters();
  const filter = { owner, member, status: status as (typeof STATUSES)[number] | undefined };
  return (
    <>
      <div className="filters" role="search">
        <ChoiceFilter name="status" label="Status" values={STATUSES} />
        <NameFilter kind="assignee" name="owner" label="Owner" />
        <MemberFilter />
        <span className="gap" />
        <Download
          address={withQuery('/v1/investigations', { ...filter, format: 'csv' })}
          name="investigations.csv"
        >
          CSV
        </Download>
        <CommandButton
          primary
          label="New investigation"
          title="Open an investigation"
          confirm="Open it"
          send={open}
        >
          <TextField
            label="Id"
            name="investigationId"
            hint="Short, such as 2030-014. Alerts are grouped under it."
          />
          <TextField label="Title" name="title" />
          <OwnerField initial={caller.name} />
        </CommandButton>
      </div>
      <ListPanel
        title="Investigations, newest first"
        label="Investigations"
        query={api.useQuery('get', '/v1/investigations', { params: { query: { ...filter, cursor } } })}
        empty="No investigation fits. Open one here, or group alerts in the queue."
        columns={[
          { title: 'Id', cell: ({ investigationId }) => <InvestigationLink id={investigationId} /> },
          { title: 'Title', kind: 'wide', cell: ({ title }) => title },
          {
            title: 'Members',
            cell: ({ members }) => (
              <span className="short">
                <MemberLinks ids={members} />
              </span>
            ),
          },
          { title: 'Products', cell: ({ products }) => <span className="short">{products.join(', ')}</span> },
          { title: 'Alerts', figure: ({ alerts }) => alerts },
          { title: 'Of them open', figure: ({ openAlerts }) => openAlerts },
          { title: 'Top score', figure: ({ highestScore }) => highestScore },
          { title: 'Owner', cell: (one) => one.owner ?? '–' },
          { title: 'Last step', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
          { title: 'Status', cell: (one) => <Badge value={one.outcome ?? one.status} /> },
        ]}
      />
    </>
  );
}
