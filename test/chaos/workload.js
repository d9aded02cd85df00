import { setTimeout as sleep } from 'node:timers/promises';
import { decimal } from '#lib/values';
import { Seeded } from '../support/seeded.js';
import { OBSERVED, observedBatch } from './observed-feed.js';

const MEMBERS = ['AAA', 'BBB', 'NCM', 'LNC'];
const BATCH = 40;
const BATCHES_PER_MISTRADE = 10;

/** `wrong` is how many ticks are surely outside the product's mistrade range. */
const MARKETS = [
  { instrument: 'FDAX-A', mid: '12500', tick: '0.5', wrong: 400 },
  { instrument: 'FGBL-A', mid: '130', tick: '0.01', wrong: 120 },
  { instrument: 'FSMI-A', mid: '9000', tick: '1', wrong: 400 },
  { instrument: 'FEU3-A', mid: '97.5', tick: '0.005', wrong: 50 },
];

const priceOf = ({ mid, tick }, ticks) => decimal(tick).times(ticks).plus(mid).toString();
const isRetryable = ({ status, retryable }) => status >= 500 || retryable;

/** Members that trade, make mistakes and apply, and send everything again until they have an answer. */
export class Workload {
  counts = { commands: 0, refused: 0, requestsRepeated: 0 };
  /** What must be in the journals exactly once. */
  acknowledged = [];
  #allowed = 0;
  #begun = 0;

  constructor(cluster, seed, total) {
    Object.assign(this, { cluster, seed, total });
  }

  allow(share) {
    this.#allowed = share * this.total;
  }

  async reaches(share) {
    while (this.counts.commands < share * this.total) await sleep(5);
  }

  async run() {
    const { deployment, frontDoor } = this.cluster;
    const names = [...MEMBERS, 'supervisor', 'operator'];
    this.clients = Object.fromEntries(
      await Promise.all(names.map(async (name) => [name, frontDoor.as(await deployment.token(name))])),
    );
    await Promise.all([...MEMBERS.map((member) => this.#trade(member)), this.#observe()]);
  }

  async #observe() {
    const chance = new Seeded(`observed ${this.seed}`);
    for (let batch = 1; this.#begun < this.total; batch++) {
      while (this.#begun >= this.#allowed && this.#begun < this.total) await sleep(5);
      const { facts, expected } = observedBatch(chance, batch);
      this.#begun += facts.length;
      const { body } = await this.#post(
        'operator',
        '/v1/order-feed',
        { source: OBSERVED.source, facts },
        () => false,
      );
      if (body.refused?.length !== 0) throw new Error(`Facts were refused: ${JSON.stringify(body)}`);
      for (const label of expected) this.#note(label);
    }
  }

  async #trade(member) {
    const chance = new Seeded(`${member} ${this.seed}`);
    const open = [];
    for (let batch = 1; this.#begun < this.total; batch++) {
      while (this.#begun >= this.#allowed && this.#begun < this.total) await sleep(5);
      this.#begun += BATCH;
      // An order is changed at most once a batch, because only its latest change can be told from a repeat.
      const placed = [];
      const commands = Array.from({ length: BATCH }, (_, index) =>
        nextCommand(chance, `${batch}-${index}`, open, placed),
      );
      open.push(...placed);
      await this.#sendBatch(member, commands);
      if (batch % BATCHES_PER_MISTRADE === 0) await this.#mistrade(member, chance, `${member}-${batch}`);
    }
  }

  /** A sale far below the market, and the application that follows. */
  async #mistrade(member, chance, caseId) {
    const market = chance.pick(MARKETS);
    const price = priceOf(market, -market.wrong);
    const victim = chance.pick(MEMBERS.filter((other) => other !== member));
    await this.#sendBatch(victim, [order(`bid-${caseId}`, market, 'buy', 5, price)]);
    const [sale] = await this.#sendBatch(member, [
      { ...order(caseId, market, 'sell', 1_000_000, price), restriction: 'ioc' },
    ]);
    if (!sale.filled) return;
    const application = { caseId, orderId: caseId, trader: 'T', reason: 'Wrong price typed' };
    for (const [name, path, body, fact] of [
      [member, '/v1/mistrades', application, `applied ${caseId}`],
      ['supervisor', `/v1/mistrades/${caseId}/decision`, {}, `decided ${caseId}`],
    ]) {
      const { status } = await this.#post(name, path, body, () => false);
      this.#note(status < 300 && fact);
    }
  }

  async #sendBatch(member, commands) {
    const isIncomplete = ({ answers }) => answers.some(({ refused }) => refused && isRetryable(refused));
    const { status, body } = await this.#post(member, '/v1/orders/batch', { commands }, isIncomplete);
    if (status !== 200) throw new Error(`A batch was refused: ${JSON.stringify(body)}`);
    commands.forEach(({ type, orderId, requestId }, index) =>
      this.#note(!body.answers[index].refused && `${type} ${member} ${orderId ?? requestId}`),
    );
    return body.answers;
  }

  #note(fact) {
    this.counts.commands++;
    if (fact) this.acknowledged.push(fact);
    else this.counts.refused++;
  }

  /** The run's own time limit bounds this. */
  async #post(name, path, body, isIncomplete) {
    for (; ; await sleep(200)) {
      const answer = await this.clients[name].post(path, body).catch(() => undefined);
      if (answer && !(answer.status < 300 ? isIncomplete(answer.body) : isRetryable(answer.body)))
        return answer;
      this.counts.requestsRepeated++;
    }
  }
}

function order(orderId, { instrument }, side, quantity, price) {
  return {
    type: 'placeOrder',
    orderId,
    trader: 'T',
    account: 'client',
    openClose: 'open',
    instrument,
    side,
    quantity,
    price,
  };
}

function nextCommand(chance, id, open, placed) {
  const roll = chance.fraction();
  if (roll < 0.3 && open.length > 0) {
    const [{ orderId, market }] = open.splice(chance.between(0, open.length - 1), 1);
    return roll < 0.22
      ? { type: 'cancelOrder', orderId }
      : { type: 'modifyOrder', orderId, price: priceOf(market, chance.between(-3, 3)) };
  }
  const market = chance.pick(MARKETS);
  if (roll > 0.998)
    return { type: 'requestCross', requestId: id, trader: 'T', instrument: market.instrument, quantity: 4 };
  const side = chance.pick(['buy', 'sell']);
  const ticksAway = chance.between(-1, 6);
  placed.push({ orderId: id, market });
  return order(
    id,
    market,
    side,
    chance.between(1, 9),
    priceOf(market, side === 'buy' ? -ticksAway : ticksAway),
  );
}
