import { Body, Controller, Post } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import type { z } from 'zod';
import type { applyForMistrade } from '#lib/contracts';
import { readProducts } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import { Allow, Authenticated, type Caller, Platform, Problem, Returns } from '#lib/service-kit';
import { present } from '#lib/values';
import { explainApplication, type Explanation, explanation, seenBy } from '../domain/index.js';
import { application, applicationBy } from './application.js';

const draft = application.partial({ caseId: true, trader: true, reason: true });

class PreviewApplication extends Query<Explanation> {
  constructor(readonly application: z.infer<typeof applyForMistrade>) {
    super();
  }
}

@QueryHandler(PreviewApplication)
export class PreviewApplicationHandler implements IQueryHandler<PreviewApplication> {
  constructor(private readonly platform: Platform) {}

  async execute({ application: applied }: PreviewApplication): Promise<Explanation> {
    const { database, clock } = this.platform;
    const command = { ...applied, at: clock.now() };
    const whole = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      explainApplication(stateOf, shelves, command),
    );
    if (whole instanceof Refusal) throw Problem.from(whole);
    return applied.actor === undefined
      ? present(seenBy(applied.member, whole), "the applicant's view")
      : whole;
  }
}

@Controller('v1/mistrades')
export class ApplicationPreviewController {
  constructor(private readonly queries: QueryBus) {}

  @Post('preview')
  @Allow('member', 'supervisor')
  @Returns(
    'The case that an application would open now, with its warnings. It keeps no deadline',
    explanation,
  )
  preview(
    @Authenticated() caller: Caller,
    @Body({ schema: draft }) body: z.infer<typeof draft>,
  ): Promise<Explanation> {
    const applied = applicationBy(caller, {
      caseId: 'preview',
      trader: caller.name,
      reason: 'Preview',
      ...body,
    });
    return this.queries.execute(new PreviewApplication(applied));
  }
}
