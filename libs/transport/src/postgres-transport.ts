import { PUBLISHER, type Topic } from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import { deliveriesIn } from './deliveries.js';
import { JournalFollower, type JournalFollowing } from './journal-follower.js';
import { allOf, NOTHING_TO_RUN, type Running, type Subscription, type Transport } from './transport.js';

/** With no broker, a topic is its publisher's journal, read directly. */
export class PostgresTransport implements Transport {
  readonly name = 'postgres';

  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  publish(): Running {
    return NOTHING_TO_RUN;
  }

  receive(): Running {
    return NOTHING_TO_RUN;
  }

  subscribe(subscription: Subscription): Running {
    const topics = Object.keys(subscription.follows) as Topic[];
    return allOf(
      topics.map((topic) =>
        new JournalFollower(this.following(subscription, topic), this.database, this.log).start(),
      ),
    );
  }

  private following(subscription: Subscription, topic: Topic): JournalFollowing {
    return {
      name: `${subscription.group}/${topic}`,
      journal: PUBLISHER[topic],
      startsAt: subscription.catchUp ? 'end' : 'start',
      isActive: () => subscription.isActive?.() ?? true,
      onStart: subscription.catchUp,
      handle: async (chunks) => {
        const deliveries = deliveriesIn(subscription.follows, topic, chunks);
        if (deliveries.length > 0) await subscription.handle(deliveries);
      },
    };
  }
}
