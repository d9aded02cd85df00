import { type CommandOf, type Draft, type EventOf, isSideStream, type Severity } from '#lib/contracts';
import { Refusal, type Venue } from '#lib/kernel';

const USUAL_SCORE: Record<Severity, number> = { low: 25, medium: 55, high: 85 };

/** The ids that detectors make, and the words that follow `/v1/alerts/` in other routes. */
const RESERVED = /-A\d+$|^VENUE-\d{8}-|^(counts|statistics|steps|\.\.?)$/;

/** What a person or an outside system reports, as an alert like any other. `venue` is the product's view of it. */
export function decideTip(
  tip: CommandOf<'raiseAlert'>,
  venue: Venue,
  isMember: (id: string) => boolean,
): Draft<EventOf<'AlertRaised'>> | Refusal {
  const { at, alertId, product, rule, severity, summary, instrument, actor, detector = 'tip' } = tip;
  if (RESERVED.test(alertId))
    return new Refusal(
      'reserved-id',
      `alertId: "${alertId}" has a form that Fairtape keeps for itself`,
      'invalid',
    );
  const unknown = (kind: string, id: string): Refusal =>
    new Refusal(`unknown-${kind}`, `There is no ${kind} "${id}".`, 'not-seen-yet');
  const terms = venue.product(product);
  if (!terms || isSideStream(product)) return unknown('product', product);
  if (instrument !== undefined && !venue.instruments.get(instrument))
    return unknown('instrument', instrument);
  const stranger = tip.members.find((member) => !isMember(member));
  if (stranger !== undefined) return unknown('member', stranger);

  const { score = USUAL_SCORE[severity] } = tip;
  const members = [...new Set(tip.members)];
  return {
    type: 'AlertRaised',
    at,
    product,
    alertId,
    rule,
    severity,
    score,
    summary,
    factors: [
      { name: 'assessment', points: score, outOf: 100, detail: `${actor} raised it as ${severity}.` },
    ],
    stake: tip.value === undefined ? undefined : { currency: terms.currency, value: tip.value },
    clause: tip.clause ?? 'Not stated',
    parameterVersion: 0,
    members,
    tradeIds: [...new Set(tip.tradeIds)],
    evidence: { trades: [], orders: [], requests: [] },
    detector,
    tradingDay: tip.tradingDay ?? venue.dayOf(at),
    subject: members,
    tip: { by: actor, instrument },
  };
}
