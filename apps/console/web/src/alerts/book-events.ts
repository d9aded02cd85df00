import { figure, words } from '../ui/text';

/** The fields of the market topic's events that are told. */
export interface MarketEvent {
  type: string;
  instrument?: string;
  member?: string;
  orderId?: string;
  side?: string;
  price?: string;
  quantity?: number;
  remaining?: number;
  reason?: string;
  phase?: string;
  kind?: string;
  counterparty?: string;
  previous?: { price?: string; remaining?: number } | string;
  buy?: { member: string; orderId?: string };
  sell?: { member: string; orderId?: string };
}

const CANCELLATIONS: Record<string, string> = {
  member: 'was cancelled',
  replaced: 'was replaced',
  'not-filled': 'was dropped, as it could not be filled at once',
  expired: 'expired',
  'self-match': 'was cancelled by self-match prevention',
};

const termsText = (quantity?: number, price?: string): string =>
  `${figure(quantity)} at ${price ? figure(price) : 'market'}`;

/** One event as a sentence, for someone who is looking at the book of `shown`. */
export function eventText(event: MarketEvent, shown: string): string {
  const { type, member = '', price, quantity, remaining = quantity, instrument = shown, previous } = event;
  const where = instrument === shown ? '' : ` in ${instrument}`;
  const whose = `${member}'s ${event.side === 'buy' ? 'bid' : 'offer'}${where}`;
  const order = `${whose} of ${termsText(remaining, price)}`;
  switch (type) {
    case 'OrderAccepted':
      return `${order} entered.`;
    case 'OrderModified':
      return `${whose}${typeof previous === 'object' ? ` of ${termsText(previous.remaining, previous.price)}` : ''} was changed to ${termsText(remaining, price)}.`;
    case 'OrderReduced':
      return `Self-match prevention reduced ${whose} to ${termsText(remaining, price)}.`;
    case 'OrderCancelled':
      return `${order} ${CANCELLATIONS[event.reason ?? ''] ?? 'was cancelled'}.`;
    case 'OrderTriggered':
      return `${whose} was triggered, for ${figure(remaining)}.`;
    case 'OrderActivated':
      return `${order} became active.`;
    case 'TradeExecuted':
      return `${event.kind === 'regular' ? 'Fill' : words(event.kind ?? '')}${where}: ${event.buy?.member ?? ''} bought ${termsText(quantity, price)} from ${event.sell?.member ?? ''}.`;
    case 'CrossRequested':
      return `${member} announced a cross of ${figure(quantity)}${where}${event.counterparty ? ` with ${event.counterparty}` : ''}.`;
    case 'CrossRequestExpired':
      return `${member}'s cross request${where} expired.`;
    case 'PhaseChanged':
      return `The phase became: ${words(event.phase ?? '').toLowerCase()}.`;
    default:
      return `${words(type)}${where}.`;
  }
}

export const concerns = (
  event: MarketEvent,
  { member, orderId }: { member: string; orderId: string },
): boolean =>
  [event, event.buy, event.sell].some((party) => party?.member === member && party.orderId === orderId);
