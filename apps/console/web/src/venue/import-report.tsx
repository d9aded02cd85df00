import { api } from '../api/client';
import { Link } from '../shell/address';
import { odditiesText } from '../sources/source-days';
import { Failure } from '../ui/failure';
import { Badge, Bar, Facts, Loaded, Panel } from '../ui/panel';
import { Table } from '../ui/table';
import { figure } from '../ui/text';
import { inPageWords } from '../ui/wording';
import { WhoReadsAlerts } from './first-steps';
import { ImportChanges } from './import-changes';

const ROWS_NAMED = 3;

const rowsText = (rows: string[]): string =>
  rows.slice(0, ROWS_NAMED).join('; ') + (rows.length > ROWS_NAMED ? ' and more' : '');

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
          kind,
          source,
          cancelled = 0,
          corrected = 0,
          oddities = {},
          problem,
          changes,
          dryRun,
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
                [kind === 'order-log' ? 'Orders, changes and trades read' : 'Trades read']: figure(trades),
                New: figure(fresh),
                'Already there': figure(alreadyThere),
                'Bad rows': figure(badRows),
                Imported: figure(imported),
                Cancelled: cancelled > 0 && figure(cancelled),
                Corrected: corrected > 0 && figure(corrected),
                'Untidy rows': odditiesText(oddities) || undefined,
                Source: source && (
                  <Link page="sources" search={{ source }}>
                    {source}
                  </Link>
                ),
              }}
            />
            {problem && <Failure error={new Error(problem)} />}
            {state === 'refused' && !problem && (
              <p className="callout bad">
                Nothing was imported. Mend the rows below, or choose to skip bad rows.
              </p>
            )}
            {state === 'done' && imported > 0 && (
              <p className="callout">
                It is being examined for alerts. <WhoReadsAlerts />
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
            <ImportChanges {...{ changes, dryRun }} />
            {faults.length > 0 && (
              <div className="medium">
                <Table
                  label="Faults"
                  rows={[...Map.groupBy(faults, ({ column, message }) => `${column} ${message}`).values()]}
                  columns={[
                    { title: 'Rows', cell: (same) => rowsText(same.map(({ row }) => figure(row))) },
                    { title: 'Column', cell: ([fault]) => fault?.column ?? '–' },
                    { title: 'Fault', kind: 'prose', cell: ([fault]) => inPageWords(fault?.message ?? '') },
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
