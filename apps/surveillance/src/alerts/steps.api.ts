import { z } from 'zod';
import {
  alertStatus,
  assignAlert,
  closeAlert,
  type Command,
  commentOnAlert,
  derivedId,
  escalateAlert,
  groupAlert,
  reopenAlert,
} from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type Caller, commandRoute, SubmitCommand, SubmitCommands } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';

const MAX_STEPS = 500;

const fromCaller = { actor: true, alertId: true } as const;

const step = z.discriminatedUnion('type', [
  assignAlert.omit(fromCaller),
  commentOnAlert.omit(fromCaller),
  escalateAlert.omit(fromCaller),
  groupAlert.omit(fromCaller),
  closeAlert.omit({ ...fromCaller, asSupervisor: true }),
  reopenAlert.omit(fromCaller),
]);
type Step = z.infer<typeof step>;

const bulkSteps = z.strictObject({
  steps: z
    .array(z.strictObject({ alertId: derivedId, step }))
    .min(1)
    .max(MAX_STEPS),
});

export const stepTaken = z.object({ alertId: derivedId, version: z.int(), status: alertStatus });
const stepRefused = z.object({ alertId: derivedId, code: z.string(), detail: z.string() });

type AlertCommand = Extract<Command, { type: Step['type'] }>;

const commandOf = ({ name: actor, role }: Caller, alertId: string, given: Step): AlertCommand =>
  given.type === 'closeAlert'
    ? { ...given, alertId, actor, asSupervisor: role === 'supervisor' }
    : { ...given, alertId, actor };

class TakeAlertStep extends SubmitCommand {}
class TakeAlertSteps extends SubmitCommands<AlertCommand> {}

export const takeStep = commandRoute({
  name: 'Steps.take',
  path: 'POST /v1/alerts/:alertId/steps',
  roles: INVESTIGATORS,
  summary: 'Assign, comment on, escalate, group, close or reopen an alert',
  params: { alertId: derivedId },
  body: step,
  returns: stepTaken,
  command: ({ caller, params, body }) => new TakeAlertStep(commandOf(caller, params.alertId, body)),
  answer: ({ result }) => result,
});

export const takeSteps = commandRoute({
  name: 'Steps.takeMany',
  path: 'POST /v1/alerts/steps',
  roles: INVESTIGATORS,
  summary: 'Steps on many alerts, each taken or refused by itself',
  body: bulkSteps,
  returns: z.object({ results: z.array(z.union([stepTaken, stepRefused])) }),
  command: ({ caller, body }) =>
    new TakeAlertSteps(body.steps.map((one) => commandOf(caller, one.alertId, one.step))),
  answer: (answers, { commands }) => ({
    results: answers.map((answer, index) =>
      answer instanceof Refusal
        ? { alertId: commands[index]?.alertId, code: answer.code, detail: answer.message }
        : answer.result,
    ),
  }),
});
