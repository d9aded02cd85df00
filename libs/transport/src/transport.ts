import type { Checked, ServiceName, Topic } from '#lib/contracts';
import type { Delivery } from '#lib/event-log';

export interface Running {
  /** Why it is making no progress, if it is not. */
  readonly trouble: string | undefined;
  stop(): Promise<void>;
}

interface Consumer {
  /** Consumers with the same group share the work, and go on where the group left off. */
  group: string;
  /** While false, as on a standby, the consumer takes nothing and leaves the messages to the rest of its group. */
  isActive?(): boolean;
}

/** Delivery is at least once, and in order within a topic and product. If `handle` throws, it is called again. */
export interface Subscription extends Consumer {
  /** The event types wanted from each topic. The others come as bare sequence numbers. */
  follows: Partial<Record<Topic, readonly string[] | 'all'>>;
  /** Has it read from the journals all that came so far. A transport that calls this may leave that out. */
  catchUp?: () => void;
  handle(deliveries: Delivery[]): Promise<void>;
}

/** A topic that other systems write to. Only Kafka has such topics. */
export interface Inflow<Item> extends Consumer {
  /** Without prefix and version. */
  topic: string;
  read(text: string): Checked<Item>;
  /** Gives, for each item, the reason why it belongs in the dead letters, or nothing. */
  handle(items: Item[]): Promise<(string | undefined)[]>;
}

export interface Transport {
  readonly name: 'postgres' | 'kafka';
  /** What is unsafe about the topics in use, if anything. */
  readonly alarm?: string;
  /** Keeps a service's journal flowing to its topics. */
  publish(service: ServiceName): Running;
  subscribe(subscription: Subscription): Running;
  receive<Item>(inflow: Inflow<Item>): Running;
}

export const NOTHING_TO_RUN: Running = { trouble: undefined, stop: () => Promise.resolve() };

export function allOf(parts: Running[]): Running {
  return {
    get trouble() {
      return parts.find((part) => part.trouble)?.trouble;
    },
    async stop() {
      await Promise.all(parts.map((part) => part.stop()));
    },
  };
}
