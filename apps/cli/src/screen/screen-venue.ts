import { type Edition, NO_EXPIRY, type Product, type VenueDefinition } from '#lib/contracts';
import { assumedProducts, countText, FileProblem, type FileTrade, reportedTrade } from '#lib/trade-files';
import { secondsBetween, SECONDS_PER_DAY } from '#lib/values';

/** Each product's stream lives through every day. */
const MAX_PRODUCT_DAYS = 5_000_000;

export interface ScreenVenue {
  definition: VenueDefinition;
  isGiven: boolean;
  /** The instruments that only the trades tell of, with the product assumed for each. */
  assumed: Map<string, Product>;
}

interface Choices {
  timeZone?: string;
  lot?: string;
  rulebook?: Edition;
  range?: Product['mistradeRange'];
}

/** The venue given, if any, and beside it whatever else the trades name. */
export function screenVenue(
  trades: readonly FileTrade[],
  given: VenueDefinition | undefined,
  { timeZone = 'UTC', rulebook, range, lot }: Choices,
): ScreenVenue {
  const { members = [], products = [], instruments = [] } = given ?? {};
  const assumed = assumedProducts(trades, given, range, lot);
  const memberIds = new Set(members.map(({ id }) => id));
  const traders = new Set<string>();
  for (const trade of trades) {
    const { buy, sell } = reportedTrade(trade);
    traders.add(buy.member).add(sell.member);
  }

  // Nothing is cleared here, and a file may well have a party that is called CCP.
  let ccp = given?.ccp ?? 'CCP';
  while (traders.has(ccp) || memberIds.has(ccp)) ccp += '_';
  const definition: VenueDefinition = {
    ...given,
    timeZone: given?.timeZone ?? timeZone,
    rulebook: rulebook ?? given?.rulebook ?? 'eurex-2025',
    ccp,
    members: [
      ...members,
      ...[...traders].filter((id) => !memberIds.has(id)).map((id) => ({ id, clearing: 'direct' as const })),
    ],
    products: [
      ...products.map((product) => (range ? withRange(product, range) : product)),
      ...new Map([...assumed.values()].map((product) => [product.id, product])).values(),
    ],
    instruments: [
      ...instruments,
      ...[...assumed].map(([id, product]) => ({ id, product: product.id, expiry: NO_EXPIRY })),
    ],
  };
  checkSize(definition, trades);
  return { definition, isGiven: given !== undefined, assumed };
}

/** The one range holds for all times. */
const withRange = (product: Product, mistradeRange: Product['mistradeRange']): Product => ({
  ...product,
  mistradeRange,
  changes: product.changes?.map((change) => ({ ...change, mistradeRange })),
});

function checkSize({ products }: VenueDefinition, trades: readonly FileTrade[]): void {
  const [first, last] = [trades[0], trades.at(-1)];
  if (!first || !last) return;
  const days = Math.ceil(secondsBetween(first.at, last.at) / SECONDS_PER_DAY);
  if (products.length * days <= MAX_PRODUCT_DAYS) return;
  const size = `${countText(products.length)} products times ${countText(days)} days`;
  const advice = `are the dates in rows ${first.row} and ${last.row} right?`;
  throw new FileProblem(
    'past-limit',
    `${size} is more than the limit of ${countText(MAX_PRODUCT_DAYS)}; ${advice}`,
  );
}
