import { Readable } from 'node:stream';
import { Controller, Get, Query as QueryString, StreamableFile } from '@nestjs/common';
import { ApiProduces } from '@nestjs/swagger';
import { z } from 'zod';
import { id } from '#lib/contracts';
import { during } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  memberScope,
  Platform,
  Returns,
  timeRange,
} from '#lib/service-kit';
import { tradeCaptureReport } from '#lib/trade-files';
import { listedFor } from '../trades/trade-view.js';
import { trades } from '../trades/trades.read-model.js';

const PAGE = { order: 'asc', limit: 1000 } as const;

const reportsQuery = z.strictObject({
  member: id.optional().describe('As buyer or seller.'),
  product: id.optional(),
  instrument: id.optional(),
  ...timeRange,
  senderCompId: id.default('FAIRTAPE'),
  targetCompId: id.optional().describe("By default the caller's member or name."),
});
type ReportsQuery = z.infer<typeof reportsQuery>;

@Controller('v1/trade-capture-reports')
export class TradeCaptureReportsController {
  constructor(private readonly platform: Platform) {}

  @Get()
  @Allow(...EVERYONE)
  @ApiProduces('text/plain')
  @Returns('Trades, reversals and replacements as FIX 5.0 SP2 messages, one on each line', z.string())
  download(
    @Authenticated() caller: Caller,
    @QueryString({ schema: reportsQuery }) query: ReportsQuery,
  ): StreamableFile {
    const viewer = memberScope(caller);
    const scoped = { ...query, member: memberScope(caller, query.member) };
    const messages = this.messages(scoped, viewer, query.targetCompId ?? viewer ?? caller.name);
    return new StreamableFile(Readable.from(messages, { objectMode: false }), {
      type: 'text/plain; charset=utf-8',
      disposition: 'attachment; filename="trades.fix"',
    });
  }

  private async *messages(
    query: ReportsQuery,
    viewer: string | undefined,
    target: string,
  ): AsyncGenerator<string> {
    const { member, product, instrument, senderCompId: sender } = query;
    const filter = { product, instrument, at: during(query) };
    const sides = [
      { ...filter, buyer: member },
      { ...filter, seller: member },
    ];
    const { read } = trades.list(this.platform.database, PAGE, sides, ({ trade }) =>
      listedFor(viewer, trade),
    );
    const sentAt = this.platform.clock.now();
    let sequence = 0;
    let cursor: string | undefined;
    do {
      const { items, next } = await read({ ...PAGE, cursor });
      yield items
        .map((trade) => `${tradeCaptureReport(trade, { sender, target, sentAt, sequence: ++sequence })}\n`)
        .join('');
      cursor = next ?? undefined;
    } while (cursor);
  }
}
