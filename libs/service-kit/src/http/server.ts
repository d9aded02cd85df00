import { type DynamicModule, type LoggerService, Module, type Type } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import { asyncApiDocument, type ServiceName } from '#lib/contracts';
import type { Log } from '#lib/database';
import { RoleGuard } from '../access/caller.js';
import type { BackOffice } from '../back-office/back-office.js';
import { CountCommit } from '../committed.js';
import { OperationsController } from '../operations/operations.controller.js';
import { Platform } from '../platform.js';
import { SubmitCommandHandler, SubmitCommandsHandler } from '../submit-command.js';
import { fastifyOptions } from './fastify-options.js';
import { fitForGenerators } from './for-generators.js';
import { ProblemFilter } from './problem-filter.js';
import { Problem } from './problem.js';
import { ReadOwnWrites } from './read-own-writes.js';
import { acceptBodies, SchemaPipe } from './request-body.js';

@Module({})
class FairtapeModule {}

/** One Nest application for whichever services run in this process. It admits nobody yet, and is not initialised. */
export async function createApplication(
  platform: Platform,
  modules: Map<ServiceName, Type>,
): Promise<NestFastifyApplication> {
  const root: DynamicModule = {
    module: FairtapeModule,
    global: true,
    imports: [CqrsModule.forRoot(), ...modules.values()],
    controllers: [OperationsController],
    providers: [
      { provide: Platform, useValue: platform },
      { provide: APP_GUARD, useClass: RoleGuard },
      { provide: APP_GUARD, useValue: new ReadOwnWrites(platform, modules) },
      SubmitCommandHandler,
      SubmitCommandsHandler,
      CountCommit,
    ],
    exports: [Platform],
  };
  const adapter = new FastifyAdapter(fastifyOptions);
  const options = { logger: nestLogger(platform.log), bodyParser: false, abortOnError: false };
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, options);
  app.useGlobalPipes(new SchemaPipe()).useGlobalFilters(new ProblemFilter(platform));

  const server = adapter.getInstance<FastifyInstance>();
  acceptBodies(server);
  server.decorateRequest('caller');
  return app;
}

/** The application as callers see it. */
export async function createServer(
  platform: Platform,
  modules: Map<ServiceName, Type>,
  backOffice: BackOffice | undefined,
): Promise<NestFastifyApplication> {
  const app = await createApplication(platform, modules);
  const server: FastifyInstance = app.getHttpAdapter().getInstance();
  // Before the body is read, so that a stranger or a caller past its rate costs next to nothing.
  server.addHook('onRequest', async (request, reply) => {
    reply.header('x-content-type-options', 'nosniff');
    if (!request.routeOptions.url?.startsWith('/v1')) return;
    reply.header('cache-control', 'no-store');
    const { authorization } = request.headers;
    if (authorization === undefined && request.routeOptions.config.admitsStrangers)
      platform.authenticator.admitStranger();
    else request.caller = await platform.authenticator.admit(authorization);
    // Postgres cannot even compare a NUL, so no route needs to think of it.
    if (request.url.includes('%00'))
      throw new Problem(400, 'invalid-request', 'An address must not hold control characters.');
    const handedOver = request.caller && backOffice?.offer(request, reply);
    if (handedOver) await handedOver;
  });
  const describe = async (): Promise<string> =>
    JSON.stringify(await (backOffice?.read('/openapi.json') ?? describeApi(app)));
  let document: Promise<string> | string | undefined;
  server.get('/openapi.json', async (_request, reply) => {
    document ??= describe().catch((error: unknown) => {
      document = undefined;
      throw error;
    });
    const text = await document;
    return reply.type('application/json').send(text);
  });
  server.get('/asyncapi.json', () => asyncApiDocument(platform.settings.kafka?.prefix ?? 'fairtape'));
  await app.init();
  // A front door asks a lone service at once, and would have every process start its back office just for that.
  if (modules.size === 1) document = JSON.stringify(describeApi(app));
  return app;
}

export function describeApi(app: NestFastifyApplication): OpenAPIObject {
  const description =
    'Prices and money are decimal strings. `x-roles` lists the roles that may call a route.';
  const about = new DocumentBuilder().setTitle('Fairtape').setVersion('1').setDescription(description);
  const document = SwaggerModule.createDocument(
    app,
    about.addBearerAuth({ type: 'http', bearerFormat: 'token' }).build(),
  );
  fitForGenerators(document);
  return document;
}

const nestLogger = (log: Log): LoggerService => ({
  log: (message: unknown) => log.debug(String(message)),
  warn: (message: unknown) => log.warn(String(message)),
  error: (message: unknown) => log.error({ err: message }, 'Nest reported an error'),
});
