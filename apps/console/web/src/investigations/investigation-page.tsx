import { Exports } from '../alerts/exports';
import { Queue } from '../alerts/queue';
import { api } from '../api/client';
import { useFilters } from '../shell/address';
import { AlertLink, MemberLinks } from '../shell/links';
import { Download } from '../ui/form';
import { Badge, Facts, Loaded, Panel } from '../ui/panel';
import { Pager, Table } from '../ui/table';
import { words } from '../ui/text';
import { Sentence, Time } from '../ui/time';
import { AddNote, addressOfDossier, Attach, type Dossier, InvestigationSteps } from './investigation-steps';

export function InvestigationPage() {
  const [{ id: investigationId = '' }] = useFilters();
  const dossier = api.useQuery('get', '/v1/investigations/{investigationId}', {
    params: { path: { investigationId } },
  });
  return <Loaded query={dossier}>{(found) => <Contents dossier={found} />}</Loaded>;
}

function Contents({ dossier }: { dossier: Dossier }) {
  const { investigationId, title = investigationId, status, outcome, notes, attachments, timeline } = dossier;
  const [{ cursor }] = useFilters();
  const alerts = api.useQuery('get', '/v1/alerts', {
    params: { query: { investigationId, sort: 'score', cursor } },
  });
  const address = addressOfDossier(investigationId);
  return (
    <>
      <section className="panel" aria-label="Summary">
        <div className="panel-head">
          <Badge value={status} />
          <h2>{title}</h2>
          <InvestigationSteps dossier={dossier} />
        </div>
        <Facts
          facts={{
            Owner: dossier.owner ?? 'Nobody',
            Opened: <Time at={dossier.openedAt} />,
            Members: dossier.members.length > 0 && <MemberLinks ids={dossier.members} />,
            Products: dossier.products.join(', ') || undefined,
            Outcome: outcome && words(outcome),
          }}
        />
      </section>
      <section className="panel" aria-label="Its alerts">
        <Loaded query={alerts}>
          {({ items, next }) => (
            <>
              <Queue
                key={cursor}
                alerts={items}
                total={dossier.alerts}
                empty="No alert has been grouped into it. Select some in the queue, and press Group."
              />
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </section>
      <div className="columns wide-left">
        <Panel title="Notes" tools={<AddNote investigationId={investigationId} />}>
          <Table
            label="Notes"
            rows={notes}
            columns={[
              { title: 'Time', cell: ({ at }) => <Time at={at} /> },
              { title: 'Who', cell: ({ actor }) => actor },
              { title: 'Note', kind: 'prose', cell: ({ note }) => note },
            ]}
          />
        </Panel>
        <Panel title="Attachments" tools={<Attach investigationId={investigationId} />}>
          <Table
            label="Attachments"
            rows={attachments}
            columns={[
              { title: 'File', kind: 'wide', cell: ({ name }) => name },
              { title: 'Bytes', figure: ({ bytes }) => bytes },
              { title: 'By', cell: ({ actor }) => actor },
              {
                title: 'Download',
                kind: 'action',
                cell: ({ name, sha256 }) => (
                  <Download address={`${address}/attachments/${sha256}`} name={name}>
                    Download
                  </Download>
                ),
              },
            ]}
          />
        </Panel>
      </div>
      <Panel
        title="Timeline"
        tools={dossier.alerts > 0 && <Exports address={address} id={investigationId} />}
      >
        <Table
          label="Timeline"
          rows={timeline}
          columns={[
            { title: 'Time', cell: ({ at }) => <Time at={at} /> },
            { title: 'Who', cell: ({ actor }) => actor ?? '–' },
            { title: 'Alert', cell: ({ alertId }) => <AlertLink id={alertId} /> },
            { title: 'What happened', kind: 'prose', cell: ({ text }) => <Sentence text={text} /> },
          ]}
        />
      </Panel>
    </>
  );
}
