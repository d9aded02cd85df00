import { z } from 'zod';
import { id, phase, product, setFastMarket, setPhase } from '#lib/contracts';
import { commandRoute, EVERYONE, tableRoute, useCase } from '#lib/service-kit';
import { answer, answerOf } from '../answers.js';
import { products } from './venue.read-model.js';

export const listProducts = tableRoute({
  name: 'Products.list',
  path: 'GET /v1/products',
  roles: EVERYONE,
  summary: 'Products, with their phase',
  item: product.omit({ changes: true }).extend({ phase, fastMarket: z.boolean(), halted: z.boolean() }),
  filters: { id: id.optional() },
  table: products,
  view: ({ definition, phase, fastMarket = false, halted = false }) => ({
    ...definition,
    phase,
    fastMarket,
    halted,
  }),
});

class SetPhase extends useCase('setPhase') {}
class SetFastMarket extends useCase('setFastMarket') {}

export const putPhase = commandRoute({
  name: 'Products.setPhase',
  path: 'PUT /v1/products/:product/phase',
  roles: ['supervisor', 'operator'],
  summary: 'Move a product to a phase, with any auction that this brings',
  params: { product: id },
  body: setPhase.pick({ phase: true }),
  returns: answer({ product: id, phase }),
  command: ({ params, body, caller }) => new SetPhase({ ...params, ...body, actor: caller.name }),
  answer: answerOf,
});

export const putFastMarket = commandRoute({
  name: 'Products.setFastMarket',
  path: 'PUT /v1/products/:product/fast-market',
  roles: ['supervisor', 'operator'],
  summary: 'Start or end a fast market',
  params: { product: id },
  body: setFastMarket.pick({ active: true }),
  returns: answer({ product: id, active: z.boolean() }),
  command: ({ params, body, caller }) => new SetFastMarket({ ...params, ...body, actor: caller.name }),
  answer: answerOf,
});
