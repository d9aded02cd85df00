import { Body, Controller, Delete, Param, Patch, Post } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { z } from 'zod';
import {
  cancelOrder,
  check,
  type Command,
  id,
  instant,
  LARGEST_BATCH,
  modifyOrder,
  orderOutcome,
  placeOrder,
  placeQuote,
  quoteOutcome,
  requestCross,
} from '#lib/contracts';
import { type Answer, Refusal } from '#lib/kernel';
import {
  Allow,
  Authenticated,
  type Caller,
  ownMember,
  Problem,
  ReadsNoTables,
  Returns,
  SubmitCommand,
  SubmitCommands,
} from '#lib/service-kit';
import { present } from '#lib/values';
import { answer, answerOf } from '../answers.js';

const ofCaller = { member: id.optional().describe("The caller's own, if given.") };
const newOrder = placeOrder.omit({ type: true }).extend(ofCaller);
const orderChange = modifyOrder.omit({ type: true, orderId: true }).extend(ofCaller);
const newQuote = placeQuote.omit({ type: true }).extend(ofCaller);
const newRequest = requestCross.omit({ type: true }).extend(ofCaller);

const batchCommand = z.discriminatedUnion('type', [
  placeOrder.extend(ofCaller),
  modifyOrder.extend(ofCaller),
  cancelOrder.extend(ofCaller),
  placeQuote.extend(ofCaller),
  requestCross.extend(ofCaller),
]);
type OwnCommand = z.infer<typeof batchCommand>;

/** The commands are checked one by one, so that a malformed one spoils only itself. */
const batch = z.strictObject({
  commands: z
    .array(
      z
        .unknown()
        .describe('A placeOrder, modifyOrder, cancelOrder, placeQuote or requestCross, with its `type`.'),
    )
    .max(LARGEST_BATCH, `must have at most ${LARGEST_BATCH} commands`),
});

const orderAnswer = answer(orderOutcome.shape);
const quoteAnswer = answer(quoteOutcome.shape);
const requestAnswer = answer({ requestId: id, expiresAt: instant });
const refusedAnswer = z.object({
  refused: z.object({ status: z.int(), code: z.string(), detail: z.string() }),
});
const batchAnswer = z.object({
  answers: z.array(z.union([orderAnswer, quoteAnswer, requestAnswer, refusedAnswer])),
});

function signed(caller: Caller, command: OwnCommand): Command | Refusal {
  const member = ownMember(caller);
  if (command.member === undefined || command.member === member) return Object.assign(command, { member });
  return new Refusal('not-your-business', 'A member can act only in its own name.', 'forbidden');
}

function batchAnswerOf(given: Answer): object {
  if (!(given instanceof Refusal)) return answerOf(given);
  const { status, code, detail } = Problem.from(given).document;
  return { refused: { status, code, detail } };
}

@Controller('v1')
@ReadsNoTables()
export class OrderEntryController {
  constructor(private readonly commands: CommandBus) {}

  @Post('orders')
  @Allow('member')
  @Returns('Place an order', orderAnswer, 201)
  place(
    @Authenticated() caller: Caller,
    @Body({ schema: newOrder }) body: z.infer<typeof newOrder>,
  ): Promise<object> {
    return this.submit(caller, { type: 'placeOrder', ...body });
  }

  @Patch('orders/:orderId')
  @Allow('member')
  @Returns("Change an order's price or total quantity", orderAnswer)
  modify(
    @Authenticated() caller: Caller,
    @Param('orderId', { schema: id }) orderId: string,
    @Body({ schema: orderChange }) body: z.infer<typeof orderChange>,
  ): Promise<object> {
    return this.submit(caller, { type: 'modifyOrder', orderId, ...body });
  }

  @Delete('orders/:orderId')
  @Allow('member')
  @Returns('Cancel an order, or withdraw a quote', z.union([orderAnswer, quoteAnswer]))
  cancel(
    @Authenticated() caller: Caller,
    @Param('orderId', { schema: id }) orderId: string,
  ): Promise<object> {
    return this.submit(caller, { type: 'cancelOrder', orderId });
  }

  @Post('quotes')
  @Allow('member')
  @Returns("Place a quote, in place of the trader's last in the instrument", quoteAnswer, 201)
  quote(
    @Authenticated() caller: Caller,
    @Body({ schema: newQuote }) body: z.infer<typeof newQuote>,
  ): Promise<object> {
    return this.submit(caller, { type: 'placeQuote', ...body });
  }

  @Post('cross-requests')
  @Allow('member')
  @Returns('Announce a cross or a pre-arranged trade', requestAnswer, 201)
  requestCross(
    @Authenticated() caller: Caller,
    @Body({ schema: newRequest }) body: z.infer<typeof newRequest>,
  ): Promise<object> {
    return this.submit(caller, { type: 'requestCross', ...body });
  }

  @Post('orders/batch')
  @Allow('member')
  @Returns('Send up to 1,000 commands, decided in order and each answered in its place', batchAnswer)
  async batch(
    @Authenticated() caller: Caller,
    @Body({ schema: batch }) body: z.infer<typeof batch>,
  ): Promise<object> {
    const inputs = body.commands.map((input) => {
      const checked = check(batchCommand, input);
      return 'value' in checked
        ? signed(caller, checked.value)
        : new Refusal('invalid-command', checked.problem, 'invalid');
    });
    const valid = inputs.filter((input): input is Command => !(input instanceof Refusal));
    const decided = await this.commands.execute(new SubmitCommands(valid));
    let next = 0;
    const answers = inputs.map((input) =>
      input instanceof Refusal ? input : present(decided[next++], 'an answer'),
    );
    return { answers: answers.map(batchAnswerOf) };
  }

  private async submit(caller: Caller, unsigned: OwnCommand): Promise<object> {
    const command = signed(caller, unsigned);
    if (command instanceof Refusal) throw Problem.from(command);
    return answerOf(await this.commands.execute(new SubmitCommand(command)));
  }
}
