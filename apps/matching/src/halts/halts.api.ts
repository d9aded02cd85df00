import { IsNull, Not } from 'typeorm';
import { z } from 'zod';
import { haltTrading, id } from '#lib/contracts';
import { commandRoute, EVERYONE, tableRoute, useCase } from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { type HaltRecord, haltRecord, halts } from './halts.read-model.js';

const haltAnswer = answer({
  product: id,
  instrument: id.optional(),
  halted: z.boolean().describe('An instrument stays halted for as long as its product is.'),
  changed: z.boolean().describe('False if it was so already.'),
});

/** A reason may name a member or a suspicion. */
const publicPart = ({ reason, actor, resumptionReason, resumedBy, ...halt }: HaltRecord): HaltRecord => halt;

export const listHalts = tableRoute({
  name: 'Halts.list',
  path: 'GET /v1/halts',
  roles: EVERYONE,
  summary: 'Halts, past and present',
  item: haltRecord,
  filters: {
    product: id.optional().describe('Those of its instruments too.'),
    instrument: id.optional().describe('Only its own.'),
    status: z.enum(['halted', 'resumed']).optional(),
  },
  table: halts,
  period: 'at',
  where: ({ status, ...same }) => ({
    ...same,
    resumedAt: status && (status === 'halted' ? IsNull() : Not(IsNull())),
  }),
  view: (row, reader) => (reader === undefined ? row : publicPart(row)),
});

class HaltTrading extends useCase('haltTrading') {}
class ResumeTrading extends useCase('resumeTrading') {}

const switching = {
  roles: ['supervisor', 'operator'],
  body: haltTrading.pick({ reason: true }),
  returns: haltAnswer,
  answer: answerOf,
} as const;

export const haltProduct = commandRoute({
  ...switching,
  name: 'Halts.haltProduct',
  path: 'POST /v1/products/:product/halt',
  summary: 'Halt a product: orders stay and are taken, and nothing trades',
  params: { product: id },
  command: ({ params, body, caller }) => new HaltTrading({ ...params, ...body, actor: caller.name }),
});

export const resumeProduct = commandRoute({
  ...switching,
  name: 'Halts.resumeProduct',
  path: 'POST /v1/products/:product/resume',
  summary: 'Lift the halt of a product: trading resumes through an auction',
  params: { product: id },
  command: ({ params, body, caller }) => new ResumeTrading({ ...params, ...body, actor: caller.name }),
});

export const haltInstrument = commandRoute({
  ...switching,
  name: 'Halts.haltInstrument',
  path: 'POST /v1/instruments/:instrument/halt',
  summary: 'Halt one instrument: orders stay and are taken, and nothing trades',
  params: { instrument: id },
  command: ({ params, body, caller }) => new HaltTrading({ ...params, ...body, actor: caller.name }),
});

export const resumeInstrument = commandRoute({
  ...switching,
  name: 'Halts.resumeInstrument',
  path: 'POST /v1/instruments/:instrument/resume',
  summary: 'Lift the halt of one instrument: trading resumes through an auction',
  params: { instrument: id },
  command: ({ params, body, caller }) => new ResumeTrading({ ...params, ...body, actor: caller.name }),
});
