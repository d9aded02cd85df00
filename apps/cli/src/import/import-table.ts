import type { VenueDefinition } from '#lib/contracts';
import { changeByTable, countText, LIMITS, type VenueTableName } from '#lib/trade-files';
import { bytesOf, explained, noteOn } from '../input-file.js';
import { checkMappingTarget, readingOptionsOf, saveMapping } from '../mapping-file.js';
import type { ImportFlags } from './import-trades.js';
import { callApi } from './operator-api.js';

export async function importTable(path: string, table: VenueTableName, flags: ImportFlags): Promise<void> {
  const options = await readingOptionsOf(flags);
  checkMappingTarget(flags, [path]);
  const { timeZone } = await callApi<{ timeZone?: string }>(flags, '/v1/clock');
  const venue = timeZone === undefined ? undefined : await callApi<VenueDefinition>(flags, '/v1/venue');
  const { list, added, changed, dated, notes, requests } = await changeByTable(
    table,
    bytesOf(path, LIMITS.venueBytes),
    venue,
    options,
  ).catch((error: unknown) => {
    throw explained(path, error);
  });
  notes.forEach(noteOn(path));
  for (const change of flags.dryRun ? [] : requests)
    await callApi(flags, '/v1/venue', {
      method: 'PATCH',
      type: 'application/json',
      body: JSON.stringify(change),
    });
  await saveMapping(flags, options);
  const withDates = dated > 0 ? `, ${countText(dated)} dated` : '';
  console.log(`${list}: ${countText(added.length)} new, ${countText(changed.length)} changed${withDates}`);
  if (flags.dryRun)
    console.log(
      `This was a dry run: nothing was imported${dated > 0 ? ', and the dated rows were not checked against the history' : ''}.`,
    );
}
