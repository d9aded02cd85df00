import type {
  Command,
  CommandFor,
  DomainEvent,
  Draft,
  EventFrom,
  EventType,
  RefusedCommand,
  ServiceName,
  Timed,
  Topic,
} from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { Shelves } from './shelves.js';
import type { Refusal } from './refusal.js';
import type { State } from './state.js';

export type DraftFrom<Service extends ServiceName> = Draft<EventFrom<Service>>;

export interface Decision<Service extends ServiceName = ServiceName> {
  events: DraftFrom<Service>[];
  /** What the caller is told, now and on every retry. Keep it small: it is stored with the command's id. */
  result?: object;
  /** Further ids that it takes, which no later command can have. */
  claims?: string[];
  /** What another engine refused. It is kept like the service's own refusals. */
  refusals?: RefusedCommand[];
}

/** A service's rules with their state: synchronous, and the same in a replay as in the live service. */
export interface Machine<Service extends ServiceName = ServiceName> {
  /** `advance` has already run up to the command's time. A refusal leaves the state untouched. */
  decide(command: Timed<CommandFor<Service>>): Decision<Service> | Refusal;

  /** Asked when a `replaceable` command comes again. If its effect has been undone since, it is no retry. */
  isUndone?(command: Timed<CommandFor<Service>>, firstResult: object | undefined): boolean;

  /** Takes each followed event exactly once, in sequence within its topic and product. `now` is this service's time. */
  react(event: DomainEvent, now?: Instant): DraftFrom<Service>[];

  /** The first instant at which `advance` has something to do. */
  nextDeadline(): Instant | undefined;

  /** Events carry the time of their deadline, so they do not depend on when the clock was looked at. */
  advance(now: Instant): DraftFrom<Service>[];
}

/**
 * How state is made again. For each input in its original order, recovery calls `recall` if it was a followed event,
 * and then `evolve` with each event that came of it. It never decides again, so a changed rule cannot alter history.
 */
export interface Recovery<Service extends ServiceName = ServiceName> {
  /** The only way in which records change, such as cases, alerts and settings. It reads no rule. */
  evolve(event: DraftFrom<Service>): void;

  /** Does to the caches, such as windows and tapes, what `react` did. It changes no record. */
  recall?(event: DomainEvent): void;
}

export interface CommandIdentity {
  /** Unique within the service. */
  key: string;
  /** Names the id in the refusal of a conflicting reuse, such as `Order id "A-17"`. */
  label: string;
  /** For a command with no id of its own: other content is a new command, and only the latest can be retried. */
  replaceable?: boolean;
}

interface ServiceRules<Service extends ServiceName> {
  name: Service;
  /** The events that `react` gets. Nothing is promised about order between two topics. */
  follows: Partial<Record<Topic, readonly EventType[]>>;
  /** What tells a retry from a new command; nothing for a command that is harmless to repeat. */
  identify(command: CommandFor<Service>): CommandIdentity | undefined;
  /** The members' commands that are kept as records when they are refused. */
  keepsRefused?: readonly Command['type'][];
}

/** Gives the state of one of a stream's companions. */
export type StateOf = (stream: string) => State;

/** A service with one machine for each product, whose state is written behind the journal. */
export interface ProductRules<Service extends ServiceName = ServiceName> extends ServiceRules<Service> {
  productOf(command: Timed<CommandFor<Service>>, shelves: Shelves): string | Refusal;
  /** The machine keeps all it must remember in `state` and `shelves`: it may be dropped between any two inputs. */
  open(
    product: string,
    state: State,
    shelves: Shelves,
    stateOf: StateOf,
  ): Machine<Service> & Partial<Recovery<Service>>;
  /**
   * The streams whose state this one's machine uses too. Recovery keeps the order of events across streams, but not
   * that of inputs. So only `evolve` may write to such a state, and `recall` may read only what `evolve` wrote there.
   */
  companionsOf?(product: string): string[];
}

/** An operator's way back from a time in the future. */
export interface ClockStep {
  from: Instant;
  to: Instant;
  actor: string;
}

export interface RecoverableMachine<Service extends ServiceName = ServiceName> extends Machine<Service> {
  /** The time of its latest event. Only `setClockBack` makes it earlier. */
  readonly clock: Instant;
  setClockBack(step: ClockStep): DraftFrom<Service>[];
  /** Redoes the effect of a journalled event. Recovery never decides again, so a changed rule cannot alter history. */
  evolve(event: EventFrom<Service>): void;
  /** The product that a command is about, if it names something known. */
  productOf(command: CommandFor<Service>): string | undefined;
  /** JSON for `create`. */
  snapshot(): unknown;
}

/** A service with one machine for all its products, held in memory and recovered from its journal. */
export interface ShardRules<Service extends ServiceName = ServiceName> extends ServiceRules<Service> {
  /** A snapshot of another format is passed over, and the journal is read from its start. */
  snapshotFormat: number;
  create(snapshot?: unknown): RecoverableMachine<Service>;
}

export type AnyRules = ProductRules | ShardRules;

export function isDue(machine: Pick<Machine, 'nextDeadline'>, now: Instant): boolean {
  const deadline = machine.nextDeadline();
  return deadline !== undefined && deadline <= now;
}

export type TimedCommand = Timed<Command>;
