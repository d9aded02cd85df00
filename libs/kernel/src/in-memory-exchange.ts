import {
  type DomainEvent,
  JOURNAL_TOPIC,
  PUBLISHER,
  type RefusedCommand,
  type ServiceName,
  serviceOf,
} from '#lib/contracts';
import { earliest, type Instant, present } from '#lib/values';
import { MemoryShelves } from './shelves.js';
import {
  type AnyRules,
  type DraftFrom,
  isDue,
  type Machine,
  type ProductRules,
  type TimedCommand,
} from './machine.js';
import { numbered } from './numbering.js';
import { type Answer, decideOnce, fingerprinted, type Receipt } from './receipts.js';
import { recordOfRefusal, Refusal } from './refusal.js';
import { statesIn } from './state.js';

interface Service {
  rules: AnyRules;
  machine: Machine & { productOf?(command: TimedCommand): string | undefined };
  receipts: Map<string, Receipt>;
  sequences: Map<string, number>;
}

/** The services' rules wired together with no database or broker. After each call every service has caught up. */
export class InMemoryExchange {
  private readonly services: Service[];
  private readonly followers = new Map<string, Service[]>();
  private readonly refusalCounts = new Map<string, number>();

  constructor(
    allRules: readonly AnyRules[],
    private readonly onEvent: (event: DomainEvent) => void,
  ) {
    this.services = allRules.map((rules) => ({
      rules,
      machine: 'create' in rules ? rules.create() : new AllProducts(rules),
      receipts: new Map(),
      sequences: new Map(),
    }));
    for (const service of this.services) {
      for (const type of Object.values(service.rules.follows).flat()) {
        this.followers.set(type, [...(this.followers.get(type) ?? []), service]);
      }
    }
  }

  execute(command: TimedCommand): Answer {
    this.advance(command.at);
    const name = serviceOf(command);
    const service = present(
      this.services.find(({ rules }) => rules.name === name),
      `the service for ${command.type}`,
    );
    const { rules, machine, receipts } = service;
    const { answer, events, refusals } = decideOnce(
      command,
      fingerprinted(rules, command),
      receipts,
      machine,
    );
    this.publish(service, events);
    for (const refused of refusals ?? []) this.tellOf(refused);
    if (answer instanceof Refusal && name === PUBLISHER.refusals)
      this.tellOf(recordOfRefusal(rules, command, answer, machine.productOf?.(command)));
    return answer;
  }

  /** Lets deadlines pass one at a time, in their order across all services. */
  advance(now: Instant): void {
    while (this.services.some(({ machine }) => isDue(machine, now))) {
      const next = earliest(this.services.map(({ machine }) => machine.nextDeadline()));
      for (const service of this.services) {
        if (next !== undefined && isDue(service.machine, next))
          this.publish(service, service.machine.advance(next));
      }
    }
  }

  /** Hands over an event of a service that is not part of this exchange, such as a stored one. */
  deliver(event: DomainEvent): void {
    this.spread([event]);
  }

  /** Only followers hear of it: the caller has the refusal itself. */
  private tellOf(refused: RefusedCommand | undefined): void {
    const product = refused?.product;
    if (!refused || product === undefined) return;
    const sequence = (this.refusalCounts.get(product) ?? 0) + 1;
    this.refusalCounts.set(product, sequence);
    this.spread([numbered('refusals', { type: 'OrderRefused', ...refused, product }, sequence)]);
  }

  private publish(publisher: Service, drafts: DraftFrom<ServiceName>[]): void {
    this.spread(drafts.map((draft) => this.record(publisher, draft)));
  }

  private spread(queue: DomainEvent[]): void {
    // Reactions join the end of the queue while it is walked, so each stream reaches its followers in sequence.
    for (const event of queue) {
      for (const follower of this.followers.get(event.type) ?? []) {
        for (const draft of follower.machine.react(event)) {
          const reaction = this.record(follower, draft);
          if (this.followers.has(reaction.type)) queue.push(reaction);
        }
      }
    }
  }

  private record({ rules, sequences }: Service, draft: DraftFrom<ServiceName>): DomainEvent {
    const sequence = (sequences.get(draft.product) ?? 0) + 1;
    sequences.set(draft.product, sequence);
    const event = numbered(JOURNAL_TOPIC[rules.name], draft, sequence);
    this.onEvent(event);
    return event;
  }
}

class AllProducts implements Machine {
  private readonly shelves = new MemoryShelves();
  private readonly stateOf = statesIn(new Map());
  private readonly machines = new Map<string, Machine>();
  private readonly deadlines = new Map<string, Instant>();

  constructor(private readonly rules: ProductRules) {}

  decide(command: TimedCommand): ReturnType<Machine['decide']> {
    const product = this.rules.productOf(command, this.shelves);
    return product instanceof Refusal ? product : this.using(product, (machine) => machine.decide(command));
  }

  react(event: DomainEvent): DraftFrom<ServiceName>[] {
    return this.using(event.product, (machine) => machine.react(event));
  }

  nextDeadline(): Instant | undefined {
    return this.deadlines.size > 0 ? earliest(this.deadlines.values()) : undefined;
  }

  advance(now: Instant): DraftFrom<ServiceName>[] {
    const due = [...this.deadlines].filter(([, deadline]) => deadline <= now);
    return due.flatMap(([product]) => this.using(product, (machine) => machine.advance(now)));
  }

  private using<Result>(product: string, work: (machine: Machine) => Result): Result {
    let machine = this.machines.get(product);
    if (!machine)
      this.machines.set(
        product,
        (machine = this.rules.open(product, this.stateOf(product), this.shelves, this.stateOf)),
      );
    const result = work(machine);
    const deadline = machine.nextDeadline();
    if (deadline !== undefined) this.deadlines.set(product, deadline);
    else if (this.deadlines.size > 0) this.deadlines.delete(product);
    return result;
  }
}
