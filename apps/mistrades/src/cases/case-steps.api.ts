import { z } from 'zod';
import {
  chooseRemedy,
  decideMistrade,
  derivedId,
  handlingFee,
  id,
  instant,
  objectToMistrade,
  openMistrade,
  orderTakeover,
  recommendation,
  rejectionReason,
  rejectMistrade,
  remedy,
  setReferencePrice,
  withdrawMistrade,
} from '#lib/contracts';
import type { Acceptance } from '#lib/kernel';
import { commandRoute, memberScope, ownMember, SubmitCommand, useCase } from '#lib/service-kit';
import { application, applicationBy } from './application.js';

// The case comes from the path, and the member or supervisor from the caller's token.
const byMember = { type: true, caseId: true, member: true } as const;
const bySupervisor = { type: true, caseId: true, actor: true } as const;

const accepted = z.object({ at: instant, caseId: id });
const opened = accepted.extend({ recommendation });
const decided = accepted.extend({
  outcome: z.enum(['upheld', 'rejected']),
  reason: rejectionReason.optional(),
  handlingFee: handlingFee.optional(),
});

const takenOver = accepted.extend({ tradeIds: z.array(derivedId) });

class ApplyForMistrade extends SubmitCommand {}
class OpenMistrade extends useCase('openMistrade') {}
class WithdrawMistrade extends useCase('withdrawMistrade') {}
class ObjectToMistrade extends useCase('objectToMistrade') {}
class SetReferencePrice extends useCase('setReferencePrice') {}
class DecideMistrade extends useCase('decideMistrade') {}
class RejectMistrade extends useCase('rejectMistrade') {}
class ChooseRemedy extends useCase('chooseRemedy') {}
class RequestTakeover extends useCase('requestTakeover') {}
class OrderTakeover extends useCase('orderTakeover') {}
class RefuseTakeover extends useCase('refuseTakeover') {}

const answer = ({ at, result }: Acceptance): object => ({ at, ...result });
const step = { params: { caseId: id }, answer };

export const apply = commandRoute({
  name: 'CaseSteps.apply',
  path: 'POST /v1/mistrades',
  roles: ['member', 'supervisor'],
  summary:
    'A member applies to have the trades of an erroneous entry annulled, or a supervisor records its call',
  body: application,
  returns: opened,
  status: 201,
  command: ({ caller, body }) => new ApplyForMistrade(applicationBy(caller, body)),
  answer,
});

export const open = commandRoute({
  name: 'CaseSteps.open',
  path: 'POST /v1/mistrades/ex-officio',
  roles: ['supervisor'],
  summary: "Opens a case on the exchange's own motion: for an order, for trades, or for a span of a product",
  body: openMistrade.omit({ type: true, actor: true }),
  returns: opened,
  status: 201,
  command: ({ caller, body }) => new OpenMistrade({ ...body, actor: caller.name }),
  answer,
});

export const withdraw = commandRoute({
  ...step,
  name: 'CaseSteps.withdraw',
  path: 'POST /v1/mistrades/:caseId/withdrawal',
  roles: ['member', 'supervisor'],
  summary: 'The applicant withdraws its application, or the exchange its own case, before the decision',
  body: withdrawMistrade.omit(bySupervisor),
  returns: accepted,
  command: ({ caller, params, body }) =>
    new WithdrawMistrade({
      ...body,
      ...params,
      member: memberScope(caller, body.member),
      actor: caller.role === 'member' ? undefined : caller.name,
    }),
});

export const object = commandRoute({
  ...step,
  name: 'CaseSteps.object',
  path: 'POST /v1/mistrades/:caseId/objection',
  roles: ['member'],
  summary: 'A counterparty objects, which calls for a reference price by model, poll or discretion',
  body: objectToMistrade.omit(byMember),
  returns: accepted,
  command: ({ caller, params, body }) =>
    new ObjectToMistrade({ ...body, ...params, member: ownMember(caller) }),
});

export const value = commandRoute({
  ...step,
  name: 'CaseSteps.value',
  path: 'POST /v1/mistrades/:caseId/reference-price',
  roles: ['supervisor'],
  summary: 'Sets the reference price by model, poll or discretion',
  body: setReferencePrice.omit(bySupervisor),
  returns: accepted,
  command: ({ caller, params, body }) => new SetReferencePrice({ ...body, ...params, actor: caller.name }),
});

export const decide = commandRoute({
  ...step,
  name: 'CaseSteps.decide',
  path: 'POST /v1/mistrades/:caseId/decision',
  roles: ['supervisor'],
  summary: 'Decides the case as the rules give it',
  body: decideMistrade.omit(bySupervisor),
  returns: decided,
  command: ({ caller, params, body }) => new DecideMistrade({ ...body, ...params, actor: caller.name }),
});

export const reject = commandRoute({
  ...step,
  name: 'CaseSteps.reject',
  path: 'POST /v1/mistrades/:caseId/rejection',
  roles: ['supervisor'],
  summary: 'Rejects the case with a reason, whatever its conditions give',
  body: rejectMistrade.omit(bySupervisor),
  returns: decided,
  command: ({ caller, params, body }) => new RejectMistrade({ ...body, ...params, actor: caller.name }),
});

export const choose = commandRoute({
  ...step,
  name: 'CaseSteps.choose',
  path: 'POST /v1/mistrades/:caseId/choice',
  roles: ['member'],
  summary: 'A benefiting member chooses annulment or price correction',
  body: chooseRemedy.omit(byMember),
  returns: accepted.extend({ remedy }),
  command: ({ caller, params, body }) => new ChooseRemedy({ ...body, ...params, member: ownMember(caller) }),
});

export const takeOver = commandRoute({
  ...step,
  name: 'CaseSteps.takeOver',
  path: 'POST /v1/mistrades/:caseId/takeover',
  roles: ['member'],
  summary: "A spread's owner has the applicant take over its other leg",
  returns: takenOver,
  command: ({ caller, params }) => new RequestTakeover({ ...params, member: ownMember(caller) }),
});

export const imposeTakeover = commandRoute({
  ...step,
  name: 'CaseSteps.orderTakeover',
  path: 'POST /v1/mistrades/:caseId/takeover-order',
  roles: ['supervisor'],
  summary:
    'The exchange has the applicant take over the other leg of a spread, unasked or after the deadline',
  body: orderTakeover.omit(bySupervisor),
  returns: takenOver,
  command: ({ caller, params, body }) => new OrderTakeover({ ...body, ...params, actor: caller.name }),
});

export const refuseTakeover = commandRoute({
  ...step,
  name: 'CaseSteps.refuseTakeover',
  path: 'POST /v1/mistrades/:caseId/takeover-refusal',
  roles: ['supervisor'],
  summary: "The exchange rules out a takeover that a spread's owner could ask for",
  body: orderTakeover.omit(bySupervisor),
  returns: accepted,
  command: ({ caller, params, body }) => new RefuseTakeover({ ...body, ...params, actor: caller.name }),
});
