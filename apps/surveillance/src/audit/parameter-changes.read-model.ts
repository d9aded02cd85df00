import { type EventFrom, isSame, isVenueStream, type ParameterValues } from '#lib/contracts';
import { addedLater } from '#lib/event-log';
import { type Change, changesOf } from '#lib/service-kit';

export const parameterChanges = changesOf('surveillance');

const subjectOf = (detector: string, scope: string): string => `${detector} ${scope}`;
const DEFAULTS = 'by default';

const isSetting = (event: EventFrom<'surveillance'>) =>
  event.type === 'DetectorParametersSet' || event.type === 'DetectorDefaultsSet';

/** Surveillance's part of the audit trail. Each product notes a release's defaults, and the trail has them once. */
export const projectParameterChanges = addedLater<'surveillance'>('changes', async (sql, events) => {
  const settings = events.filter(isSetting);
  if (settings.length === 0) return;
  const stored = await sql.query<{ subject: string; after: ParameterValues }>(
    'SELECT DISTINCT ON (subject) subject, after FROM surveillance.changes ORDER BY subject, ordinal DESC',
  );
  const latest = new Map(stored.map(({ subject, after }) => [subject, after]));
  const entries: Change[] = [];
  const add = (
    { eventId, at }: { eventId: string; at: string },
    subject: string,
    after: ParameterValues,
    rest: Partial<Change>,
  ) => {
    const action = rest.before === undefined && rest.actor === undefined ? 'added' : 'changed';
    entries.push({
      changeId: `${eventId}/${subject}`,
      at,
      kind: 'parameters',
      action,
      subject,
      after,
      ...rest,
    });
    latest.set(subject, after);
  };
  for (const event of settings) {
    if (event.type === 'DetectorParametersSet') {
      const { detector, product, group, parameters, previous, actor, reason } = event;
      const shared = group === undefined ? 'in all products' : `in the group ${group}`;
      const subject = subjectOf(detector, isVenueStream(product) ? shared : `in ${product}`);
      const before = previous ?? latest.get(subject) ?? latest.get(subjectOf(detector, DEFAULTS));
      add(event, subject, parameters, { actor, reason, before });
      continue;
    }
    for (const [detector, defaults] of Object.entries(event.defaults)) {
      const subject = subjectOf(detector, DEFAULTS);
      if (!isSame(latest.get(subject), defaults))
        add(event, subject, defaults, { before: latest.get(subject) });
    }
  }
  parameterChanges.insert(sql, entries);
});
