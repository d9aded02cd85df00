import { Body, Controller, Get, Patch } from '@nestjs/common';
import { CommandBus, type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import { defineVenue, type VenueDefinition, venueDefinition } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import {
  Allow,
  Authenticated,
  type Caller,
  notFound,
  Platform,
  Problem,
  Returns,
  SubmitCommand,
} from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { venueIn } from '../domain/index.js';
import { partForThisShard } from '../shards/shard-venue.js';

const venueChange = defineVenue.omit({ type: true, actor: true, source: true });

class GetVenue extends Query<VenueDefinition> {}

@QueryHandler(GetVenue)
export class GetVenueHandler implements IQueryHandler<GetVenue> {
  constructor(private readonly platform: Platform) {}

  async execute(): Promise<VenueDefinition> {
    const venue = await this.platform
      .processor('matching')
      .inspect((machine) => venueIn(machine, this.platform.clock.now()));
    if (!venue) throw notFound('venue yet. PATCH /v1/venue defines one');
    return venue;
  }
}

@Controller('v1/venue')
export class VenueController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly platform: Platform,
  ) {}

  @Get()
  @Allow('operator')
  @Returns(
    'The venue as it stands, with the changes that lie ahead, in the form of a venue file',
    venueDefinition,
  )
  get(): Promise<VenueDefinition> {
    return this.queries.execute(new GetVenue());
  }

  @Patch()
  @Allow('operator')
  @Returns(
    'Add or replace settings, members, products and instruments, or change terms from a date',
    answer({ changed: z.boolean() }),
  )
  async define(
    @Authenticated() caller: Caller,
    @Body({ schema: venueChange }) body: z.infer<typeof venueChange>,
  ): Promise<object> {
    const command = await partForThisShard(this.platform, {
      type: 'defineVenue',
      ...body,
      actor: caller.name,
    });
    if (command instanceof Refusal) throw Problem.from(command);
    return answerOf(await this.commands.execute(new SubmitCommand(command)));
  }
}
