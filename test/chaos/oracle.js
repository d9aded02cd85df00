import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ledgerRules } from '#domain/ledger';
import { matchingRules } from '#domain/matching';
import { pricingRules } from '#domain/pricing';
import { surveillanceRules } from '#domain/surveillance';
import { venueDefinition } from '#lib/contracts';
import { Journal } from '#lib/event-log';
import { InMemoryExchange } from '#lib/kernel';
import { eventually } from '../support/deployment.js';
import { readTopic } from '../support/topics.js';
import { SHARD_OF } from './cluster.js';
import { FOREIGN } from './faults.js';
import { OBSERVED } from './observed-feed.js';

const COMPARED = [
  'TradeExecuted',
  'CrossingChecked',
  'AlertRaised',
  'TradeAssessed',
  'FeeBooked',
  'ClearingContractBooked',
];
const CONFIRMATIONS = { ConfirmationIssued: -1, MistradeConfirmed: 1 };
const STALLED_MILLIS = 120_000;
const VIOLATIONS_SHOWN = 10;

/**
 * What must be the same in every run. The ledger numbers fees from two topics in whichever order they arrive. A roll-up
 * takes all products' findings in that way, so they are compared one by one, whichever of its alerts they opened or joined.
 */
function essenceOf({ sequence: _sequence, ...event }) {
  if (event.isRollUp) return [event.subject, event.at, event.summary, event.evidence];
  if (!COMPARED.includes(event.type)) return undefined;
  return event.alertId?.startsWith('VENUE-') && event.type === 'CrossingChecked'
    ? { ...event, alertId: 'a roll-up' }
    : event;
}

/** Counts things up and down; whatever does not end at zero is a violation. */
class Tally {
  #counts = new Map();

  add(key, label, count) {
    const total = (this.#counts.get(key)?.total ?? 0) + count;
    if (total === 0) this.#counts.delete(key);
    else this.#counts.set(key, { label, total });
  }

  addEvent(event, count) {
    const essence = essenceOf(event);
    const label = `${event.type} ${event.eventId} (${event.sequence})`;
    if (essence) this.add(hash('sha1', JSON.stringify(essence)), label, count);
  }

  violations(tooMany, tooFew) {
    const all = [...this.#counts.values()].map(
      ({ label, total }) => `${label} ${total > 0 ? tooMany : tooFew}`,
    );
    return all.length > VIOLATIONS_SHOWN
      ? [...all.slice(0, VIOLATIONS_SHOWN), `and ${all.length - VIOLATIONS_SHOWN} more such`]
      : all;
  }
}

export async function violationsIn(cluster, workload) {
  const { deployment, broker } = cluster;
  const violations = await settle(cluster);
  const future = new Map();
  const [commands, events, published, confirmations] = [new Tally(), new Tally(), new Tally(), new Tally()];
  const compared = Object.fromEntries(COMPARED.map((type) => [type, 0]));
  const replay = new Replay(cluster.venue, (event) => events.addEvent(event, -1));
  for (const fact of workload.acknowledged) commands.add(fact, fact, -1);

  for (const service of ['mistrades', 'matching', 'surveillance', 'pricing', 'ledger']) {
    const journal = new Journal(service);
    for await (const chunk of journal.chunks({ query: (text, values) => deployment.sql(text, values) })) {
      // Deadlines go on passing while this reads, so the future starts anew with each chunk.
      const readAt = new Date(Date.now() + 1000).toISOString();
      for (const event of journal.eventsIn(chunk)) {
        const fact = factOf(event);
        if (fact) commands.add(fact, fact, 1);
        if (event.at > readAt)
          future.set(service, `${service} has stamped ${event.type} at ${event.at}, and it is ${readAt}`);
        if (event.type in CONFIRMATIONS) {
          const label = `the confirmation of ${event.caseId} for ${event.member}`;
          confirmations.add(label, label, CONFIRMATIONS[event.type]);
        }
        if (event.type in compared) compared[event.type]++;
        events.addEvent(event, 1);
        if (broker && (service === 'ledger' || event.type === 'TradeExecuted')) published.addEvent(event, -1);
        if (service === 'mistrades' || service === 'matching') replay.follow(event, service);
      }
    }
  }
  for (const topic of broker ? ['trades', 'clearing'] : []) {
    for (const event of withoutRepeats(await readTopic(broker.address, deployment.topic(topic))))
      published.addEvent(event, 1);
  }
  const verified = await deployment.run('verify');
  const [{ setAside }] = await deployment.sql(
    'SELECT count(DISTINCT value)::int AS "setAside" FROM transport.dead_letters',
  );
  if (setAside !== cluster.foreignMessages)
    violations.push(`${setAside} messages were set aside, and ${cluster.foreignMessages} were foreign`);
  violations.push(
    ...future.values(),
    ...commands.violations(
      'is journalled more often than it was acknowledged',
      'was acknowledged and is not journalled',
    ),
    ...events.violations('is journalled and not in the replay', 'is in the replay and not journalled'),
    ...confirmations.violations('was reported more often than it was issued', 'was issued and not reported'),
    ...published.violations('is on Kafka and not journalled', 'did not reach Kafka in order'),
    ...[...replay.adjustments.keys()].map((tradeId) => `${tradeId} was annulled and has no counter-trade`),
    ...(verified.status === 0 ? [] : [`verify: ${verified.stdout}${verified.stderr}`]),
  );
  return { violations, compared };
}

/** Waits until nothing is under way any more, for as long as the lag keeps changing. */
async function settle({ deployment, frontDoor, broker }) {
  for (let last = { lag: NaN, since: Date.now() }, calm = 0; calm < 3; await sleep(1000)) {
    const health = await eventually(async () => (await frontDoor.as().get('/health/ready')).body);
    const unpublished = await deployment.sql(
      `SELECT sum(head.position - coalesce(cursor.position, 0))::int AS lag
       FROM (SELECT 'matching', position FROM matching.journal_head UNION ALL SELECT 'ledger', position FROM ledger.journal_head) AS head (journal)
       LEFT JOIN transport.cursors AS cursor ON cursor.journal = head.journal AND follower LIKE 'relay/%'`,
    );
    const lag = health.lag.reduce((total, { events }) => total + events, broker ? unpublished[0].lag : 0);
    // Foreign messages, and events that had to be read from a journal, rightly raise an alarm.
    const isHealthy = health.checks.every(
      ({ name, status }) => status === 'ok' || /dead letters|sequences/.test(name),
    );
    calm = lag === 0 && isHealthy ? calm + 1 : 0;
    if (lag !== last.lag) last = { lag, since: Date.now() };
    if (Date.now() - last.since > STALLED_MILLIS)
      return [`the services did not settle: ${JSON.stringify(health)}`];
  }
  return [];
}

/** As any consumer reads a topic: only the next sequence number of a product counts. */
function* withoutRepeats(messages) {
  const last = new Map();
  for (const { value } of messages) {
    const event = JSON.parse(value);
    if (event.eventId.startsWith(FOREIGN)) continue;
    const sequence = event.tradeSequence ?? event.sequence;
    if (sequence !== (last.get(event.product) ?? 0) + 1) continue;
    last.set(event.product, sequence);
    yield event;
  }
}

/** The command that an event records. */
function commandOf(event) {
  const { type, at, member, orderId, trader, instrument, quantity, price, requestId } = event;
  if (type === 'OrderAccepted') {
    const { account, openClose, side, restriction } = event;
    const terms = { account, openClose, instrument, side, quantity, price, restriction };
    return { type: 'placeOrder', at, member, orderId, trader, ...terms };
  }
  if (type === 'OrderModified') return { type: 'modifyOrder', at, member, orderId, price };
  if (type === 'OrderCancelled' && event.reason === 'member')
    return { type: 'cancelOrder', at, member, orderId };
  return type === 'CrossRequested'
    ? { type: 'requestCross', at, member, requestId, trader, instrument, quantity }
    : undefined;
}

function factOf(event) {
  if (event.type === 'MistradeCaseOpened') return `applied ${event.caseId}`;
  if (event.type === 'MistradeDecided') return `decided ${event.caseId}`;
  if (event.type === 'TradeExecuted' && event.observed) return `${event.kind} ${event.buy.orderId}`;
  const command = commandOf(event);
  return command && `${command.type} ${command.member} ${command.orderId ?? command.requestId}`;
}

/** Runs the journalled inputs, in the journal's order, through one in-memory exchange for each shard. */
class Replay {
  /** Ordered and not entered yet, by the trade's id. */
  adjustments = new Map();
  #decisions = [];
  #exchanges = new Map();

