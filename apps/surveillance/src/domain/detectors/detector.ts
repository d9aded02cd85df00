import { z } from 'zod';
import type {
  AlertRule,
  Edition,
  EventOf,
  Evidence,
  Factor,
  MissingData,
  ParameterValues,
  Product,
  TradeEvidence,
} from '#lib/contracts';
import type { Rules } from '#lib/rulebook';
import type { Instant } from '#lib/values';
import type { Crossing } from '../crossing/crossing.js';
import type { Verdict } from '../crossing/verdict.js';
import type { Activity } from '../memory/activity.js';
import type { Memory } from '../memory/memory.js';
import type { RecentTrades } from '../memory/recent-trades.js';

export interface Finding {
  rule: AlertRule;
  /** A detector's findings on one subject, product and day become one alert. */
  subject: string[];
  members: string[];
  summary: string;
  /** Worth 100 points together. */
  factors: Factor[];
  edition?: Edition;
  clause: string;
  /** Only what no earlier finding on the subject has shown. */
  evidence: Partial<Evidence>;
}

export interface Surroundings<Parameters> {
  /** Everything a detector remembers is in windows from here. */
  memory: Memory;
  /** Already counts the trade at hand. */
  activity: Activity;
  /** Does not hold the trade at hand yet. */
  recent: RecentTrades;
  parameters: () => Parameters;
  termsAt: (at: Instant) => { product: Product; rules: Rules };
  /** Gives the id of the alert that the finding went into; nothing while the detector's memory is being made again. */
  report: (finding: Finding) => string | undefined;
}

type Watched =
  | 'OrderAccepted'
  | 'OrderModified'
  | 'OrderCancelled'
  | 'OrderRefused'
  | 'CrossRequested'
  | 'CrossRequestExpired'
  | 'TradingEnded';
export type WatchedEvents = { [Type in Watched]: EventOf<Type> };
export type Listeners = { [Type in Watched]?: (event: WatchedEvents[Type]) => void };

/** Listens to market events by their type, and to regular trades with what the crossing rule made of them. */
export interface Watcher extends Listeners {
  trade?(trade: TradeEvidence, crossing: Crossing, verdict: Verdict | undefined): void;
}

export type CommonParameters = ParameterValues & {
  mediumFromScore: number;
  highFromScore: number;
  enabled?: boolean;
  /** How far back the detector reads the recent trades. */
  windowSeconds?: number;
};

export interface Detector<Parameters extends CommonParameters = CommonParameters> {
  name: string;
  description: string;
  /** Every parameter has a default. */
  parameters: z.ZodType<Parameters>;
  /** A trade that lacks one of these is not shown to the detector, and the coverage report says so. */
  needs: MissingData[];
  watch(surroundings: Surroundings<Parameters>): Watcher;
}

export const detector = <Parameters extends CommonParameters>(definition: Detector<Parameters>): Detector =>
  definition;

export const severityParameters = {
  mediumFromScore: z.int().min(0).max(101).default(45).describe('The lowest score of a medium alert.'),
  highFromScore: z.int().min(0).max(101).default(70).describe('The lowest score of a high alert.'),
};

export const commonParameters = { enabled: z.boolean().default(true), ...severityParameters };

export const marketAbuseClause = (practice: string): string =>
  `Regulation (EU) 2016/522, Annex II, Section 1: ${practice}`;
