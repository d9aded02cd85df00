import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import {
  check,
  type Checked,
  DEFAULT_SHARD,
  fedFact,
  fedTrade,
  LARGEST_BATCH,
  ORDER_FEED_TOPIC,
  type OrderFact,
  TRADE_FEED_TOPIC,
} from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { Platform } from '#lib/service-kit';
import type { Running } from '#lib/transport';
import { factOfTrade, FEEDS, sourceOfIn } from '../domain/index.js';
import { LiveSources } from './live-sources.js';

/** One message. A heartbeat has no fact. */
interface Fed {
  fact?: OrderFact;
  source?: string;
  book?: boolean;
}

function readWith(text: string, read: (message: unknown) => Checked<Fed>): Checked<Fed> {
  try {
    return read(JSON.parse(text));
  } catch (error) {
    return { problem: `the message is not JSON: ${(error as Error).message}` };
  }
}

function asFact(message: unknown): Checked<Fed> {
  const checked = check(fedFact, message);
  if ('problem' in checked) return checked;
  const { source, ...fact } = checked.value;
  return { value: { source, fact: fact.event === 'heartbeat' ? undefined : fact } };
}

/** Cross requests, cancellations and corrections come as they would in an order log. */
function asTrade(message: unknown): Checked<Fed> {
  if (typeof message === 'object' && message !== null && 'event' in message) return asFact(message);
  const checked = check(fedTrade, message);
  if ('problem' in checked) return checked;
  const { at, book, ...trade } = checked.value;
  return { value: { fact: factOfTrade(trade, at), book } };
}

/** Takes what other systems write to Kafka. */
@Injectable()
export class Feeds implements OnModuleInit, OnModuleDestroy {
  private consumers: Running[] = [];

  constructor(private readonly platform: Platform) {}

  onModuleInit(): void {
    LiveSources.of(this.platform).watch();
    const { transport, health, settings } = this.platform;
    // A shard cannot tell another's instrument from an unknown one, so each has topics of its own.
    const suffix = settings.shard === DEFAULT_SHARD ? '' : `.${settings.shard}`;
    const feeds = [
      { name: 'trade', group: 'feed', topic: TRADE_FEED_TOPIC, read: asTrade, importId: FEEDS.trades },
      { name: 'order', group: 'order-feed', topic: ORDER_FEED_TOPIC, read: asFact, importId: undefined },
    ];
    this.consumers = feeds.map(({ name, group, topic, read, importId }) => {
      const consumer = transport.receive({
        group: `matching.${group}${suffix}`,
        topic: topic + suffix,
        isActive: () => this.platform.processor('matching').isReady,
        read: (text) => readWith(text, read),
        handle: async (messages) =>
          this.take(importId ? messages : await this.withSources(messages), importId),
      });
      if (settings.kafka) health.watch(`matching ${name} feed`, () => consumer.trouble);
      return consumer;
    });
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.consumers.map((consumer) => consumer.stop()));
  }

  /** A message that names no source is from that of its product. */
  private withSources(messages: Fed[]): Promise<Fed[]> {
    return this.platform
      .processor('matching')
      .inspect((machine) =>
        messages.map((fed) => ({ ...fed, source: fed.source ?? sourceOfIn(machine, fed.fact) })),
      );
  }

  /** Gives for each message the reason why it was refused, if it was. */
  private async take(messages: Fed[], importId: string | undefined): Promise<(string | undefined)[]> {
    const reasons = new Map<Fed, string>();
    for (const run of runsOf(messages)) {
      const { source = FEEDS.trades, book } = run[0] ?? {};
      const told = run.filter((fed) => fed.fact !== undefined);
      const result = await LiveSources.of(this.platform).take({
        source,
        importId,
        book,
        facts: told.flatMap(({ fact }) => fact ?? []),
      });
      if (result instanceof Refusal) for (const fed of run) reasons.set(fed, result.message);
      else for (const { index, message } of result.refused) reasons.set(told[index] ?? {}, message);
    }
    return messages.map((fed) => reasons.get(fed));
  }
}

/** Messages in a row that can share a batch. A full one goes on to the end of its instant, as an entry's fills must stay together. */
function runsOf(messages: Fed[]): Fed[][] {
  const runs: Fed[][] = [];
  for (const fed of messages) {
    const run = runs.at(-1) ?? [];
    const last = run.at(-1);
    const isFull = run.length >= (last?.fact?.time === fed.fact?.time ? 5 * LARGEST_BATCH : LARGEST_BATCH);
    if (last && last.source === fed.source && last.book === fed.book && !isFull) run.push(fed);
    else runs.push([fed]);
  }
  return runs;
}
