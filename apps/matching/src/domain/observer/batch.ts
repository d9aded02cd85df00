import type { CommandOf, OrderFact } from '#lib/contracts';
import type { RegisteredTrade } from '../mirror/trade-register.js';

/** A fact, with what the service has found out about it before it is decided. */
export type ToldFact = OrderFact & {
  fingerprint?: string;
  /** An earlier batch has brought it. */
  isRepeat?: boolean;
  /** The recorded trade that an upload's row is about. A `trade` with it is only retold. */
  recordedAs?: string;
  /** With `recordedAs`: this upload has corrected it. */
  isChanged?: true;
};

/** The stored trades that a batch can meet. Reads come first, so that deciding needs no I/O. */
export interface LookedUp {
  trades: RegisteredTrade[];
  /** The ids that no trade has. */
  free: string[];
  /** Those that may belong to trades of other days. */
  taken?: string[];
  /** The products whose tables have stopped, so that a look-up may miss their latest trades. */
  stopped?: string[];
  /** The observer's count of changes before the look-up. */
  changes: number;
}

export type Batch = Omit<CommandOf<'observe'>, 'facts'> & { facts: ToldFact[]; lookedUp?: LookedUp };
