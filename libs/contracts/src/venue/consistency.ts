import { decimal, type Instant } from '#lib/values';
import { fieldName } from '../describe-issue.js';
import { isSideStream } from '../streams.js';
import { historyOf, memberStatement } from './dated-terms.js';
import { EVER, type History, inForce } from './history.js';
import { type Instrument, isStrategy, type Member, type Product, type VenueDefinition } from './schema.js';
import { type Fault, strategyFault } from './strategy-legs.js';
import { isVenueStream } from './venue-stream.js';

type Members = ReadonlyMap<string, History<Member>>;

const byId = <T extends { id: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [item.id, item]));

/** The first way in which a venue's parts contradict each other, as a sentence that starts with the field. */
export function inconsistencyOf(
  venue: VenueDefinition,
  members: Members = new Map(
    venue.members.map((member) => [member.id, historyOf(memberStatement(member, venue.timeZone))]),
  ),
): string | undefined {
  const [products, instruments] = [byId(venue.products), byId(venue.instruments)];
  const leiHolders = new Map(venue.members.map(({ lei, id }) => [lei, id]));
  return (
    firstFault(
      'members',
      venue.members,
      (member) =>
        memberFault(member, members, venue.ccp) ?? repeatFault(member) ?? leiFault(member, leiHolders),
    ) ??
    firstFault(
      'products',
      venue.products,
      (product) => productFault(product, venue) ?? rangeFault(product, venue) ?? repeatFault(product),
    ) ??
    firstFault('instruments', venue.instruments, (instrument) =>
      instrumentFault(instrument, products, instruments),
    )
  );
}

function firstFault<T extends { id: string }>(
  list: string,
  items: T[],
  faultOf: (item: T) => Fault | undefined,
): string | undefined {
  const seen = new Set<string>();
  for (const [index, item] of items.entries()) {
    const fault: Fault | undefined = seen.has(item.id) ? [['id'], 'is used twice'] : faultOf(item);
    if (fault) return `${fieldName([list, index, ...fault[0]])}: ${fault[1]} (in "${item.id}")`;
    seen.add(item.id);
  }
  return undefined;
}

/** Order records name a member by its LEI alone, so two that shared one would seem to trade with themselves. */
function leiFault({ id, lei }: Member, holders: Map<string | undefined, string>): Fault | undefined {
  const holder = holders.get(lei);
  return lei === undefined || holder === id ? undefined : [['lei'], `is also that of "${holder}"`];
}

/** Two values for one term and time leave it open which is meant. */
function repeatFault({ changes = [] }: Member | Product): Fault | undefined {
  const seen = new Set<string>();
  for (const [index, { from, ...terms }] of changes.entries()) {
    for (const term of Object.keys(terms).map((name) => (name === 'clearedBy' ? 'clearing' : name))) {
      if (seen.has(`${term} ${from}`)) return [['changes', index, term], `is given twice for ${from}`];
      seen.add(`${term} ${from}`);
    }
  }
  return undefined;
}

/** A member's chain must be sound whenever it, or one who ever stands behind it, changes. */
function memberFault(member: Member, members: Members, ccp: string): Fault | undefined {
  if (member.id === ccp) return [['id'], 'is the name of the central counterparty'];
  if ((member.clearing === undefined) === (member.clearedBy === undefined)) {
    return [['clearing'], 'give either "clearing" or "clearedBy"'];
  }
  const behind = (versions: History<Member>): History<Member> =>
    [...new Set(versions.map(({ value }) => value.clearedBy ?? ''))].flatMap((id) => members.get(id) ?? []);
  const own = members.get(member.id) ?? [];
  const first = own[0]?.since ?? EVER;
  const moments = new Set([...own, ...behind(own), ...behind(behind(own))].map(({ since }) => since));
  for (const at of [...moments].filter((since) => since >= first).sort()) {
    const fault = chainFault(member.id, members, at);
    if (fault) return [['clearedBy'], at === first ? fault : `${fault} from ${at}`];
  }
  return undefined;
}

