export const SERVICE_NAMES = ['matching', 'surveillance', 'pricing', 'mistrades', 'ledger'] as const;
export type ServiceName = (typeof SERVICE_NAMES)[number];

/** Each service's journal is published whole on one topic. */
export const JOURNAL_TOPIC = {
  matching: 'market',
  surveillance: 'alerts',
  pricing: 'assessments',
  mistrades: 'mistrades',
  ledger: 'clearing',
} as const;

export type Topic = (typeof JOURNAL_TOPIC)[ServiceName] | 'trades' | 'refusals' | 'closes';

export const PUBLISHER: Record<Topic, ServiceName> = {
  market: 'matching',
  trades: 'matching',
  refusals: 'matching',
  alerts: 'surveillance',
  assessments: 'pricing',
  mistrades: 'mistrades',
  clearing: 'ledger',
  closes: 'ledger',
};

export const TOPICS = Object.keys(PUBLISHER) as Topic[];

export const topicName = (prefix: string, topic: string): string => `${prefix}.${topic}.v1`;

export const topicsOf = (service: ServiceName): Topic[] =>
  TOPICS.filter((topic) => PUBLISHER[topic] === service);

/** Whether an event of the publisher appears on the topic. */
export function appearsOn(topic: Topic, eventType: string): boolean {
  if (topic === 'trades') return eventType === 'TradeExecuted';
  if (topic === 'closes') return eventType === 'DayClosed';
  return (topic === 'refusals') === (eventType === 'OrderRefused');
}

/** The number that counts a product's events on the topic without gaps. */
export const sequenceOn = (topic: Topic, event: { sequence: number; tradeSequence?: number }): number =>
  topic === 'trades' ? (event.tradeSequence ?? NaN) : event.sequence;
