import type { z } from 'zod';
import {
  type Edition,
  type EventFrom,
  type EventOf,
  type Evidence,
  type Factor,
  missingData,
  type MissingData,
  type Stake,
  type TradeEvidence,
} from '#lib/contracts';
import type { Market, OpenOrder } from './market.js';
import {
  type CommonParameters,
  type DeclaredParameters,
  parametersSchema,
  type ValuesOf,
} from './parameters.js';

export type { CommonParameters };

export interface Finding {
  /** The kind of conduct, such as `spoofing`. */
  rule: string;
  /** A detector's findings on one subject, product and day become one alert. */
  subject: string[];
  /** Only those under suspicion: a counterparty appears in the evidence alone. */
  members: string[];
  /** What happened, in plain words. */
  summary: string;
  /** Their points add up to the score. They are worth 100 together. */
  factors: Factor[];
  stake?: Stake;
  /** A formal breach that looks like chance. Such findings are rolled up. */
  isIncidental?: boolean;
  edition?: Edition;
  /** The rule or law that the conduct would break. */
  clause: string;
  /** Only what no earlier finding on the subject has shown. */
  evidence: Partial<Evidence>;
}

/** Holds plain JSON values. After changing a value, `set` it again. */
export interface DayStore<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
  /** Sorted. It looks at every entry, so it is for the day's end and not for each event. */
  keys(): string[];
}

export interface LapsingStore<Value> extends Pick<DayStore<Value>, 'get' | 'delete'> {
  readonly isEmpty: boolean;
  set(key: string, value: Value, forSeconds: number): void;
}

/** A detector's own state in one product. Only this survives a restart: a variable of its own does not. */
export interface DetectorMemory {
  /** Starts empty on each trading day. */
  today<Value>(name: string): DayStore<Value>;
  /** Forgets each entry after its own time. */
  lapsing<Value>(name: string): LapsingStore<Value>;
  /** Tells the coverage report that the detector dropped something of a store to stay bounded. */
  forgotEarly(name: string, count: number): void;
}

/** They run on the market's time: one fires before the first event that is later than it. */
export interface Timers {
  /** Replaces the timer with that key. */
  set(key: string, afterSeconds: number): void;
  clear(key: string): void;
}

export interface DetectorContext<Parameters> {
  market: Market;
  memory: DetectorMemory;
  timers: Timers;
  /** Those in force now. */
  parameters: () => Parameters;
  report: (finding: Finding) => void;
}

/** What the crossing rule made of a trade. */
export interface CrossingCheck {
  /** Only with one member on both sides, or a cross request that names the other side. */
  verdict: Omit<EventOf<'CrossingChecked'>, 'eventId' | 'sequence' | 'schemaVersion'> | undefined;
  /** Whether the trade would stand even if it had been agreed beforehand. */
  keptRule(): boolean;
}

type Watched = EventFrom<'matching'> | EventOf<'OrderRefused'>;
export type WatchedEvents = { [Event in Watched as Event['type']]: Event };
export type OrderEventType = 'OrderAccepted' | 'OrderModified' | 'OrderCancelled' | 'OrderReduced';

/** The market already shows the event's effect. A quote is two orders whose `orderType` is `quote`. */
export type Listeners = {
  [Type in keyof WatchedEvents]?: Type extends OrderEventType
    ? (event: Readonly<WatchedEvents[Type]>, order: OpenOrder) => void
    : (event: Readonly<WatchedEvents[Type]>) => void;
} & {
  /** Each regular trade whose two members are known, and that has what the detector `needs`. */
  trade?: (trade: Readonly<TradeEvidence>, crossing: CrossingCheck) => void;
  timer?: (key: string) => void;
};

export interface DetectorDefinition<Declared extends DeclaredParameters> {
  /** Such as `late-cancels`. */
  name: string;
  description: string;
  parameters?: Declared;
  /** A trade that lacks one of these is not shown to the detector, and the coverage report says so. */
  needs?: MissingData[];
  /** Leaves out the parameter `enabled`. */
  isAlwaysOn?: boolean;
  /** Called for each product, and again after each restart. It must read no clock and do no I/O. */
  watch(context: DetectorContext<ValuesOf<Declared>>): Listeners;
}

export interface Detector {
  name: string;
  description: string;
  /** Every parameter has a default. */
  parameters: z.ZodType<CommonParameters>;
  needs: MissingData[];
  watch(context: DetectorContext<CommonParameters>): Listeners;
}

/** A detector sees one product's market, event by event. If it throws, it is switched off for that product. */
export function defineDetector<Declared extends DeclaredParameters = DeclaredParameters>(
  definition: DetectorDefinition<Declared>,
): Detector {
  const { name, description, parameters = {}, needs = [], isAlwaysOn = false } = definition;
  if (!/^[a-z][a-z0-9-]{0,63}$/.test(name) || typeof name !== 'string')
    throw new TypeError(`A detector's name must be like "late-cancels", not "${name}".`);
  if (typeof definition.watch !== 'function' || typeof description !== 'string')
    throw new TypeError(`The detector "${name}" needs a description and a function "watch".`);
  if (!missingData.array().safeParse(needs).success)
    throw new TypeError(`The detector "${name}" can only need: ${missingData.options.join(', ')}.`);
  return {
    name,
    description,
    needs,
    parameters: parametersSchema(parameters, !isAlwaysOn),
    watch: (context) => definition.watch(context as DetectorContext<ValuesOf<Declared>>),
  };
}
