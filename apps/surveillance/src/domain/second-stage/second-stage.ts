import { type DaySummary, daySummary, type Draft, type EventOf, productBehind } from '#lib/contracts';
import type { DraftFrom, StateOf } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';
import type { VenueAlerts } from '../alerts/venue-alerts.js';
import type { DetectorSettings } from '../detector-settings.js';
import { VENUE_WIDE } from '../venue-wide.js';
import { AlertedSubjects } from './alerted-subjects.js';
import { keyOfParty } from './holders.js';
import { baselinesOf, ProductHistory } from './product-history.js';
import { type Part, RelatedProducts } from './related-products.js';
import { beforeAnnouncement } from './rules/before-announcement.js';
import { RULES_ACROSS_DAYS } from './rules/index.js';
import { relatedSpoofing } from './rules/related-spoofing.js';
import { repeatedConduct } from './rules/repeated-conduct.js';
import type { History, Rule } from './rules/rule.js';
import type { Summary } from './summaries/summariser.js';

type Told = Summary | Draft<EventOf<'AnnouncementNoted'>>;

/** Without the envelope, which a draft lacks and a journalled event has. */
const summaryIn = (event: DaySummary): DaySummary =>
  Object.fromEntries(Object.entries(event).filter(([field]) => field in daySummary.shape)) as DaySummary;

/**
 * Looks across days and products, as one stream's machine sees them. Its state is made of journalled summaries alone,
 * and its rules are functions of that state, so whichever stream completes a picture draws the same conclusion.
 */
export class SecondStage {
  private readonly product: string;
  private readonly history: ProductHistory;
  private readonly related: RelatedProducts;
  private readonly alerted: AlertedSubjects;

  constructor(
    private readonly stream: string,
    stateOf: StateOf,
    private readonly settings: DetectorSettings,
    private readonly alerts: VenueAlerts,
    /** Evolves the event, and adds it to those of the input at hand. */
    private readonly record: (event: DraftFrom<'surveillance'>) => void,
  ) {
    this.product = productBehind(stream);
    this.history = new ProductHistory(stateOf(this.product));
    this.related = new RelatedProducts(stateOf(VENUE_WIDE));
    this.alerted = new AlertedSubjects(stateOf(VENUE_WIDE));
  }

  evolve(event: Told): void {
    if (event.type === 'IntervalSummarised') this.related.evolve(event);
    else if (event.type === 'AnnouncementNoted') this.history.addAnnouncement(event);
    else {
      const { provisional, retells } = event;
      this.history.addDay({ stream: this.stream, provisional, retells, summary: summaryIn(event) });
      this.alerted.evolve(event);
    }
  }

  /** Comes after the summary has been evolved. */
  consider(summary: Summary): void {
    const { at, tradingDay } = summary;
    if (summary.type === 'IntervalSummarised') {
      if (summary.endsDay) this.compareRelated(at, summary.underlying, tradingDay);
      return;
    }
    const history = this.historyAround(tradingDay);
    const days = history.days.filter((day) => day.tradingDay <= tradingDay);
    const usual = baselinesOf(days);
    const baselines = summary.parties.flatMap((party) => usual.get(keyOfParty(party)) ?? []);
    this.record({ type: 'BaselinesSet', at, product: this.stream, tradingDay, days: days.length, baselines });
    for (const rule of RULES_ACROSS_DAYS) this.apply(at, rule, history);
    for (const alert of summary.alerts) this.apply(at, repeatedConduct, this.alerted.like(alert));
  }

  /** For one that is told after its day has closed. */
  considerAnnouncement(at: Instant, day: Day): void {
    this.apply(at, beforeAnnouncement, this.historyAround(day));
  }

  private historyAround(day: Day): History {
    return {
      product: this.product,
      day,
      days: this.history.around(day),
      announcements: this.history.announcements,
    };
  }

  /** Each two streams are compared when the later of them ends the day. */
  private compareRelated(at: Instant, underlying: string, day: Day): void {
    const parts = this.related.partsOf(underlying, day);
    const own = parts.find(({ stream }) => stream === this.stream);
    const compare = (showing: Part, trading: Part): void =>
      this.apply(at, relatedSpoofing, {
        day,
        showing,
        shows: this.related.showsOf(showing, day),
        trading,
        secondsWithFills: (member, isLong) => this.related.secondsWithFills(trading, day, member, isLong),
      });
    for (const other of parts) {
      if (!own || !other.isEnded || productBehind(other.stream) === this.product) continue;
      compare(own, other);
      compare(other, own);
    }
  }

  private apply<Input>(at: Instant, rule: Rule<Input>, input: Input): void {
    const setting = this.settings.of(rule);
    if (setting.parameters.enabled === false) return;
    for (const { tradingDay, products, ...finding } of rule.conclude(input, setting.parameters)) {
      const event = this.alerts.conclude({ at, tradingDay, detector: rule.name, setting, finding }, products);
      if (event) this.record(event);
    }
  }
}
