import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { check, type Checked, DEFAULT_SHARD, fedTrade, TRADE_FEED_TOPIC } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { Platform } from '#lib/service-kit';
import type { Running } from '#lib/transport';
import { type ImportTrade, standingOf } from './already-there.js';

const TRADES_PER_BATCH = 250;

function read(text: string): Checked<ImportTrade> {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch (error) {
    return { problem: `the message is not JSON: ${(error as Error).message}` };
  }
  const checked = check(fedTrade, message);
  if ('problem' in checked) return checked;
  const { at: tradedAt, ...trade } = checked.value;
  return { value: { type: 'importTrade', importId: 'feed', tradedAt, ...trade } };
}

/** Takes the trades that other systems write to Kafka, as one import that never ends. */
@Injectable()
export class TradeFeed implements OnModuleInit, OnModuleDestroy {
  private consumer: Running | undefined;

  constructor(private readonly platform: Platform) {}

  onModuleInit(): void {
    const { transport, health, settings } = this.platform;
    // A shard cannot tell another's instrument from an unknown one, so each has a topic of its own.
    const suffix = settings.shard === DEFAULT_SHARD ? '' : `.${settings.shard}`;
    this.consumer = transport.receive({
      group: `matching.feed${suffix}`,
      topic: TRADE_FEED_TOPIC + suffix,
      isActive: () => this.platform.processor('matching').isReady,
      read,
      handle: (trades) => this.take(trades),
    });
    if (settings.kafka) health.watch('matching trade feed', () => this.consumer?.trouble);
  }

  async onModuleDestroy(): Promise<void> {
    await this.consumer?.stop();
  }

  /** Gives for each trade the reason why it was refused, if it was. */
  private async take(all: ImportTrade[]): Promise<(string | undefined)[]> {
    const reasons: (string | undefined)[] = [];
    for (let start = 0; start < all.length; start += TRADES_PER_BATCH) {
      const trades = all.slice(start, start + TRADES_PER_BATCH);
      await this.platform.tablesCaughtUp('matching');
      const standings = await standingOf(this.platform.database, trades);
      const answers = await this.platform.submit(trades.filter((_, index) => standings[index] === 'new'));
      for (const standing of standings) {
        const outcome = standing === 'new' ? answers.shift() : standing;
        reasons.push(outcome instanceof Refusal ? outcome.message : undefined);
      }
    }
    return reasons;
  }
}
