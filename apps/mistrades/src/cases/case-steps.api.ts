import { Body, Controller, Param, Post } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { z } from 'zod';
import {
  chooseRemedy,
  type CommandFor,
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
import {
  Allow,
  Authenticated,
  type Caller,
  memberScope,
  ownMember,
  Returns,
  SubmitCommand,
} from '#lib/service-kit';
import { application, applicationBy } from './application.js';

// The case comes from the path, and the member or supervisor from the caller's token.
const byMember = { type: true, caseId: true, member: true } as const;
const bySupervisor = { type: true, caseId: true, actor: true } as const;

const exOfficio = openMistrade.omit({ type: true, actor: true });
const objection = objectToMistrade.omit(byMember);
const choice = chooseRemedy.omit(byMember);
const valuation = setReferencePrice.omit(bySupervisor);
const withdrawal = withdrawMistrade.omit(bySupervisor);
const rejection = rejectMistrade.omit(bySupervisor);
const takeoverByExchange = orderTakeover.omit(bySupervisor);
const decision = decideMistrade.omit(bySupervisor);

const accepted = z.object({ at: instant, caseId: id });
const opened = accepted.extend({ recommendation });
const decided = accepted.extend({
  outcome: z.enum(['upheld', 'rejected']),
  reason: rejectionReason.optional(),
  handlingFee: handlingFee.optional(),
});

const takenOver = accepted.extend({ tradeIds: z.array(derivedId) });

const CaseId = () => Param('caseId', { schema: id });

@Controller('v1/mistrades')
export class CaseStepsController {
  constructor(private readonly commands: CommandBus) {}

  @Post()
  @Allow('member', 'supervisor')
  @Returns(
    'A member applies to have the trades of an erroneous entry annulled, or a supervisor records its call',
    opened,
    201,
  )
  apply(@Authenticated() caller: Caller, @Body({ schema: application }) body: z.infer<typeof application>) {
    return this.submit(applicationBy(caller, body));
  }

  @Post('ex-officio')
  @Allow('supervisor')
  @Returns(
    "Opens a case on the exchange's own motion: for an order, for trades, or for a span of a product",
    opened,
    201,
  )
  open(@Authenticated() caller: Caller, @Body({ schema: exOfficio }) body: z.infer<typeof exOfficio>) {
    return this.submit({ type: 'openMistrade', ...body, actor: caller.name });
  }

  @Post(':caseId/withdrawal')
  @Allow('member', 'supervisor')
  @Returns(
    'The applicant withdraws its application, or the exchange its own case, before the decision',
    accepted,
  )
  withdraw(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: withdrawal }) body: z.infer<typeof withdrawal>,
  ) {
    const who = {
      member: memberScope(caller, body.member),
      actor: caller.role === 'member' ? undefined : caller.name,
    };
    return this.submit({ type: 'withdrawMistrade', ...body, caseId, ...who });
  }

  @Post(':caseId/objection')
  @Allow('member')
  @Returns('A counterparty objects, which calls for a reference price by model, poll or discretion', accepted)
  object(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: objection }) body: z.infer<typeof objection>,
  ) {
    return this.submit({ type: 'objectToMistrade', ...body, caseId, member: ownMember(caller) });
  }

  @Post(':caseId/reference-price')
  @Allow('supervisor')
  @Returns('Sets the reference price by model, poll or discretion', accepted)
  value(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: valuation }) body: z.infer<typeof valuation>,
  ) {
    return this.submit({ type: 'setReferencePrice', ...body, caseId, actor: caller.name });
  }

  @Post(':caseId/decision')
  @Allow('supervisor')
  @Returns('Decides the case as the rules give it', decided)
  decide(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: decision }) body: z.infer<typeof decision>,
  ) {
    return this.submit({ type: 'decideMistrade', ...body, caseId, actor: caller.name });
  }

  @Post(':caseId/rejection')
  @Allow('supervisor')
  @Returns('Rejects the case with a reason, whatever its conditions give', decided)
  reject(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: rejection }) body: z.infer<typeof rejection>,
  ) {
    return this.submit({ type: 'rejectMistrade', ...body, caseId, actor: caller.name });
  }

  @Post(':caseId/choice')
  @Allow('member')
  @Returns('A benefiting member chooses annulment or price correction', accepted.extend({ remedy }))
  choose(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: choice }) body: z.infer<typeof choice>,
  ) {
    return this.submit({ type: 'chooseRemedy', ...body, caseId, member: ownMember(caller) });
  }

  @Post(':caseId/takeover')
  @Allow('member')
  @Returns("A spread's owner has the applicant take over its other leg", takenOver)
  takeOver(@Authenticated() caller: Caller, @CaseId() caseId: string) {
    return this.submit({ type: 'requestTakeover', caseId, member: ownMember(caller) });
  }

  @Post(':caseId/takeover-order')
  @Allow('supervisor')
  @Returns(
    'The exchange has the applicant take over the other leg of a spread, unasked or after the deadline',
    takenOver,
  )
  orderTakeover(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: takeoverByExchange }) body: z.infer<typeof takeoverByExchange>,
  ) {
    return this.submit({ type: 'orderTakeover', ...body, caseId, actor: caller.name });
  }

  @Post(':caseId/takeover-refusal')
  @Allow('supervisor')
  @Returns("The exchange rules out a takeover that a spread's owner could ask for", accepted)
  refuseTakeover(
    @Authenticated() caller: Caller,
    @CaseId() caseId: string,
    @Body({ schema: takeoverByExchange }) body: z.infer<typeof takeoverByExchange>,
  ) {
    return this.submit({ type: 'refuseTakeover', ...body, caseId, actor: caller.name });
  }

  private async submit(command: CommandFor<'mistrades'>): Promise<object> {
    const { at, result } = await this.commands.execute(new SubmitCommand(command));
    return { at, ...result };
  }
}
