import type { ImportRecord } from '../api/types';
import { Table } from '../ui/table';
import { words } from '../ui/text';
import { Sentence, Time } from '../ui/time';

/** The rows of a file that cancel, or differ from, a trade that is there. */
export function ImportChanges({ changes = [], dryRun }: Pick<ImportRecord, 'changes' | 'dryRun'>) {
  if (changes.length === 0) return null;
  return (
    <>
      {changes.some(({ applied }) => !applied) && (
        <p className="callout warn">
          Some rows differ from trades that are there. Tick “Correct trades that differ” to take them as
          corrections.
        </p>
      )}
      <div className="medium">
        <Table
          label="Changes to earlier trades"
          rows={changes}
          columns={[
            { title: 'Row', figure: ({ row }) => row },
            { title: 'Trade', cell: ({ tradeId }) => tradeId },
            { title: 'Traded', cell: ({ tradedAt }) => <Time at={tradedAt} /> },
            {
              title: 'Change',
              kind: 'prose',
              cell: ({ remedy, differences }) =>
                remedy === 'annul' ? (
                  'Cancelled'
                ) : (
                  <Sentence
                    text={differences
                      .map(
                        ({ field, was = 'none', is }) => `${words(field.replace('.', ' '))}: ${was} → ${is}`,
                      )
                      .join('\n')}
                  />
                ),
            },
            { title: 'Taken', cell: ({ applied }) => (applied ? (dryRun ? 'Would be' : 'Yes') : 'No') },
          ]}
        />
      </div>
    </>
  );
}
