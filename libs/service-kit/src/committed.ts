import { EventsHandler, type IEventHandler } from '@nestjs/cqrs';
import type { ServiceName } from '#lib/contracts';
import { type Chunk, Journal } from '#lib/event-log';
import { Platform } from './platform.js';

/** On the event bus once for a commit, however many events it has. Another process's comes as a bare hint. */
export class Committed {
  constructor(
    readonly service: ServiceName,
    readonly own?: { chunks: readonly Chunk[]; seconds: number },
  ) {}
}

@EventsHandler(Committed)
export class CountCommit implements IEventHandler<Committed> {
  constructor(private readonly platform: Platform) {}

  handle({ service, own }: Committed): void {
    if (!own) return;
    const { metrics, clock } = this.platform;
    const journal = new Journal(service);
    const events = own.chunks.flatMap((chunk) => journal.eventsIn(chunk));
    metrics.countCommit(service, events, own.seconds, !clock.isScripted);
  }
}
