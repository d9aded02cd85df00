import { type Adjustment, type CommandOf, type Party, type Side, type Trade } from '#lib/contracts';
import { type Decision, keyOf, Refusal } from '#lib/kernel';
import { present } from '#lib/values';
import { applicantsSide } from '../judging/claim.js';
import type { Finding, MistradeCase } from '../records/cases.js';
import type { Desk, Drafts } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';

// Mistrade regulations 2.1.2: a spread's owner need not be left with one leg.

export interface Takeover {
  /** The spread's owner. */
  member: string;
  otherLeg: KnownTrade;
  adjustment: Extract<Adjustment, { remedy: 'takeover' }>;
}

const SIDES = ['buy', 'sell'] as const;

const isSpreadSide = (trade: Trade, side: Side): boolean =>
  (trade.synthetic ?? []).some(
    ({ instrument, kind }) => kind === 'calendar' && instrument === trade[side].strategy,
  );

const spreadKey = ({ matchId }: Trade, { member, orderId = '' }: Party): string =>
  keyOf(matchId, member, orderId);

/** The other legs that the applicant could be put into. A trade is taken over whole or not at all. */
export function possibleTakeovers(
  desk: Desk,
  mistradeCase: MistradeCase,
  findings: readonly Finding[],
): Takeover[] {
  const { applicant } = mistradeCase;
  if (!applicant) return [];
  const adjusted = new Set(
    findings.filter(({ remedy }) => remedy !== 'stands').map(({ tradeId }) => tradeId),
  );
  const annulled = desk.trades.withIds(
    findings.filter(({ remedy }) => remedy === 'annul').map(({ tradeId }) => tradeId),
  );
  const named = desk.trades.withIds(
    findings.filter(({ role }) => role === 'named').map(({ tradeId }) => tradeId),
  );

  const spreads = new Map<string, { annulledLeg: KnownTrade; unhedged: number }>();
  for (const annulledLeg of annulled) {
    const { trade } = annulledLeg;
    for (const side of SIDES.filter(
      (one) => isSpreadSide(trade, one) && trade[one].member !== applicant.member,
    )) {
      const key = spreadKey(trade, trade[side]);
      spreads.set(key, { annulledLeg, unhedged: trade.quantity + (spreads.get(key)?.unhedged ?? 0) });
    }
  }

  const takeovers: Takeover[] = [];
  const sameEntries = desk.trades.ofSameEntries([...spreads.values()].map(({ annulledLeg }) => annulledLeg));
  const isGone = ({ trade, adjustedIn }: KnownTrade): boolean =>
    adjustedIn !== undefined || adjusted.has(trade.tradeId);
  // Other legs that are gone already use up the annulled quantity first.
  for (const otherLeg of [...sameEntries.filter(isGone), ...sameEntries.filter((known) => !isGone(known))]) {
    const { trade } = otherLeg;
    for (const side of SIDES) {
      const spread = spreads.get(spreadKey(trade, trade[side]));
      if (!spread || spread.annulledLeg.trade.instrument === trade.instrument) continue;
      if (!isGone(otherLeg) && trade.quantity > spread.unhedged) continue;
      spread.unhedged -= trade.quantity;
      if (isGone(otherLeg)) continue;
      const own = [spread.annulledLeg, ...named].find((known) => applicantsSide(mistradeCase, known));
      const ownSide = present(own && applicantsSide(mistradeCase, own), "the applicant's side");
      const { [ownSide]: by, feePerContract } = present(own, "the applicant's trade").trade;
      const adjustment = { remedy: 'takeover', side, by, feePerContract: feePerContract[ownSide] } as const;
      takeovers.push({ member: trade[side].member, otherLeg, adjustment });
    }
  }
  return takeovers;
}

export function takeOver(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, member }: CommandOf<'requestTakeover'>,
): Decision<'mistrades'> | Refusal {
  const { decision } = mistradeCase;
  const theirs = possibleTakeovers(desk, mistradeCase, decision?.findings ?? []).filter(
    (one) => one.member === member,
  );
  // One trade can be the other leg of two spreads of the same member, and is still adjusted only once.
  const takeovers = [...new Map(theirs.map((one) => [one.otherLeg.trade.tradeId, one])).values()];
  if (!decision || takeovers.length === 0) {
    return new Refusal(
      'no-takeover',
      `Case "${caseId}" has left no spread of ${member} with a leg that the applicant could take over.`,
    );
  }
  if (at > decision.takeoverUntil) {
    return new Refusal(
      'takeover-lapsed',
      `A takeover had to be asked for by ${decision.takeoverUntil}.`,
      'conflict',
    );
  }

  const { product, venue } = desk;
  const findings = new Map(decision.findings.map((finding) => [finding.tradeId, finding]));
  const events: Drafts = [{ type: 'TakeoverRequested', at, product, caseId, member }];
  for (const { otherLeg, adjustment } of takeovers) {
    const { trade, assessment } = otherLeg;
    const citation = venue.rulesAt(trade.at, trade.product).cite('takeoverSeconds');
    desk.trades.rule({ ...otherLeg, adjustedIn: caseId });
    findings.set(trade.tradeId, {
      tradeId: trade.tradeId,
      role: 'other-leg',
      assessment,
      remedy: 'takeover',
      ...citation,
    });
    events.push({ type: 'AdjustmentOrdered', at, product, caseId, trade, adjustment, ...citation });
  }
  desk.cases.put(caseId, { ...mistradeCase, decision: { ...decision, findings: [...findings.values()] } });
  return { events, result: { caseId, tradeIds: takeovers.map(({ otherLeg }) => otherLeg.trade.tradeId) } };
}
