import type { Adjustment, Disposition, Party, Side, Trade } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { groupBy, present } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { type KnownTrade, standingQuantity } from '../records/trades.js';
import { applicantsSide } from './case-trade.js';

// Mistrade regulations 2.1.2: a spread's owner need not be left with one leg.

export interface Takeover {
  /** The spread's owner. */
  member: string;
  otherLeg: KnownTrade;
  quantity: number;
  adjustment: Extract<Adjustment, { remedy: 'takeover' }>;
}

/** One spread order's share in one synthetic match, of which the case has annulled a leg. */
interface BrokenSpread {
  member: string;
  annulledLeg: KnownTrade;
  /** The trades of both legs, each with the side that the spread had in it. */
  fills: { known: KnownTrade; side: Side }[];
}

const SIDES = ['buy', 'sell'] as const;

const spreadSides = (trade: Trade): Side[] =>
  SIDES.filter((side) =>
    trade.synthetic?.some(
      ({ instrument, kind }) => kind === 'calendar' && instrument === trade[side].strategy,
    ),
  );

const spreadKey = ({ matchId }: Trade, { member, orderId = '' }: Party): string =>
  keyOf(matchId, member, orderId);

const sum = (quantities: number[]): number => quantities.reduce((total, quantity) => total + quantity, 0);

/** The contracts of other legs that the applicant could be put into. Two owners may be offered the same ones. */
export function possibleTakeovers(
  desk: Desk,
  mistradeCase: MistradeCase,
  dispositions: readonly Disposition[],
): Takeover[] {
  const { applicant } = mistradeCase;
  if (!applicant) return [];
  const tradesWhere = (holds: (disposition: Disposition) => boolean): KnownTrade[] =>
    desk.trades.withIds(dispositions.filter(holds).map(({ tradeId }) => tradeId));
  const annulled = tradesWhere(({ remedy }) => remedy === 'annul');
  const named = tradesWhere(({ role }) => role === 'named');
  const byTrade = groupBy(dispositions, ({ tradeId }) => tradeId);
  const offered = new Map<string, number>();

  return brokenSpreads(desk, annulled, applicant.member).flatMap((spread) => {
    const { member, annulledLeg } = spread;
    const own = present(
      [annulledLeg, ...named].find((known) => applicantsSide(mistradeCase, known)),
      "the applicant's trade",
    );
    const ownSide = present(applicantsSide(mistradeCase, own), "the applicant's side");
    const { [ownSide]: by, feePerContract } = own.trade;
    return unhedgedFills(spread, byTrade).flatMap(({ known, side, quantity: wanted }) => {
      // One trade can be the other leg of two spreads of the same member, and a contract is adjusted only once.
      const key = keyOf(member, known.trade.tradeId);
      const quantity = Math.min(wanted, standingQuantity(known) - (offered.get(key) ?? 0));
      offered.set(key, quantity + (offered.get(key) ?? 0));
      const adjustment = { remedy: 'takeover', side, by, feePerContract: feePerContract[ownSide] } as const;
      return quantity > 0 ? [{ member, otherLeg: known, quantity, adjustment }] : [];
    });
  });
}

function brokenSpreads({ trades }: Desk, annulled: KnownTrade[], applicant: string): BrokenSpread[] {
  const spreads = new Map<string, BrokenSpread>();
  for (const annulledLeg of annulled) {
    const { trade } = annulledLeg;
    for (const party of spreadSides(trade).map((side) => trade[side])) {
      if (party.member !== applicant)
        spreads.set(spreadKey(trade, party), { member: party.member, annulledLeg, fills: [] });
    }
  }
  for (const known of trades.ofSameEntries([...spreads.values()].map(({ annulledLeg }) => annulledLeg))) {
    for (const side of spreadSides(known.trade))
      spreads.get(spreadKey(known.trade, known.trade[side]))?.fills.push({ known, side });
  }
  return [...spreads.values()];
}

/** As many contracts as this case annulled, unless fewer are left without a hedge. Whole trades go first. */
function unhedgedFills({ member, annulledLeg, fills }: BrokenSpread, byTrade: Map<string, Disposition[]>) {
  const disposed = (known: KnownTrade, holds: (disposition: Disposition) => boolean): number =>
    sum(
      (byTrade.get(known.trade.tradeId) ?? [])
        .filter(holds)
        .map(({ quantity }) => quantity ?? known.trade.quantity),
    );
  const left = (known: KnownTrade): number =>
    known.adjustedIn !== undefined ||
    disposed(known, ({ remedy }) => remedy !== 'stands' && remedy !== 'takeover') > 0
      ? 0
      : standingQuantity(known);
  const isOther = ({ known }: { known: KnownTrade }): boolean =>
    known.trade.instrument !== annulledLeg.trade.instrument;
  const [broken, other] = [fills.filter((fill) => !isOther(fill)), fills.filter(isOther)];

  const owed =
    sum(broken.map(({ known }) => disposed(known, ({ remedy }) => remedy === 'annul'))) -
    sum(other.map(({ known }) => disposed(known, ({ releasedMember }) => releasedMember === member)));
  const exposed = sum(other.map(({ known }) => left(known))) - sum(broken.map(({ known }) => left(known)));
  let open = Math.min(owed, exposed);
  const chosen: { known: KnownTrade; side: Side; quantity: number }[] = [];
  const candidates = other.filter(({ known }) => left(known) > 0);
  while (open > 0 && candidates.length > 0) {
    const fitting = candidates.findIndex(({ known }) => left(known) <= open);
    const fill = present(candidates.splice(Math.max(0, fitting), 1)[0], 'a fill');
    const quantity = Math.min(open, left(fill.known));
    chosen.push({ ...fill, quantity });
    open -= quantity;
  }
  return chosen;
}
