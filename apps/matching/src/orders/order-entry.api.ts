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
import { type Caller, commandRoute, ownMember, Problem, SubmitCommands, useCase } from '#lib/service-kit';
import { present } from '#lib/values';
import { answer, answerOf } from '../answers.js';
import { checkedLaterAs, ENTRY_REFUSALS, explained, PRICE_REFUSALS, Refuses } from './order-entry.docs.js';

const ofCaller = { member: id.optional().describe("The caller's own, if given.") };
const BY_ANNA = { trader: 'anna', instrument: 'FDAX-1' };
const ORDER = {
  orderId: 'o-1',
  ...BY_ANNA,
  account: 'own',
  openClose: 'open',
  side: 'buy',
  quantity: 5,
  price: '18000.5',
} as const;
const newOrder = explained(placeOrder.omit({ type: true }).extend(ofCaller), ORDER);
const orderChange = explained(modifyOrder.omit({ type: true, orderId: true }).extend(ofCaller), {
  changeId: 'c-1',
  price: '18001',
});
const newQuote = explained(placeQuote.omit({ type: true }).extend(ofCaller), {
  quoteId: 'q-1',
  ...BY_ANNA,
  bid: { price: '18000', quantity: 10 },
  ask: { price: '18002', quantity: 10 },
});
const newRequest = explained(requestCross.omit({ type: true }).extend(ofCaller), {
  requestId: 'r-1',
  ...BY_ANNA,
  quantity: 50,
});

const batchCommand = z.discriminatedUnion('type', [
  placeOrder.extend(ofCaller),
  modifyOrder.extend(ofCaller),
  cancelOrder.extend(ofCaller),
  placeQuote.extend(ofCaller),
  requestCross.extend(ofCaller),
]);

/** The commands are checked one by one, so that a malformed one spoils only itself. */
const batch = z
  .strictObject({
    commands: z
      .array(checkedLaterAs(batchCommand))
      .max(LARGEST_BATCH, `must have at most ${LARGEST_BATCH} commands`)
      .describe('Each has its `type`, and the fields of its own route.'),
  })
  .meta({
    example: {
      commands: [
        { type: 'placeOrder', ...ORDER },
        { type: 'cancelOrder', orderId: 'o-1' },
      ],
    },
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

const NOT_OWN = new Refusal('not-your-business', 'A member can act only in its own name.', 'forbidden');

function signed<Fields extends { member?: string }>(
  caller: Caller,
  fields: Fields,
): (Fields & { member: string }) | Refusal {
  const member = ownMember(caller);
  return (fields.member ?? member) === member ? Object.assign(fields, { member }) : NOT_OWN;
}

function own<Fields extends { member?: string }>(
  caller: Caller,
  fields: Fields,
): Fields & { member: string } {
  const command = signed(caller, fields);
  if (command instanceof Refusal) throw Problem.from(command);
  return command;
}

function batchAnswerOf(given: Answer): object {
  if (!(given instanceof Refusal)) return answerOf(given);
  const { status, code, detail } = Problem.from(given).document;
  return { refused: { status, code, detail } };
}

class PlaceOrder extends useCase('placeOrder') {}
class ModifyOrder extends useCase('modifyOrder') {}
class CancelOrder extends useCase('cancelOrder') {}
class PlaceQuote extends useCase('placeQuote') {}
class RequestCross extends useCase('requestCross') {}

/** Those that are refused already keep their places among the answers. */
class EnterBatch extends SubmitCommands {
  constructor(readonly inputs: (Command | Refusal)[]) {
    super(inputs.filter((input): input is Command => !(input instanceof Refusal)));
  }
}

const entry = { roles: ['member'] as const, answer: answerOf };

export const place = commandRoute({
  ...entry,
  name: 'OrderEntry.place',
  path: 'POST /v1/orders',
  summary: 'Place an order',
  body: newOrder,
  decorators: Refuses(...ENTRY_REFUSALS, ...PRICE_REFUSALS, 'invalid-validity', 'stop-already-reached'),
  returns: orderAnswer,
  status: 201,
  command: ({ caller, body }) => new PlaceOrder(own(caller, body)),
});

export const modify = commandRoute({
  ...entry,
  name: 'OrderEntry.modify',
  path: 'PATCH /v1/orders/:orderId',
  summary: "Change an order's price or total quantity",
  params: { orderId: id },
  body: orderChange,
  decorators: Refuses(
    'order-not-open',
    'quote-not-modifiable',
    'no-limit-to-change',
    'quantity-already-filled',
    'product-closed',
    ...PRICE_REFUSALS,
  ),
  returns: orderAnswer,
  command: ({ caller, params, body }) => new ModifyOrder(own(caller, { ...params, ...body })),
});

export const cancel = commandRoute({
  ...entry,
  name: 'OrderEntry.cancel',
  path: 'DELETE /v1/orders/:orderId',
  summary: 'Cancel an order, or withdraw a quote',
  params: { orderId: id },
  decorators: Refuses('order-not-open'),
  returns: z.union([orderAnswer, quoteAnswer]),
  command: ({ caller, params }) => new CancelOrder({ ...params, member: ownMember(caller) }),
});

export const quote = commandRoute({
  ...entry,
  name: 'OrderEntry.quote',
  path: 'POST /v1/quotes',
  summary: "Place a quote, in place of the trader's last in the instrument",
  body: newQuote,
  decorators: Refuses(...ENTRY_REFUSALS, ...PRICE_REFUSALS, 'quote-crossed'),
  returns: quoteAnswer,
  status: 201,
  command: ({ caller, body }) => new PlaceQuote(own(caller, body)),
});

export const announceCross = commandRoute({
  ...entry,
  name: 'OrderEntry.requestCross',
  path: 'POST /v1/cross-requests',
  summary: 'Announce a cross or a pre-arranged trade',
  body: newRequest,
  decorators: Refuses(...ENTRY_REFUSALS),
  returns: requestAnswer,
  status: 201,
  command: ({ caller, body }) => new RequestCross(own(caller, body)),
});

export const enterBatch = commandRoute({
  ...entry,
  name: 'OrderEntry.batch',
  path: 'POST /v1/orders/batch',
  summary: 'Send up to 1,000 commands, decided in order and each answered in its place',
  body: batch,
  returns: batchAnswer,
  command: ({ caller, body }) =>
    new EnterBatch(
      body.commands.map((input) => {
        const checked = check(batchCommand, input);
        return 'value' in checked
          ? signed(caller, checked.value)
          : new Refusal('invalid-command', checked.problem, 'invalid');
      }),
    ),
  answer(decided: Answer[], { inputs }: EnterBatch) {
    let next = 0;
    const answers = inputs.map((input) =>
      input instanceof Refusal ? input : present(decided[next++], 'an answer'),
    );
    return { answers: answers.map(batchAnswerOf) };
  },
});
