import { inconsistencyOf, venueDefinition } from '#lib/contracts';
import { ALL_RULES } from '../../apps/cli/src/all-rules.js';
import { inMemoryReplay } from '../../apps/cli/src/replay/in-memory-replay.js';
import { Script } from '../../apps/cli/src/replay/script.js';
import { shadowed } from './shadow.js';
import { VENUE } from './venue.js';

export { VENUE, VENUE_PATH } from './venue.js';

/** Runs commands as `fairtape replay` does, and gives the events as they would be printed. Recovery is checked on the way. */
export function replay(commands, { venue = VENUE, rulebook = venue.rulebook } = {}) {
  const definition = venueDefinition.parse({ ...venue, rulebook });
  const inconsistency = inconsistencyOf(definition);
  if (inconsistency) throw new Error(inconsistency);
  const events = [];
  const script = new Script(definition);
  const run = inMemoryReplay(
    (event) => events.push(JSON.parse(JSON.stringify(event))),
    ALL_RULES.map(shadowed),
  );
  for (const command of commands) {
    script.stepsOf(typeof command === 'string' ? command : JSON.stringify(command)).forEach(run);
  }
  return events;
}

export const ofType = (events, type) => events.filter((event) => event.type === type);
