import { type Account, opposite, type Side } from '#lib/contracts';
import type { FileParty, TradeReport } from '../trades/report.js';
import type { FixField } from './messages.js';
import { valueOf } from './places.js';
import { TAG } from './tags.js';
import type { FixTradeField } from './trade-places.js';

/** Buy and buy minus; sell, sell plus, sell short and sell short exempt. */
const SIDES = new Map<string, Side>([
  ['1', 'buy'],
  ['3', 'buy'],
  ['2', 'sell'],
  ['4', 'sell'],
  ['5', 'sell'],
  ['6', 'sell'],
]);
const CROSSES = ['8', '9', 'A'];

const ACTING_AS_MARKET_MAKER = '5';
const CAPACITIES = new Map<string | undefined, Account>([
  ['A', 'client'],
  ['I', 'client'],
  ['W', 'client'],
  ['G', 'own'],
  ['P', 'own'],
]);
const EFFECTS = new Map<string | undefined, FileParty['openClose']>([
  ['O', 'open'],
  ['C', 'close'],
]);

/** A trade capture report has a group for each side, which starts with Side. An execution report is one side. */
function sideGroups(fields: FixField[]): FixField[][] {
  const starts = fields
    .filter(({ tag }) => tag === TAG.Side)
    .slice(0, 3)
    .map((field) => fields.indexOf(field));
  return starts.length < 2
    ? [fields]
    : starts.slice(0, 2).map((start, nth) => fields.slice(start, starts[nth + 1]));
}

export function sidesOf(
  fields: FixField[],
  nameIn: (group: FixField[], field: FixTradeField) => string | undefined,
): Pick<TradeReport, 'buy' | 'sell' | 'side'> {
  const own: Partial<Record<Side, FileParty>> = {};
  const contra: typeof own = {};
  const groups = sideGroups(fields);
  for (const group of groups) {
    const code = valueOf(group, TAG.Side) ?? '';
    const side = SIDES.get(code);
    const member = nameIn(group, 'member');
    if (member !== undefined && CROSSES.includes(code)) return { buy: { member }, sell: { member } };
    if (!side) continue;
    if (member !== undefined) {
      const isMarketMaker = valueOf(group, TAG.OrderRestrictions)
        ?.split(' ')
        .includes(ACTING_AS_MARKET_MAKER);
      const orderId = nameIn(group, 'orderId');
      own[side] = {
        member,
        trader: nameIn(group, 'trader'),
        owner: nameIn(group, 'owner'),
        orderId: orderId === undefined || orderId === 'NONE' ? nameIn(group, 'clientOrderId') : orderId,
        account: isMarketMaker ? 'market-maker' : CAPACITIES.get(valueOf(group, TAG.OrderCapacity)),
        openClose: EFFECTS.get(valueOf(group, TAG.PositionEffect)),
      };
    }
    const other = nameIn(group, 'counterparty');
    if (other !== undefined)
      contra[opposite(side)] = { member: other, trader: nameIn(group, 'contraTrader') };
  }
  const parties = { buy: own.buy ?? contra.buy, sell: own.sell ?? contra.sell };
  for (const [side, field] of [
    ['buy', 'buyer'],
    ['sell', 'seller'],
  ] as const) {
    const member = nameIn(fields, field);
    if (member !== undefined) parties[side] = { ...parties[side], member };
  }
  return { side: groups.length > 1 ? undefined : SIDES.get(valueOf(fields, TAG.Side) ?? ''), ...parties };
}
