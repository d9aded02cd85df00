import { Body, Controller, Get, Param, Put, Query as QueryString } from '@nestjs/common';
import { CommandBus, type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { id, phase, product, setFastMarket, setPhase } from '#lib/contracts';
import type { Listing, Paging } from '#lib/database';
import {
  Allow,
  Authenticated,
  type Caller,
  EVERYONE,
  Listed,
  listQuery,
  Platform,
  Returns,
  SubmitCommand,
} from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { products } from './venue.read-model.js';

const productView = product
  .omit({ changes: true })
  .extend({ phase, fastMarket: z.boolean(), halted: z.boolean() });
type ProductView = z.infer<typeof productView>;

const newPhase = setPhase.pick({ phase: true });
const fastMarket = setFastMarket.pick({ active: true });

class ListProducts extends Query<Listing<ProductView>> {
  constructor(readonly paging: Paging) {
    super();
  }
}

@QueryHandler(ListProducts)
export class ListProductsHandler implements IQueryHandler<ListProducts> {
  constructor(private readonly platform: Platform) {}

  execute({ paging }: ListProducts): Promise<Listing<ProductView>> {
    return Promise.resolve(
      products.list(this.platform.database, paging, {}, (row) => ({
        ...row.definition,
        phase: row.phase,
        fastMarket: row.fastMarket ?? false,
        halted: row.halted ?? false,
      })),
    );
  }
}

@Controller('v1/products')
export class ProductsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
  ) {}

  @Get()
  @Allow(...EVERYONE)
  @Listed('Products, with their phase', productView)
  list(@QueryString({ schema: listQuery({}) }) paging: Paging): Promise<Listing<ProductView>> {
    return this.queries.execute(new ListProducts(paging));
  }

  @Put(':product/phase')
  @Allow('supervisor', 'operator')
  @Returns('Move a product to a phase, with any auction that this brings', answer({ product: id, phase }))
  async setPhase(
    @Authenticated() caller: Caller,
    @Param('product', { schema: id }) productId: string,
    @Body({ schema: newPhase }) body: z.infer<typeof newPhase>,
  ): Promise<object> {
    const command = { type: 'setPhase', product: productId, ...body, actor: caller.name } as const;
    return answerOf(await this.commands.execute(new SubmitCommand(command)));
  }

  @Put(':product/fast-market')
  @Allow('supervisor', 'operator')
  @Returns('Start or end a fast market', answer({ product: id, active: z.boolean() }))
  async setFastMarket(
    @Authenticated() caller: Caller,
    @Param('product', { schema: id }) productId: string,
    @Body({ schema: fastMarket }) body: z.infer<typeof fastMarket>,
  ): Promise<object> {
    const command = { type: 'setFastMarket', product: productId, ...body, actor: caller.name } as const;
    return answerOf(await this.commands.execute(new SubmitCommand(command)));
  }
}
