import { type CommandOf, isSame, placeAt } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { earliest, type Instant } from '#lib/values';
import type { Recorder } from '../state/recorder.js';
import { changePhase, settleMarket } from '../trading-day/phases.js';
import { scheduledPhase } from '../trading-day/schedule.js';
import { expire, isOutOfDate } from '../trading-day/validity.js';
import { announcements } from './announcements.js';
import type { Catalogue } from './catalogue.js';
import { moveTo, revisedCatalogue } from './revised-catalogue.js';
import { unsafeChange } from './safe-changes.js';

/** Adds or replaces what the command names, and leaves the rest as it is. */
export function defineVenue(recorder: Recorder, command: CommandOf<'defineVenue'>): object | Refusal {
  const { state, at } = recorder;
  const after = revisedCatalogue(state.catalogue, command, at);
  if (typeof after === 'string') return new Refusal('invalid-venue', after, 'invalid');
  const unsafe = unsafeChange(state, after);
  if (unsafe) return new Refusal('unsafe-venue-change', unsafe, 'conflict');
  return { changed: changeVenue(recorder, after, command.actor) };
}

/** The next instant at which terms that were entered ahead start to hold. */
export function nextChangeOfTerms(catalogue: Catalogue, after: Instant): Instant | undefined {
  const histories = [...catalogue.productHistories.values(), ...catalogue.memberHistories.values()];
  return earliest(histories.map((history) => history[placeAt(history, after) + 1]?.since));
}

/** Announces them, so that a reader who knows nothing of dates still learns of each change when it comes. */
export function bringTermsIntoForce(recorder: Recorder): void {
  const { catalogue } = recorder.state;
  const { at } = recorder;
  const isDue =
    [...catalogue.products].some(([id, now]) => !isSame(now, catalogue.productAt(id, at))) ||
    [...catalogue.members].some(([id, now]) => !isSame(now, catalogue.memberAt(id, at)));
  if (isDue) changeVenue(recorder, moveTo(catalogue.copy(), at));
}

function changeVenue(recorder: Recorder, after: Catalogue, actor?: string): boolean {
  const { state, at } = recorder;
  const { catalogue } = state;
  const changes = announcements(catalogue, after);
  const phasesBefore = new Map(
    state
      .allMarkets()
      .map(({ product }) => [product.id, product.schedule && scheduledPhase(catalogue, product, at)]),
  );
  for (const [product, change] of changes)
    recorder.record({ type: 'VenueDefined', at, product, ...change, actor });

  const told = new Set(changes.map(([stream]) => stream));
  for (const id of after.products.keys()) {
    const market = state.market(id);
    if (market.product.observed) continue;
    const phase = market.product.schedule && scheduledPhase(catalogue, market.product, at);
    if (!phasesBefore.has(id)) {
      recorder.record({ type: 'PhaseChanged', at, product: id, phase: phase ?? 'trading' });
      continue;
    }
    // A phase set by command outlasts a change that leaves the schedule's own phase as it was.
    const isRescheduled = phase !== undefined && phase !== phasesBefore.get(id);
    if (!told.has(id) && !isRescheduled) continue;
    expire(recorder, market, isOutOfDate);
    if (isRescheduled) changePhase(recorder, market, phase);
    settleMarket(recorder, market);
  }
  return changes.length > 0;
}
