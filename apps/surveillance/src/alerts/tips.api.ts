import { raiseAlert } from '#lib/contracts';
import { commandRoute, useCase } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { stepTaken } from './steps.api.js';

class RaiseAlert extends useCase('raiseAlert') {}

export const takeTip = commandRoute({
  name: 'Alerts.raise',
  path: 'POST /v1/alerts',
  roles: INVESTIGATORS,
  summary: "Put a tip, or an outside system's finding, into the queue",
  body: raiseAlert.omit({ type: true, actor: true }),
  returns: stepTaken,
  status: 201,
  command: ({ body, caller }) => new RaiseAlert({ ...body, actor: caller.name }),
  answer: ({ result }) => result,
});
