import { z } from 'zod';
import { alertRaised, check, evidence, freeText, id, shortened } from '#lib/contracts';
import type { AlarmClock } from '../memory/alarm-clock.js';
import { checkedKey, fromNow, guarded, memoryOf } from '../memory/detector-memory.js';
import type { Memory } from '../memory/memory.js';
import type { CommonParameters, Detector, Finding, Listeners } from './detector.js';
import { DETECTORS } from './index.js';
import type { Market } from './market.js';
import { scoreOf } from './scoring.js';

const MAX_FINDINGS_AT_ONCE = 1000;

const { rule, stake, edition, factors } = alertRaised.shape;
const findingSchema = z.object({
  rule,
  subject: z.array(id).max(16),
  members: z.array(id).min(1).max(100),
  summary: freeText,
  factors: z
    .array(factors.element.extend({ name: id, detail: freeText }))
    .max(20)
    .refine((all) => all.every(({ points, outOf }) => points <= outOf), 'must not exceed their outOf')
    .refine((all) => scoreOf(all) <= 100, 'must not add up to over 100 points'),
  stake,
  isIncidental: z.boolean().optional(),
  edition,
  clause: freeText,
  evidence: evidence
    .partial()
    .refine((lists) => Object.values(lists).flat().length <= 500, 'must have at most 500 entries'),
});

function checkedFinding(finding: Finding): Finding {
  const checked = check(findingSchema, finding);
  if ('problem' in checked) throw new TypeError(`Its finding is not valid: ${checked.problem}`);
  return checked.value;
}

const messageOf = (error: unknown): string =>
  shortened(error instanceof Error ? error.message : String(error), 500).replace(/[\p{Cc}\p{Cs}]/gu, ' ');

export interface Surroundings {
  market: Market;
  memory: Memory;
  clock: AlarmClock;
  parametersOf(detector: Detector): CommonParameters;
}

/** One detector at work on one product. What it reports or throws waits here to be collected. */
export class RunningDetector {
  readonly listeners: Listeners = {};
  findings: Finding[] = [];
  /** Why it threw in the input at hand. */
  failure: string | undefined;
  /** Why it could not start. */
  readonly defect: string | undefined;

  constructor(
    readonly detector: Detector,
    surroundings: Surroundings,
  ) {
    const { market, memory, clock } = surroundings;
    const { name } = detector;
    const isBuiltIn = DETECTORS.includes(detector);
    const own = memoryOf(name, memory);
    try {
      this.listeners = {
        ...detector.watch({
          market,
          memory: isBuiltIn ? own : guarded(own),
          timers: {
            set(key, seconds) {
              const dueAt = fromNow(memory, seconds);
              clock.set({ dueAt, detector: name, key: checkedKey(key) });
            },
            clear: (key) => clock.clear(name, key),
          },
          parameters: () => surroundings.parametersOf(detector),
          report: (finding) => {
            if (!isBuiltIn && this.findings.length === MAX_FINDINGS_AT_ONCE)
              throw new RangeError(`It reported over ${MAX_FINDINGS_AT_ONCE} findings on one event.`);
            this.findings.push(isBuiltIn ? finding : checkedFinding(finding));
          },
        }),
      };
    } catch (error) {
      this.defect = messageOf(error);
    }
  }

  call<First, Second>(
    listener: (first: First, second: Second) => unknown,
    first: First,
    second: Second,
  ): void {
    try {
      const result = listener(first, second);
      if (result === undefined || !(typeof result === 'object' && result !== null && 'then' in result))
        return;
      (result as PromiseLike<unknown>).then(undefined, () => undefined);
      throw new TypeError('A listener must not be asynchronous.');
    } catch (error) {
      this.failure = messageOf(error);
    }
  }
}
