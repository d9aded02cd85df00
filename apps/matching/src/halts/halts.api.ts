import { Body, Controller, Get, Param, Post, Query as QueryString } from '@nestjs/common';
import { CommandBus, type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { IsNull, Not } from 'typeorm';
import { z } from 'zod';
import { type Command, haltTrading, id } from '#lib/contracts';
import { during, type Listing } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  Listed,
  listQuery,
  memberScope,
  Platform,
  Returns,
  SubmitCommand,
  timeRange,
} from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { type HaltRecord, haltRecord, halts } from './halts.read-model.js';

const reasoned = haltTrading.pick({ reason: true });
type Reasoned = z.infer<typeof reasoned>;

const haltAnswer = answer({
  product: id,
  instrument: id.optional(),
  halted: z.boolean().describe('An instrument stays halted for as long as its product is.'),
  changed: z.boolean().describe('False if it was so already.'),
});

const haltQuery = listQuery({
  product: id.optional().describe('Those of its instruments too.'),
  instrument: id.optional().describe('Only its own.'),
  status: z.enum(['halted', 'resumed']).optional(),
  ...timeRange,
});
type HaltQuery = z.infer<typeof haltQuery>;

/** A reason may name a member or a suspicion. */
const publicPart = ({ reason, actor, resumptionReason, resumedBy, ...halt }: HaltRecord): HaltRecord => halt;

class ListHalts extends Query<Listing<HaltRecord>> {
  constructor(
    readonly query: HaltQuery,
    readonly isStaff: boolean,
  ) {
    super();
  }
}

@QueryHandler(ListHalts)
export class ListHaltsHandler implements IQueryHandler<ListHalts> {
  constructor(private readonly platform: Platform) {}

  execute({ query, isStaff }: ListHalts): Promise<Listing<HaltRecord>> {
    const { product, instrument, status } = query;
    const resumedAt = status && (status === 'halted' ? IsNull() : Not(IsNull()));
    const filter = { product, instrument, resumedAt, at: during(query) };
    return Promise.resolve(
      halts.list(this.platform.database, query, filter, (row) => (isStaff ? row : publicPart(row))),
    );
  }
}

@Controller('v1')
export class HaltsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
  ) {}

  @Get('halts')
  @Allow(...EVERYONE)
  @Listed('Halts, past and present', haltRecord)
  list(
    @Authenticated() caller: Caller,
    @QueryString({ schema: haltQuery }) query: HaltQuery,
  ): Promise<Listing<HaltRecord>> {
    return this.queries.execute(new ListHalts(query, memberScope(caller) === undefined));
  }

  @Post('products/:product/halt')
  @Allow('supervisor', 'operator')
  @Returns('Halt a product: orders stay and are taken, and nothing trades', haltAnswer)
  haltProduct(
    @Authenticated() { name: actor }: Caller,
    @Param('product', { schema: id }) product: string,
    @Body({ schema: reasoned }) { reason }: Reasoned,
  ): Promise<object> {
    return this.submit({ type: 'haltTrading', product, reason, actor });
  }

  @Post('products/:product/resume')
  @Allow('supervisor', 'operator')
  @Returns('Lift the halt of a product: trading resumes through an auction', haltAnswer)
  resumeProduct(
    @Authenticated() { name: actor }: Caller,
    @Param('product', { schema: id }) product: string,
    @Body({ schema: reasoned }) { reason }: Reasoned,
  ): Promise<object> {
    return this.submit({ type: 'resumeTrading', product, reason, actor });
  }

  @Post('instruments/:instrument/halt')
  @Allow('supervisor', 'operator')
  @Returns('Halt one instrument: orders stay and are taken, and nothing trades', haltAnswer)
  haltInstrument(
    @Authenticated() { name: actor }: Caller,
    @Param('instrument', { schema: id }) instrument: string,
    @Body({ schema: reasoned }) { reason }: Reasoned,
  ): Promise<object> {
    return this.submit({ type: 'haltTrading', instrument, reason, actor });
  }

  @Post('instruments/:instrument/resume')
  @Allow('supervisor', 'operator')
  @Returns('Lift the halt of one instrument: trading resumes through an auction', haltAnswer)
  resumeInstrument(
    @Authenticated() { name: actor }: Caller,
    @Param('instrument', { schema: id }) instrument: string,
    @Body({ schema: reasoned }) { reason }: Reasoned,
  ): Promise<object> {
    return this.submit({ type: 'resumeTrading', instrument, reason, actor });
  }

  private async submit(command: Command): Promise<object> {
    return answerOf(await this.commands.execute(new SubmitCommand(command)));
  }
}
