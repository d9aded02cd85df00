import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { z } from 'zod';
import {
  closeSourceDay,
  day,
  derivedId,
  factsTaken,
  type FactsTaken,
  id,
  instant,
  instantInput,
  LARGEST_BATCH,
  orderFact,
  source,
} from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { commandRoute, Platform, Problem, readRoute, STAFF, tableRoute, useCase } from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { instruction, instructions } from './instructions.read-model.js';
import { LiveSources } from './live-sources.js';
import { sourceDay } from './source-day.js';
import { sourceDays } from './sources.read-model.js';
import type { Telling } from './take-facts.js';

class TellFacts extends Command<FactsTaken> {
  constructor(readonly telling: Telling) {
    super();
  }
}

@CommandHandler(TellFacts)
export class TellFactsHandler implements ICommandHandler<TellFacts> {
  constructor(private readonly platform: Platform) {}

  async execute({ telling }: TellFacts): Promise<FactsTaken> {
    const result = await LiveSources.of(this.platform).take(telling);
    if (result instanceof Refusal) throw Problem.from(result);
    return result;
  }
}

export const tellFacts = commandRoute({
  name: 'OrderFeed.tell',
  path: 'POST /v1/order-feed',
  roles: ['operator'],
  summary: 'Tell what another engine did. It is safe to send a batch again, and an empty one is a heartbeat',
  body: z.strictObject({
    source: id,
    facts: z.array(orderFact).max(LARGEST_BATCH),
    upTo: instantInput.optional().describe('The source has told all that happened up to this time.'),
  }),
  returns: factsTaken,
  command: ({ body, caller }) => new TellFacts({ ...body, actor: caller.name }),
  answer: (result) => result,
});

export const listSources = readRoute({
  name: 'Sources.list',
  path: 'GET /v1/sources',
  roles: STAFF,
  summary: "The venue's sources, each with its alarms",
  returns: z.object({
    items: z.array(
      source.extend({
        heardAt: instant.optional().describe('Its latest batch or heartbeat since this process started.'),
        silent: z.boolean(),
        daysWithGaps: z.array(day),
        daysThatDiffer: z.array(day).describe('From the totals that the source gave.'),
      }),
    ),
  }),
  read: async (_asked, platform) => ({ items: await LiveSources.of(platform).statuses() }),
});

export const listSourceDays = tableRoute({
  name: 'Sources.days',
  path: 'GET /v1/source-days',
  roles: STAFF,
  summary: 'What each source has told of each day, live or by file: counts, oddities, gaps and totals',
  item: sourceDay,
  filters: { source: id.optional(), tradingDay: day.optional(), differs: z.stringbool().optional() },
  table: sourceDays,
});

class CloseSourceDay extends useCase('closeSourceDay') {}

export const putTotals = commandRoute({
  name: 'Sources.close',
  path: 'PUT /v1/sources/:source/days/:tradingDay',
  roles: ['operator'],
  summary: 'Say that a source has told all of a day, and give its own totals to be reconciled',
  params: { source: id, tradingDay: day },
  body: closeSourceDay.pick({ totals: true }),
  returns: answer({ source: id, tradingDay: day }),
  command: ({ params, body, caller }) => new CloseSourceDay({ ...params, ...body, actor: caller.name }),
  answer: answerOf,
});

export const listInstructions = tableRoute({
  name: 'VenueInstructions.list',
  path: 'GET /v1/venue-instructions',
  roles: STAFF,
  summary: "What cases have decided of other engines' trades, and whether those have followed",
  item: instruction,
  filters: {
    status: instruction.shape.status.optional(),
    source: id.optional(),
    product: id.optional(),
    caseId: id.optional(),
    tradeId: derivedId.optional(),
  },
  table: instructions,
  period: 'at',
});
