import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import {
  DEFAULT_SHARD,
  type FactsTaken,
  id,
  LARGEST_BATCH,
  type ShardQuestion,
  type VenueDefinition,
} from '#lib/contracts';
import { Problem } from '#lib/service-kit';
import { call, forward } from './forward.js';
import { locate } from './locate.js';
import { unavailable, type Upstream, type Upstreams } from './upstreams.js';

/** The fields that say where a command belongs. Nothing has been checked yet: that is the shard's job. */
type Addressed =
  Partial<Record<'instrument' | 'product' | 'orderId' | 'quoteId', unknown>> | null | undefined;
type Route = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

const asId = (value: unknown): string[] => (id.safeParse(value).success ? [value as string] : []);

/** Sends what needs a live book to the writer of its product. Any matching process can answer the other routes. */
export class ShardRouter {
  /** An instrument never changes its product, nor a product its shard. */
  private readonly instruments = new Map<unknown, string>();

  constructor(private readonly upstreams: Upstreams) {}

  addRoutesTo(server: FastifyInstance): void {
    const byBody = this.whenSharded((request, reply) =>
      this.toOwner(request.body as Addressed, request, reply),
    );
    const byPath = this.whenSharded((request, reply) =>
      this.toOwner(request.params as Addressed, request, reply),
    );
    for (const path of ['orders', 'quotes', 'cross-requests', 'trades']) server.post(`/v1/${path}`, byBody);
    server.route({ method: ['PATCH', 'DELETE'], url: '/v1/orders/:orderId', handler: byPath });
    for (const path of ['phase', 'fast-market']) server.put(`/v1/products/:product/${path}`, byPath);
    for (const halted of ['products/:product', 'instruments/:instrument'])
      for (const step of ['halt', 'resume']) server.post(`/v1/${halted}/${step}`, byPath);
    server.get('/v1/products/:product/terms', byPath);
    server.get('/v1/instruments/:instrument/depth', byPath);
    server.post(
      '/v1/orders/batch',
      this.whenSharded((request, reply) => this.batch(request, reply)),
    );
    server.post(
      '/v1/order-feed',
      this.whenSharded((request, reply) => this.facts(request, reply)),
    );
    server.put(
      '/v1/sources/:source/days/:tradingDay',
      this.whenSharded(async (request) => {
        const told = this.everyWriter().map((writer) =>
          call(writer, request, 'PUT', request.url, request.body as object),
        );
        return (await Promise.all(told))[0];
      }),
    );
    server.get(
      '/v1/venue',
      this.whenSharded((request) => this.wholeVenue(request)),
    );
    server.patch(
      '/v1/venue',
      this.whenSharded((request) => this.defineVenue(request)),
    );
  }

  private whenSharded(route: Route): Route {
    return (request, reply) => {
      const [only, ...others] = this.upstreams.shards;
      const isSingle = only !== undefined && others.length === 0 && this.upstreams.areAllKnown;
      return isSingle ? forward(this.writerOf(only), request, reply) : route(request, reply);
    };
  }

  private async toOwner(
    command: Addressed,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const [shard] = await this.shardsOf([command], request);
    return forward(this.writerOf(shard), request, reply);
  }

  /** Each shard gets its commands in their order. One that is down refuses only its own, as safe to send again. */
  private async batch(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const commands = (request.body as { commands?: Addressed[] } | null | undefined)?.commands;
    const isBatch = Array.isArray(commands) && commands.length <= LARGEST_BATCH;
    const shards = isBatch ? await this.shardsOf(commands, request) : [];
    if (!isBatch || new Set(shards).size <= 1) return forward(this.writerOf(shards[0]), request, reply);

    const answers: unknown[] = [];
    const sendPart = async (shard: string | undefined): Promise<void> => {
      const places = [...shards.keys()].filter((place) => shards[place] === shard);
      try {
        const part = { commands: places.map((place) => commands[place]) };
        const answered = await call<{ answers: unknown[] }>(
          this.writerOf(shard),
          request,
          'POST',
          request.url,
          part,
        );
        places.forEach((place, index) => (answers[place] = answered.answers[index]));
      } catch (error) {
        if (!(error instanceof Problem) || error.retryAfterSeconds === undefined) throw error;
        for (const place of places)
          answers[place] = { refused: { status: error.status, code: error.code, detail: error.message } };
      }
    };
    await Promise.all([...new Set(shards)].map(sendPart));
    return { answers };
  }

