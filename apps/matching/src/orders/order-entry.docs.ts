import { ApiExtension } from '@nestjs/swagger';
import { z } from 'zod';

// What the OpenAPI document tells someone who writes a trading client.

const MEANINGS: Record<string, string> = {
  orderId:
    "Yours to choose, and unique among your member's orders and quotes. Sending it again is a safe retry.",
  quoteId: "Yours to choose, and unique among your member's orders and quotes. Both sides bear it.",
  requestId: "Yours to choose, and unique among your member's cross requests.",
  trader: 'The person or system at your member that enters it.',
  account: 'For whom you trade. Fees and positions go by it.',
  openClose: 'Whether a fill opens a position, or closes one.',
  instrument: 'An `id` from GET /v1/instruments.',
  side: 'To buy a strategy is to buy its legs with a positive ratio.',
  quantity: 'In contracts.',
  price: 'The limit, as a decimal string on the tick. An order without one trades at the market.',
  stopPrice:
    'It becomes a market order when a trade reaches this price. With `price`, it is one-cancels-other.',
  validity: '"day" (the default), "gtc" until cancelled, or "gtd" until `expiresOn`.',
  expiresOn: 'The last trading day, with the validity "gtd".',
  restriction:
    '"ioc" trades what it can at once, "fok" all or nothing, and "closing-auction" only in that auction.',
  smpId: "Your member's orders with the same one never trade with each other.",
  smpMode: "Which of two such orders gives way. Default: the rulebook's.",
  owner: 'The beneficial owner, as a code of your own.',
  bid: 'Options need both sides.',
  ask: 'Above the bid.',
  counterparty: 'The other member, for a pre-arranged trade.',
};

/** Gives each field that has no description its meaning, and the whole an example. */
export function explained<Shape extends Record<string, z.ZodType>, Config extends z.core.$ZodObjectConfig>(
  body: z.ZodObject<Shape, Config>,
  example: z.input<z.ZodObject<Shape, Config>>,
): z.ZodObject<Shape, Config> {
  const described = Object.entries(body.shape).flatMap(([name, field]) => {
    const meaning = field.description ?? MEANINGS[name];
    return meaning === undefined ? [] : [[name, field.describe(meaning)] as const];
  });
  return body.extend(Object.fromEntries(described)).meta({ example }) as unknown as z.ZodObject<
    Shape,
    Config
  >;
}

/** Takes anything, and is described as `schema`. */
export function checkedLaterAs(schema: z.ZodType): z.ZodUnknown {
  const { $schema, ...described } = z.toJSONSchema(schema, { io: 'input', target: 'openapi-3.0' });
  return z.unknown().meta(described);
}

const REFUSALS = {
  'id-reused': 'The id was used before, with other content.',
  'unknown-instrument': 'The venue has no such instrument.',
  'instrument-expired': 'Its last trading day is over.',
  'product-closed': 'The product takes no orders in its present phase.',
  'leg-not-trading': 'A leg of the strategy is halted or not trading.',
  'off-tick': 'The price is no multiple of the tick.',
  'price-not-positive': 'Only a strategy can have a price of zero or less.',
  'invalid-validity': '`validity` and `expiresOn` do not fit, or the day is past.',
  'stop-already-reached': 'The last price is at or beyond the stop price.',
  'order-not-open': 'It is filled, cancelled or unknown.',
  'quote-not-modifiable': 'Only a new quote changes a quote.',
  'no-limit-to-change': 'A market or stop order has no price.',
  'quantity-already-filled': 'The new total is no more than has been filled.',
  'quote-crossed': 'The bid is not below the ask.',
};

export const ENTRY_REFUSALS = [
  'id-reused',
  'unknown-instrument',
  'instrument-expired',
  'product-closed',
] as const;
export const PRICE_REFUSALS = ['leg-not-trading', 'off-tick', 'price-not-positive'] as const;

/** The usual `code`s of a route's problem documents. */
export const Refuses = (...codes: (keyof typeof REFUSALS)[]): MethodDecorator[] => [
  ApiExtension('x-refusals', Object.fromEntries(codes.map((code) => [code, REFUSALS[code]]))),
];
