import type { z } from 'zod';
import { detectorParametersSet } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const detectorVersion = detectorParametersSet.omit({
  type: true,
  eventId: true,
  sequence: true,
  schemaVersion: true,
});
export type DetectorVersion = z.infer<typeof detectorVersion>;

export const detectorVersions = new ReadModel<DetectorVersion>(
  'surveillance.detector_versions',
  columnsOf(detectorVersion),
  ['product', 'detector', 'version'],
);

export const projectDetectorVersions: Projection<'surveillance'> = (sql, events) =>
  detectorVersions.insert(
    sql,
    events.filter((event) => event.type === 'DetectorParametersSet'),
  );