  /** Every shard gets its part, if only as a heartbeat. If one fails, all of it is safe to send again. */
  private async facts(request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const body = request.body as { facts?: Addressed[] } | null | undefined;
    const facts = body?.facts;
    if (!Array.isArray(facts) || facts.length > LARGEST_BATCH)
      return forward(this.writerOf(undefined), request, reply);
    const writers = this.everyWriter();
    const addresses = facts.map((fact) => ({ instrument: fact?.instrument, product: fact?.product }));
    const owners = (await this.shardsOf(addresses, request)).map((shard) =>
      shard === undefined ? writers[0] : this.writerOf(shard),
    );
    const whole: FactsTaken = { taken: 0, repeats: 0, refused: [], oddities: {} };
    for (const writer of writers) {
      const places = [...owners.keys()].filter((place) => owners[place] === writer);
      const part = { ...body, facts: places.map((place) => facts[place]) };
      const { taken, repeats, refused, oddities } = await call<FactsTaken>(
        writer,
        request,
        'POST',
        request.url,
        part,
      );
      whole.taken += taken;
      whole.repeats += repeats;
      whole.refused.push(...refused.map((one) => ({ ...one, index: places[one.index] ?? one.index })));
      for (const [kind, count] of Object.entries(oddities))
        whole.oddities[kind] = (whole.oddities[kind] ?? 0) + count;
    }
    return whole;
  }

  private async shardsOf(commands: Addressed[], request: FastifyRequest): Promise<(string | undefined)[]> {
    const named = (field: 'instrument' | 'product' | 'orderId', among = commands): string[] => [
      ...new Set(among.flatMap((command) => asId(command?.[field]))),
    ];
    const question: ShardQuestion = {
      instruments: named('instrument').filter((instrument) => !this.instruments.has(instrument)),
      products: named('product'),
      orderIds: named(
        'orderId',
        commands.filter((command) => command?.instrument === undefined),
      ),
    };
    const found = await locate(this.upstreams, question, request);
    for (const { id: instrument, shard } of found.instruments) this.instruments.set(instrument, shard);

    const orders = new Map<unknown, string>(found.orders.map(({ id: orderId, shard }) => [orderId, shard]));
    return commands.map((command) => {
      const shard = this.instruments.get(command?.instrument);
      const orderId = command?.orderId ?? command?.quoteId;
      // A later command of the same batch may change this order.
      if (shard !== undefined && orderId !== undefined && !orders.has(orderId)) orders.set(orderId, shard);
      return (
        shard ??
        orders.get(orderId) ??
        found.products.find(({ id: product }) => product === command?.product)?.shard
      );
    });
  }

  /** What no shard knows can go to any of them, for the right refusal. */
  private writerOf(shard: string | undefined): Upstream {
    return shard === undefined
      ? this.upstreams.serving('POST', '/v1/orders')
      : this.upstreams.writerOf(shard);
  }

  private everyWriter(): Upstream[] {
    if (!this.upstreams.areAllKnown || this.upstreams.shards.length === 0)
      throw unavailable('A process that may be a matching shard');
    return this.upstreams.shards.map((shard) => this.writerOf(shard));
  }

  private async wholeVenue(request: FastifyRequest): Promise<VenueDefinition> {
    const parts = await Promise.all(
      this.everyWriter().map((writer) => call<VenueDefinition>(writer, request, 'GET', request.url)),
    );
    return parts.reduce((whole, part) => ({
      ...whole,
      products: [...whole.products, ...part.products],
      instruments: [...whole.instruments, ...part.instruments],
    }));
  }

  /** Each shard takes its own part. If one refuses, those before it keep theirs; sending it again is harmless. */
  private async defineVenue(request: FastifyRequest): Promise<object> {
    const change = (request.body ?? {}) as { products?: ({ shard?: unknown } | null)[] };
    const writers = this.everyWriter();
    const named = (Array.isArray(change.products) ? change.products : []).flatMap((product) =>
      asId(product?.shard ?? DEFAULT_SHARD),
    );
    const unknown = named.find((shard) => !this.upstreams.shards.includes(shard));
    if (unknown) throw new Problem(422, 'unknown-shard', `No process runs the shard "${unknown}".`);
    const answers: { changed: boolean }[] = [];
    for (const writer of writers) answers.push(await call(writer, request, 'PATCH', request.url, change));
    return { ...answers.at(-1), changed: answers.some(({ changed }) => changed) };
  }
}
