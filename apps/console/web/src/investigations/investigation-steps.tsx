import { answerOf, client, withQuery } from '../api/client';
import type { Answer, Body } from '../api/types';
import { upload } from '../api/upload';
import { CommandButton, type Subject } from '../ui/dialog';
import { Choice, Field, FreshId, Reason, TextField, textOf, textsOf } from '../ui/form';
import { figure, words } from '../ui/text';
import { OwnerField } from './investigations-page';

export type Dossier = Answer<'/v1/investigations/{investigationId}'>;
type Step = Body<'/v1/investigations/{investigationId}/steps'>;
type Outcome = NonNullable<Dossier['outcome']>;

const OUTCOMES: Outcome[] = ['no-action', 'warned', 'sanctioned', 'reported'];

export const addressOfDossier = (investigationId: string): string =>
  `/v1/investigations/${encodeURIComponent(investigationId)}`;

export function InvestigationSteps({ dossier }: { dossier: Dossier }) {
  const { investigationId, status, openAlerts } = dossier;
  const params = { path: { investigationId } };
  const subject: Subject<Dossier> = {
    seen: dossier,
    read: () => answerOf(client.GET('/v1/investigations/{investigationId}', { params })),
    facts: (now) => ({
      Title: now.title,
      Owner: now.owner ?? 'nobody',
      Status: words(now.status),
      Alerts: `${figure(now.alerts)}, ${figure(now.openAlerts)} of them open`,
      'Latest note': now.notes.at(-1)?.note,
      Attachments: figure(now.attachments.length),
    }),
  };
  const step =
    (done: string, make: (form: FormData, expectedVersion: number) => Step) =>
    async (form: FormData, { version }: Dossier): Promise<string> => {
      await client.POST('/v1/investigations/{investigationId}/steps', { params, body: make(form, version) });
      return `Investigation ${investigationId} is ${done}.`;
    };
  const about = (label: string) => ({
    label,
    confirm: label,
    title: `${label}: investigation ${investigationId}`,
    subject,
  });

  if (status === 'closed')
    return (
      <CommandButton
        {...about('Reopen')}
        send={step('open again', (form, expectedVersion) => ({
          type: 'reopenInvestigation',
          expectedVersion,
          ...textsOf(form, 'reason'),
        }))}
      >
        <Reason />
      </CommandButton>
    );
  return (
    <div className="row">
      {openAlerts > 0 && <span className="quiet">It can be closed once its alerts are.</span>}
      <CommandButton
        {...about('Rename')}
        send={step('renamed', (form, expectedVersion) => ({
          type: 'renameInvestigation',
          expectedVersion,
          ...textsOf(form, 'title'),
        }))}
      >
        <TextField label="Title" name="title" initial={dossier.title} />
      </CommandButton>
      <CommandButton
        {...about('Hand over')}
        send={step('handed over', (form, expectedVersion) => ({
          type: 'assignInvestigation',
          expectedVersion,
          ...textsOf(form, 'owner'),
        }))}
      >
        {dossier.owner && <p>This takes it away from {dossier.owner}.</p>}
        <OwnerField />
      </CommandButton>
      {openAlerts === 0 && (
        <CommandButton
          {...about('Close')}
          send={step('closed', (form, expectedVersion) => ({
            type: 'closeInvestigation',
            expectedVersion,
            outcome: textOf(form, 'outcome') as Outcome,
            reason: textOf(form, 'reason'),
          }))}
        >
          <Choice label="Outcome" name="outcome" values={OUTCOMES} />
          <Reason />
        </CommandButton>
      )}
    </div>
  );
}

export function AddNote({ investigationId }: { investigationId: string }) {
  const send = async (form: FormData): Promise<string> => {
    const body = { type: 'noteOnInvestigation', ...textsOf(form, 'note', 'noteId') } as const;
    await client.POST('/v1/investigations/{investigationId}/steps', {
      params: { path: { investigationId } },
      body,
    });
    return 'The note is saved.';
  };
  return (
    <CommandButton label="Add a note" title={`A note on ${investigationId}`} confirm="Save note" send={send}>
      <FreshId name="noteId" prefix="N" />
      <Reason label="Note" name="note" />
    </CommandButton>
  );
}

export function Attach({ investigationId }: { investigationId: string }) {
  const send = async (form: FormData): Promise<string> => {
    const file = form.get('file') as File;
    await upload(withQuery(`${addressOfDossier(investigationId)}/attachments`, { name: file.name }), file);
    return `${file.name} is attached.`;
  };
  return (
    <CommandButton
      label="Attach a file"
      title={`Attach a file to ${investigationId}`}
      confirm="Attach"
      send={send}
    >
      <Field label="File" hint="At most 10 MB. It cannot be removed again.">
        <input type="file" name="file" required />
      </Field>
    </CommandButton>
  );
}
