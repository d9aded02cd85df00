import { z } from 'zod';
import { detectorParametersSet, id, parameterValues } from '#lib/contracts';
import { columnsOf, type Database, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { type Tunable, VENUE_WIDE } from '../domain/index.js';

export const detectorVersion = detectorParametersSet.omit({
  type: true,
  eventId: true,
  sequence: true,
  schemaVersion: true,
});
export type DetectorVersion = z.infer<typeof detectorVersion>;

/** The group is part of the key, so it is empty where an event has none. */
const versionRow = detectorVersion.omit({ group: true }).extend({ groupName: z.string() });
type VersionRow = z.infer<typeof versionRow>;

export const detectorVersions = new ReadModel<VersionRow>(
  'surveillance.detector_versions',
  columnsOf(versionRow),
  ['product', 'groupName', 'detector', 'version'],
);

export const projectDetectorVersions: Projection<'surveillance'> = (sql, events) =>
  detectorVersions.insert(
    sql,
    events.flatMap((event) =>
      event.type === 'DetectorParametersSet' ? [{ ...event, groupName: event.group ?? '' }] : [],
    ),
  );

const value = parameterValues.valueType;
export const shownVersion = detectorVersion.omit({ previous: true }).extend({
  scope: z.enum(['venue', 'group', 'product']),
  changes: z.array(z.object({ parameter: id, from: value.optional(), to: value })),
});

export const versionIn = ({ groupName, ...row }: VersionRow): DetectorVersion => ({
  ...row,
  group: groupName === '' ? undefined : groupName,
});

/** A version of stored format 1 does not say what it replaced: that was the version before, or the defaults. */
export async function versionShown(
  database: Database,
  stored: VersionRow,
  detectors: readonly Tunable[],
): Promise<z.infer<typeof shownVersion>> {
  const { previous, ...row } = versionIn(stored);
  const { product, detector, version, group } = row;
  const before =
    previous ??
    (await detectorVersions.one(database, { product, detector, version: version - 1 }))?.parameters ??
    detectors.find(({ name }) => name === detector)?.parameters.parse({});
  const changes = Object.entries(row.parameters).flatMap(([parameter, to]) =>
    before?.[parameter] === to ? [] : [{ parameter, from: before?.[parameter], to }],
  );
  return {
    ...row,
    scope: product !== VENUE_WIDE ? 'product' : group === undefined ? 'venue' : 'group',
    changes,
  };
}
