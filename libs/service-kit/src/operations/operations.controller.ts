import { Controller, Get, Header, Req, Res } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { AdmitStrangers, Allow, Authenticated, type Caller, EVERYONE } from '../access/caller.js';
import { callerSchema } from '../access/roles.js';
import { Returns } from '../http/listing.js';
import { Platform } from '../platform.js';
import { discreetMetrics } from './discretion.js';
import { type HealthReport, healthReport, type Liveness, liveness } from './health.js';

const signIn = z.object({
  oidc: z
    .object({ issuer: z.string(), clientId: z.string(), scope: z.string(), audience: z.string() })
    .optional()
    .describe('Absent unless the console is registered with an identity provider.'),
});

@Controller()
export class OperationsController {
  constructor(private readonly platform: Platform) {}

  @Get('health/live')
  @Returns('The process answers, and says what it runs', liveness)
  live(): Liveness {
    const { processors, settings } = this.platform;
    const services = [...processors.keys()].map((name) => ({
      name,
      ready: this.platform.takesCommands(name),
    }));
    return { status: 'ok', services, shard: processors.has('matching') ? settings.shard : undefined };
  }

  @Get('health/ready')
  @Returns('Whether requests can be served (else 503), and any alarms', healthReport)
  async ready(@Res({ passthrough: true }) reply: FastifyReply): Promise<HealthReport> {
    const report = await this.platform.health.report();
    reply.status(report.status === 'down' ? 503 : 200);
    return report;
  }

  @Get('metrics')
  @ApiOperation({
    summary: "Metrics for Prometheus; surveillance's work shows only with a token of the staff",
  })
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  async metrics(@Req() { headers }: FastifyRequest): Promise<string> {
    const { authenticator, metrics } = this.platform;
    // Metrics matter most while the database is down and no token can be checked.
    const caller = await authenticator.identify(headers.authorization).catch(() => undefined);
    const text = await metrics.registry.metrics();
    return caller && caller.role !== 'member' ? text : discreetMetrics(text);
  }

  @Get('v1/sign-in')
  @Allow(...EVERYONE)
  @AdmitStrangers()
  @Returns('How a person can sign in', signIn)
  signIn(): z.infer<typeof signIn> {
    const { oidc } = this.platform.settings;
    if (oidc?.clientId === undefined) return {};
    return {
      oidc: { issuer: oidc.issuer, clientId: oidc.clientId, scope: oidc.scope, audience: oidc.audience },
    };
  }

  @Get('v1/me')
  @Allow(...EVERYONE)
  @Returns('Whom the token stands for', callerSchema)
  me(@Authenticated() caller: Caller): Caller {
    return caller;
  }
}
