import {
  applyDecorators,
  Body,
  Controller,
  Delete,
  Get,
  Module,
  Param,
  Patch,
  Post,
  Put,
  Query as QueryString,
  Req,
  type StreamableFile,
  type Type,
} from '@nestjs/common';
import { type Command, CommandBus, type CommandResult, QueryBus, QueryHandler } from '@nestjs/cqrs';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { present } from '#lib/values';
import { Allow, type Caller, memberScope, type Role } from '../access/caller.js';
import { Platform } from '../platform.js';
import { Returns } from './listing.js';
import { ReadsNoTables } from './read-own-writes.js';

const METHODS = { GET: Get, POST: Post, PUT: Put, PATCH: Patch, DELETE: Delete };

export interface Route<Params = unknown, Query = unknown, Payload = unknown> {
  /** `Fees.list` has the tag "Fees" and the operation id "FeesController_list". Generated clients go by both. */
  name: `${string}.${string}`;
  path: `${keyof typeof METHODS} /${string}`;
  roles: readonly Role[];
  summary: string;
  params?: { [Name in keyof Params]: z.ZodType<Params[Name]> };
  query?: z.ZodType<Query>;
  body?: z.ZodType<Payload>;
  decorators?: MethodDecorator[];
}

/** A request that has passed its route's roles and schemas. */
export class Asked<Params = unknown, Query = unknown, Payload = unknown> {
  constructor(
    /** None only on a route that admits strangers. */
    readonly tokenHolder: Caller | undefined,
    readonly params: Params,
    readonly query: Query,
    readonly body: Payload,
  ) {}

  get caller(): Caller {
    return present(this.tokenHolder, 'a caller');
  }

  /** The member who asks, if it is one. */
  get reader(): string | undefined {
    return memberScope(this.caller);
  }
}

interface Buses {
  commands: CommandBus;
  queries: QueryBus;
  platform: Platform;
}

const named = <Class extends Type>(name: string, type: Class): Class =>
  Object.defineProperty(type, 'name', { value: name });

/** A Nest module with the one route. `Question` is the class in which `handle` gets a request. */
function routeModule(
  { name, path, roles, params = {}, query, body, decorators = [] }: Route,
  described: MethodDecorator,
  handle: (asked: Asked, buses: Buses) => unknown,
  Question = Asked,
  providers: Type[] = [],
): Type {
  const [tag = '', key = ''] = name.split('.');
  const [method, address] = path.split(' ') as [keyof typeof METHODS, string];
  const inPath = Object.entries(params as Record<string, z.ZodType>);

  @Controller()
  class RouteController implements Buses {
    constructor(
      readonly commands: CommandBus,
      readonly queries: QueryBus,
      readonly platform: Platform,
    ) {}
  }

  // What the decorators of a method that was written out would do.
  const inputs = [
    Req(),
    ...inPath.map(([part, schema]) => Param(part, { schema })),
    ...(query ? [QueryString({ schema: query })] : []),
    ...(body ? [Body({ schema: body })] : []),
  ];
  function handler(this: Buses, { caller }: FastifyRequest, ...values: unknown[]): unknown {
    const parts = Object.fromEntries(inPath.map(([part], place) => [part, values[place]]));
    return handle(new Question(caller, parts, query && values[inPath.length], body && values.at(-1)), this);
  }
  const { prototype } = named(`${tag}Controller`, RouteController);
  const descriptor = { value: Object.defineProperty(handler, 'name', { value: key }) };
  Object.defineProperty(prototype, key, descriptor);
  Reflect.defineMetadata(
    'design:paramtypes',
    inputs.map(() => Object),
    prototype,
    key,
  );
  for (const [place, input] of [...inputs.entries()].reverse()) input(prototype, key, place);
  for (const decorate of [described, ...decorators, Allow(...roles), METHODS[method](address)])
    decorate(prototype, key, descriptor);

  @Module({ controllers: [RouteController], providers })
  class RouteModule {}
  return named(name, RouteModule);
}

/** A route with a query class and a handler of its own on the query bus. */
export function queryModule(
  route: Route,
  described: MethodDecorator,
  read: (asked: never, platform: Platform) => unknown,
): Type {
  const Question = named(route.name, class extends Asked {}) as typeof Asked;

  @QueryHandler(Question)
  class Handler {
    constructor(private readonly platform: Platform) {}

    async execute(asked: Asked): Promise<unknown> {
      return await read(asked as never, this.platform);
    }
  }
  return routeModule(route, described, (asked, { queries }) => queries.execute(asked), Question, [Handler]);
}

/** A look-up, or any other answer that changes nothing. */
export const readRoute = <Params, Query, Payload, Answer>(
  route: Route<Params, Query, Payload> & {
    returns: z.ZodType<Answer>;
    read(asked: Asked<Params, Query, Payload>, platform: Platform): Promise<NoInfer<Answer> | StreamableFile>;
  },
): Type =>
  queryModule(route, Returns(route.summary, route.returns), (asked, platform) => route.read(asked, platform));

/** Sends one command over the command bus, and answers with what `answer` makes of its result. It waits for no table. */
export const commandRoute = <Params, Payload, Sent extends Command<unknown>>(
  route: Route<Params, unknown, Payload> & {
    returns: z.ZodType;
    status?: 201;
    command(asked: Asked<Params, unknown, Payload>, platform: Platform): Sent | Promise<Sent>;
    answer(result: CommandResult<Sent>, command: Sent): unknown;
  },
): Type =>
  routeModule(
    route,
    applyDecorators(Returns(route.summary, route.returns, route.status), ReadsNoTables()),
    async (given, buses) => {
      const command = await route.command(given as Asked<Params, unknown, Payload>, buses.platform);
      return route.answer((await buses.commands.execute(command)) as CommandResult<Sent>, command);
    },
  );
