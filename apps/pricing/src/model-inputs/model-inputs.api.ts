import { z } from 'zod';
import { day, id, instant, setModelInputs } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { commandRoute, STAFF, SubmitCommands, tableRoute, useCase } from '#lib/service-kit';
import { allInputs, storedInputs } from './model-inputs.read-model.js';

const inputsBody = setModelInputs.omit({ type: true, actor: true });

const batchBody = z.strictObject({ inputs: z.array(inputsBody).min(1).max(1000) });

const accepted = z.object({ at: instant, inputsId: id, effectiveFrom: instant });
const batchAnswer = z.object({
  answers: z.array(z.union([accepted, z.object({ code: z.string(), message: z.string() })])),
});

class SetModelInputs extends useCase('setModelInputs') {}
class SetManyModelInputs extends SubmitCommands {}

export const setInputs = commandRoute({
  name: 'ModelInputs.set',
  path: 'POST /v1/model-inputs',
  roles: ['supervisor', 'operator'],
  summary: "Stores the option model's inputs for a product, an expiry or one option",
  body: inputsBody,
  returns: accepted,
  status: 201,
  command: ({ body, caller }) => new SetModelInputs({ ...body, actor: caller.name }),
  answer: ({ at, result }) => ({ at, ...result }),
});

export const setManyInputs = commandRoute({
  name: 'ModelInputs.setMany',
  path: 'POST /v1/model-inputs/batch',
  roles: ['supervisor', 'operator'],
  summary: 'Stores many sets of inputs, and answers each in its place',
  body: batchBody,
  returns: batchAnswer,
  command: ({ body, caller }) =>
    new SetManyModelInputs(
      body.inputs.map((inputs) => ({ type: 'setModelInputs', ...inputs, actor: caller.name })),
    ),
  answer: (answers) => ({
    answers: answers.map((answer) =>
      answer instanceof Refusal
        ? { code: answer.code, message: answer.message }
        : { at: answer.at, ...answer.result },
    ),
  }),
});

export const listInputs = tableRoute({
  name: 'ModelInputs.list',
  path: 'GET /v1/model-inputs',
  roles: STAFF,
  summary: 'Model inputs; `from` and `to` go by when they took effect',
  item: storedInputs,
  filters: { product: id.optional(), instrument: id.optional(), expiry: day.optional() },
  table: allInputs,
  period: 'effectiveFrom',
});
