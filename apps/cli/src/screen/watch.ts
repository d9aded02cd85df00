import { pricingRules } from '#domain/pricing';
import { type Detector, DETECTORS, type Horizon, surveillanceRulesWith } from '#domain/surveillance';
import type { Announcement } from '#lib/contracts';
import type { AnyRules, TimedCommand } from '#lib/kernel';
import { LIMITS, quoted, readAnnouncements, type ReadOptions } from '#lib/trade-files';
import type { Instant } from '#lib/values';
import { bytesOf, explained } from '../input-file.js';
import type { ScreenVenue } from './screen-venue.js';
import { listed } from './wording.js';

/** The reader has made ids unique and nothing is retried, so a receipt for every trade would only fill memory. */
export const withoutReceipts = (rules: AnyRules): AnyRules => ({ ...rules, identify: () => undefined });

/** What a screening looks with, beside its venue: the detectors, and the user's announcements. */
export class Watch {
  private readonly untold: Set<Announcement>;

  constructor(
    readonly detectors: readonly Detector[],
    private readonly announcements: readonly Announcement[] = [],
  ) {
    this.untold = new Set(announcements);
  }

  /** A user's detector may join the findings of several products at any trade. */
  get hasOwnDetectors(): boolean {
    return this.detectors.some((detector) => !DETECTORS.includes(detector));
  }

  /** Screening opens no case and books nothing. `isOneDay`: all trades are of one trading day, and nobody reads the events. */
  followers(isOneDay = false): AnyRules[] {
    const horizon: Horizon = isOneDay && this.announcements.length === 0 ? 'one-day' : 'days';
    return [surveillanceRulesWith(this.detectors, horizon), pricingRules].map(withoutReceipts);
  }

  /** Those that name the product, or one of its instruments. */
  announcementsFor(product: string, at: Instant, { definition, assumed }: ScreenVenue): TimedCommand[] {
    const productOf = (name: string): string | undefined =>
      assumed.get(name)?.id ?? definition.instruments.find(({ id }) => id === name)?.product;
    const own = [...this.untold].filter(
      ({ product: name }) => name === product || productOf(name) === product,
    );
    for (const one of own) this.untold.delete(one);
    return own.map((one) => ({ type: 'noteAnnouncement', at, ...one, product, actor: 'screen' }));
  }

  get notes(): string[] {
    const names = new Set(Array.from(this.untold, ({ product }) => quoted(product)));
    return names.size > 0
      ? [`Announcements were not checked for ${listed([...names], 5)}: nothing of that name was traded.`]
      : [];
  }
}

export const announcementsIn = (path: string, options: ReadOptions): Promise<Announcement[]> =>
  readAnnouncements(bytesOf(path, LIMITS.venueBytes), options).catch((error: unknown) => {
    throw explained(path, error);
  });
