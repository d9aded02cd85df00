import { matchingRules } from '#domain/matching';
import { surveillanceRules } from '#domain/surveillance';
import { checkCommand, eventSchema, venueDefinition } from '#lib/contracts';
import { InMemoryExchange, Refusal } from '#lib/kernel';
import { addSeconds } from '#lib/values';
import { at } from '../../support/commands.js';
import { shadowed } from '../../support/shadow.js';
import { VENUE } from '../../support/venue.js';

export const DAY = 86_400;

const TERMS = {
  FDAX: { underlying: 'DAX', group: 'index' },
  ODAX: { underlying: 'DAX' },
  FSMI: { group: 'index' },
};
const products = VENUE.products.filter(({ id }) => ['FDAX', 'ODAX', 'FSMI', 'FGBL'].includes(id));
const venue = venueDefinition.parse({
  ...VENUE,
  products: products.map((product) => ({ ...product, ...TERMS[product.id] })),
  instruments: VENUE.instruments
    .filter(({ product, strategy }) => !strategy && products.some(({ id }) => id === product))
    .concat({ id: 'ODAX-P', product: 'ODAX', expiry: '2026-12-18', right: 'put', strike: '12500' }),
});

export function trade(day, seconds, buyer, seller, quantity, price, { instrument = 'FDAX-A', ...both } = {}) {
  return {
    type: 'reportTrade',
    at: at(day * DAY + seconds),
    tradeId: `${instrument}/${day}/${seconds}`,
    instrument,
    price: String(price),
    quantity,
    buy: { member: buyer, ...both },
    sell: { member: seller, ...both },
  };
}

/** Runs the commands in order of time, and lets the last day end. With `recovers`, recovery is checked on the way. */
export function play(commands, { recovers = false } = {}) {
  const events = [];
  const rules = [matchingRules, recovers ? shadowed(surveillanceRules) : surveillanceRules];
  const exchange = new InMemoryExchange(rules, (event) => events.push(event));
  const sorted = commands
    .flat(Infinity)
    .sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at));
  exchange.execute({ type: 'defineVenue', ...venue, at: at(0) });
  for (const { at: time, ...command } of sorted) {
    const { value, problem } = checkCommand(command);
    const answer = problem ?? exchange.execute({ ...value, at: time });
    if (problem || answer instanceof Refusal) throw new Error(JSON.stringify(answer));
  }
  exchange.advance(addSeconds(sorted.at(-1).at, DAY));
  if (recovers) for (const event of events) eventSchema(event.type).parse(event);
  return events;
}

export const alertsBy = (detector, events) =>
  events.filter((event) => event.type === 'AlertRaised' && event.detector === detector);
