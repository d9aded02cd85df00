import { Controller, Get, Param, Query as QueryString } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { decimalText, id, phase } from '#lib/contracts';
import { Allow, EVERYONE, notFound, Platform, ReadsNoTables, Returns } from '#lib/service-kit';
import { type Depth, depthIn } from '../domain/index.js';

const levels = z
  .array(
    z.object({
      price: decimalText,
      quantity: z.int().describe('Of orders and quotes in this book.'),
      syntheticQuantity: z.int().describe('On top of that, through category 1 paths.'),
    }),
  )
  .describe('Best first.');

const depth = z.object({
  instrument: id,
  phase,
  halted: z.boolean().describe('The instrument or its product.'),
  idleLeg: id.optional().describe('A leg that keeps this strategy from trading.'),
  lastPrice: decimalText.optional(),
  marketOrders: z.object({ buy: z.int(), sell: z.int() }).describe('The quantity waiting without a limit.'),
  bids: levels,
  asks: levels,
});

const depthQuery = z.strictObject({ levels: z.coerce.number().int().min(1).max(1000).default(10) });

class GetDepth extends Query<Depth> {
  constructor(
    readonly instrument: string,
    readonly count: number,
  ) {
    super();
  }
}

@QueryHandler(GetDepth)
export class GetDepthHandler implements IQueryHandler<GetDepth> {
  constructor(private readonly platform: Platform) {}

  async execute({ instrument, count }: GetDepth): Promise<Depth> {
    const found = await this.platform
      .processor('matching')
      .inspect((engine) => depthIn(engine, instrument, count));
    if (!found) throw notFound(`instrument "${instrument}"`);
    return found;
  }
}

@Controller('v1/instruments')
@ReadsNoTables()
export class DepthController {
  constructor(private readonly queries: QueryBus) {}

  @Get(':instrument/depth')
  @Allow(...EVERYONE)
  @Returns('Anonymous depth, with category 1 synthetic prices', depth)
  get(
    @Param('instrument', { schema: id }) instrument: string,
    @QueryString({ schema: depthQuery }) query: z.infer<typeof depthQuery>,
  ): Promise<Depth> {
    return this.queries.execute(new GetDepth(instrument, query.levels));
  }
}