  constructor(venue, onEvent) {
    Object.assign(this, { venue: venueDefinition.parse(venue), onEvent });
  }

  follow(event, service) {
    if (event.type === 'AdjustmentOrdered') this.adjustments.set(event.trade.tradeId, event);
    if (event.type === 'MistradeDecided') this.#decisions.push(event);
    if (service !== 'matching') return;
    const exchange = this.#exchangeOf(event);
    exchange.advance(event.at);
    // What the mirror made of the facts is counted against them. Here it is the input of the other services.
    if (event.product === OBSERVED.product && ['OrderAccepted', 'TradeExecuted'].includes(event.type)) {
      this.onEvent(event);
      exchange.deliver(event);
      return;
    }
    const command = commandOf(event);
    if (command) exchange.execute(command);
    if (event.type === 'MistradeConfirmed') exchange.deliver({ ...event, type: 'ConfirmationIssued' });
    const ordered = event.kind === 'reversal' && this.adjustments.get(event.originalTradeId);
    if (ordered) exchange.deliver({ ...ordered, at: event.at });
    if (ordered) this.adjustments.delete(event.originalTradeId);
  }

  #exchangeOf({ product, at }) {
    const shard = SHARD_OF[product];
    if (this.#exchanges.has(shard)) return this.#exchanges.get(shard);
    const exchange = new InMemoryExchange(
      [matchingRules, surveillanceRules, pricingRules, ledgerRules],
      this.onEvent,
    );
    const products = this.venue.products.filter(({ id }) => SHARD_OF[id] === shard);
    const instruments = this.venue.instruments.filter((instrument) => SHARD_OF[instrument.product] === shard);
    exchange.execute({ type: 'defineVenue', at, ...this.venue, products, instruments });
    for (const decision of this.#decisions)
      if (SHARD_OF[decision.product] === shard) exchange.deliver(decision);
    this.#exchanges.set(shard, exchange);
    return exchange;
  }
}
