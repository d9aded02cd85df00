import { type ImportRecord, meaningOf } from '#lib/contracts';
import { countText, faultText, quoted, unreadColumnsNote } from '#lib/trade-files';

const ROWS_SHOWN = 20;

const firstOf = (lines: string[]): string[] => [
  ...lines.slice(0, ROWS_SHOWN).map((line) => `  ${line}`),
  ...(lines.length > ROWS_SHOWN ? ['  --json lists more.'] : []),
];

export function reportOf(record: ImportRecord): string[] {
  const { kind, trades, fresh, alreadyThere, cancelled, corrected, badRows, faults, changes = [] } = record;
  const counts = { read: trades, new: fresh, 'already there': alreadyThere };
  const adjusted = Object.entries({ cancelled, corrected }).filter(([, count]) => count);
  return [
    `${kind === 'order-log' ? 'Order log' : 'Trades'}: ${[...Object.entries(counts), ...adjusted]
      .map(([what, count = 0]) => `${countText(count)} ${what}`)
      .join(', ')}`,
    ...record.passedOver.map(({ what, count }) => `Passed over: ${what} (${countText(count)})`),
    ...record.notes,
    ...Object.entries(record.oddities ?? {}).map(
      ([name, count]) => `${meaningOf(name)}: ${countText(count)}.`,
    ),
    ...unreadColumnsNote(record.unreadColumns ?? []),
    ...(changes.length > 0
      ? ['Against the trades that are there:', ...firstOf(changes.map(changeText))]
      : []),
    ...(changes.some(({ applied }) => !applied) ? ['--correct records the differences as corrections.'] : []),
    ...(badRows > 0 ? [`Bad rows: ${countText(badRows)}`, ...firstOf(faults.map(faultText))] : []),
    outcomeOf(record),
  ];
}

function changeText({
  row,
  tradeId,
  tradedAt,
  remedy,
  differences,
}: NonNullable<ImportRecord['changes']>[number]): string {
  const what = differences.map(
    ({ field, was = 'none', is }) => `${field} ${quoted(is)} instead of ${quoted(was)}`,
  );
  return `row ${row}: trade ${quoted(tradeId)} of ${tradedAt} ${remedy === 'annul' ? 'is cancelled' : `has ${what.join(', ')}`}`;
}

function outcomeOf(record: ImportRecord): string {
  const { state, dryRun, booked, imported, importId, problem, cancelled = 0, corrected = 0 } = record;
  if (problem !== undefined) return `Nothing was imported, as the file cannot be read: ${problem}`;
  if (state === 'refused') return 'Nothing was imported. Mend the bad rows, or use --skip-bad-rows.';
  if (state === 'interrupted') {
    const what = record.kind === 'order-log' ? 'rows' : 'trades';
    return `The import was interrupted after ${countText(imported)} ${what}. Run it again for the rest.`;
  }
  if (dryRun) return 'This was a dry run: nothing was imported.';
  if (imported === 0)
    return cancelled + corrected > 0 ? 'The changes were recorded.' : 'There was nothing new to import.';
  return `Imported ${countText(imported)} as import ${importId}, ${booked ? 'with' : 'without'} fees and clearing contracts.`;
}
