import { type Announcement, announcement, check } from '#lib/contracts';
import { timeReader } from '../cells/table-habits.js';
import { idColumn } from '../cells/words.js';
import { openFile } from '../open-file.js';
import { Reading, type ReadOptions } from '../options.js';
import { faultText, FileProblem } from '../problems.js';
import { ColumnFinder, missingColumn } from '../tables/columns.js';
import { textOf } from '../tables/rows.js';
import { Table } from '../tables/table.js';
import type { Bytes } from '../text/bytes.js';

const VOCABULARY = {
  product: 'productid produkt instrument symbol ticker',
  time: 'announcedat publishedat published datetime timestamp zeit zeitpunkt',
  headline: 'title text announcement subject description meldung',
};
const FIELDS = ['product', 'time', 'headline'] as const;

/** An announcement that was left out would go unnoticed, so the first bad row refuses the table. */
export async function readAnnouncements(bytes: Bytes, options: ReadOptions): Promise<Announcement[]> {
  const reading = new Reading(options);
  const finder = new ColumnFinder(VOCABULARY, undefined, undefined);
  const grid = await openFile(bytes, finder.score, reading);
  if (grid.format === 'fix')
    throw new FileProblem('unreadable-file', 'it is a FIX log, not a table of announcements');
  const table = await Table.read(grid, finder, reading, (found) => {
    const missing = FIELDS.filter((field) => !found.has(field));
    if (missing.length > 0) throw missingColumn(`no column is headed ${missing.join(' or ')}`, found.headers);
  });
  const times = timeReader(table, ['time'], reading, { zone: options.timeZone });
  const rows = table.rows.flatMap((row) => {
    const checked = check(announcement, {
      product: table.value(row, 'product', idColumn),
      announcedAt: table.value(row, 'time', (cell) => times.instant(textOf(cell))),
      headline: table.value(row, 'headline', textOf),
    });
    if ('value' in checked) return [checked.value];
    table.refuse(row, undefined, checked.problem.replace('announcedAt', 'time'));
    return [];
  });
  const [fault] = table.faults.sort((one, other) => one.row - other.row);
  if (fault) throw new FileProblem('unreadable-file', faultText(fault));
  return rows;
}