/** Trading conditions 2.2 (2) and (3) allow these chains and no longer ones. */
function chainFault(member: string, members: Members, at: Instant): string | undefined {
  const memberThen = (id = ''): Member | undefined => inForce(members.get(id), at);
  const clearedBy = memberThen(member)?.clearedBy;
  if (clearedBy === undefined) return undefined;
  const clearer = memberThen(clearedBy);
  if (!clearer) return `"${clearedBy}" is not a member`;
  if (clearer.clearing || memberThen(clearer.clearedBy)?.clearing === 'link') return undefined;
  return `"${clearer.id}" is neither a clearing member nor a participant of a link clearing house`;
}

function productFault({ id, tick, schedule, observed }: Product, venue: VenueDefinition): Fault | undefined {
  if (isSideStream(id)) return [['id'], 'ends like the stream of an import'];
  if (isVenueStream(id)) return [['id'], "is the name of the venue's own stream"];
  if (observed && !venue.sources?.some((source) => source.id === observed.source))
    return [['observed', 'source'], `"${observed.source}" is not in "sources"`];
  const bands = typeof tick === 'string' ? [] : tick;
  for (const [index, { upTo, tick: size }] of bands.entries()) {
    const path = ['tick', index, 'upTo'];
    const next = bands[index + 1];
    if ((upTo === undefined) !== (next === undefined)) return [path, 'every band but the last needs one'];
    if (upTo === undefined || next === undefined) break;
    if (next.upTo !== undefined && decimal(upTo).gte(next.upTo)) return [path, 'must be below the next band'];
    if (!decimal(upTo).mod(size).isZero()) return [path, "must lie on the band's tick"];
  }
  if (!schedule) return undefined;
  if (schedule.calendar !== undefined && !Object.hasOwn(venue.calendars ?? {}, schedule.calendar)) {
    return [['schedule', 'calendar'], `"${schedule.calendar}" is not in "calendars"`];
  }
  const times = schedule.phases.map(({ from }) => from.padEnd(8, ':00'));
  const early = times.findIndex((time, index) => time <= (times[index - 1] ?? ''));
  return early < 0 ? undefined : [['schedule', 'phases', early, 'from'], 'must be after the phase before'];
}

export const NO_SUCH_TABLE = 'must be "equity", "index", "interest-rate" or a table in "rangeTables"';

export const hasRangeTable = (
  name: string,
  terms: Pick<Product, 'overrides'>[],
  rulebook: VenueDefinition['rulebook'],
): boolean =>
  ['equity', 'index', 'interest-rate'].includes(name) ||
  [...terms, ...(typeof rulebook === 'string' ? [] : rulebook)].some(({ overrides }) =>
    overrides?.rangeTables?.some(({ table }) => table === name),
  );

function rangeFault(product: Product, { rulebook }: VenueDefinition): Fault | undefined {
  const terms = [product, ...(product.changes ?? [])];
  const place = terms.findIndex(
    ({ mistradeRange: range }) => range && 'table' in range && !hasRangeTable(range.table, terms, rulebook),
  );
  if (place < 0) return undefined;
  return [[...(place > 0 ? ['changes', place - 1] : []), 'mistradeRange', 'table'], NO_SUCH_TABLE];
}

function instrumentFault(
  instrument: Instrument,
  products: Map<string, Product>,
  instruments: Map<string, Instrument>,
): Fault | undefined {
  const product = products.get(instrument.product);
  if (!product) return [['product'], `"${instrument.product}" is not a product`];
  if (isStrategy(instrument)) return strategyFault(instrument, products, instruments);
  for (const field of ['right', 'strike'] as const) {
    if (product.kind === 'option' && !instrument[field]) return [[field], 'is required for an option'];
    if (product.kind === 'future' && instrument[field]) return [[field], 'is only for options'];
  }
  return undefined;
}
