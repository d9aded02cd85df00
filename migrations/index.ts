import { Foundation1797750000000 } from './1797750000000-foundation.js';
import { Ledger1797750000001 } from './1797750000001-ledger.js';
import { Matching1797750000002 } from './1797750000002-matching.js';
import { Surveillance1797750000020 } from './1797750000020-surveillance.js';
import { Pricing1797750000030 } from './1797750000030-pricing.js';
import { Mistrades1797750000031 } from './1797750000031-mistrades.js';
import { Imports1797750000060 } from './1797750000060-imports.js';
import { MistradeDesk1797750000110 } from './1797750000110-mistrade-desk.js';
import { MadeUpPrices1797750000130 } from './1797750000130-made-up-prices.js';
import { Halts1797750000131 } from './1797750000131-halts.js';
import { JournalFirst1797750000100 } from './1797750000100-journal-first.js';
import { RealProducts1797750000200 } from './1797750000200-real-products.js';
import { OrderCodes1797750000240 } from './1797750000240-order-codes.js';
import { Feeds1797750000250 } from './1797750000250-feeds.js';
import { AlertQueue1797750000220 } from './1797750000220-alert-queue.js';
import { Records1797750000241 } from './1797750000241-records.js';
import { SealedDays1797750000280 } from './1797750000280-sealed-days.js';
import { SecondStage1797750000221 } from './1797750000221-second-stage.js';
import { ObservedMarkets1797750000201 } from './1797750000201-observed-markets.js';
import { DayCloses1797750000281 } from './1797750000281-day-closes.js';

/** TypeORM runs these in the order of the number in their name. A released migration is never edited. */
export const MIGRATIONS = [
  Foundation1797750000000,
  Ledger1797750000001,
  Matching1797750000002,
  Surveillance1797750000020,
  Pricing1797750000030,
  Mistrades1797750000031,
  Imports1797750000060,
  JournalFirst1797750000100,
  MistradeDesk1797750000110,
  MadeUpPrices1797750000130,
  Halts1797750000131,
  RealProducts1797750000200,
  ObservedMarkets1797750000201,
  AlertQueue1797750000220,
  SecondStage1797750000221,
  OrderCodes1797750000240,
  Records1797750000241,
  Feeds1797750000250,
  SealedDays1797750000280,
  DayCloses1797750000281,
];
