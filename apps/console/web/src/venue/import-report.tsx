import { api } from '../api/client';
import { Badge, Bar, Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';
import { inPageWords } from '../ui/wording';
import { WhoReadsAlerts } from './first-steps';

export function ImportReport({ importId }: { importId: string }) {
  const record = api.useQuery('get', '/v1/imports/{importId}', { params: { path: { importId } } });
  return (
    <Panel title={record.data?.dryRun ? 'Result of the dry run' : 'Result of the import'}>
      <Loaded query={record}>
        {({
          name,
          state,
          trades,
          checked,
          fresh,
          alreadyThere,
          imported,
          badRows,
          faults,
          notes,
          passedOver,
          unreadColumns = [],
        }) => (
          <>
            <Facts
              facts={{
                File: name,
                State: <Badge value={state} />,
                Progress:
                  (state === 'checking' && <Bar value={checked} of={trades} label="Checked" />) ||
                  (state === 'importing' && <Bar value={imported} of={fresh} label="Imported" />),
                'Columns not read': unreadColumns.length > 0 && unreadColumns.join(', '),
                'Trades read': figure(trades),
                New: figure(fresh),
                'Already there': figure(alreadyThere),
                'Bad rows': figure(badRows),
                Imported: figure(imported),
              }}
            />
            {state === 'refused' && (
              <p className="callout bad">
                Nothing was imported. Mend the rows below, or choose to skip bad rows.
              </p>
            )}
            {state === 'done' && imported > 0 && (
              <p className="callout">
                The trades are being examined for alerts. <WhoReadsAlerts />
              </p>
            )}
            {state === 'interrupted' && (
              <p className="callout warn">The import was cut off. Upload the file again to finish it.</p>
            )}
            {[
              ...notes,
              ...passedOver.map(({ what, count }) => `Passed over: ${what} (${figure(count)}).`),
            ].map((note) => (
              <p key={note} className="footnote">
                {inPageWords(note)}
              </p>
            ))}
            {faults.length > 0 && (
              <div className="medium">
                <Table
                  label="Faults"
                  rows={faults}
                  columns={[
                    { title: 'Row', figure: ({ row }) => row },
                    { title: 'Column', cell: ({ column }) => column ?? '–' },
                    { title: 'Fault', kind: 'prose', cell: ({ message }) => inPageWords(message) },
                  ]}
                />
              </div>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
