import { decimal } from '#lib/values';
import { fieldName } from '../describe-issue.js';
import { isImportStream } from '../foreign-trades.js';
import { type Instrument, isStrategy, type Member, type Product, type VenueDefinition } from './schema.js';
import { type Fault, strategyFault } from './strategy-legs.js';

const byId = <T extends { id: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [item.id, item]));

/** The first way in which a venue's parts contradict each other, as a sentence that starts with the field. */
export function inconsistencyOf(venue: VenueDefinition): string | undefined {
  const [members, products, instruments] = [
    byId(venue.members),
    byId(venue.products),
    byId(venue.instruments),
  ];
  return (
    firstFault('members', venue.members, (member) => memberFault(member, members, venue.ccp)) ??
    firstFault(
      'products',
      venue.products,
      (product) => productFault(product, venue) ?? rangeFault(product, venue),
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

/** Trading conditions 2.2 (2) and (3) allow these chains and no longer ones. */
function memberFault(member: Member, members: Map<string, Member>, ccp: string): Fault | undefined {
  if (member.id === ccp) return [['id'], 'is the name of the central counterparty'];
  if ((member.clearing === undefined) === (member.clearedBy === undefined)) {
    return [['clearing'], 'give either "clearing" or "clearedBy"'];
  }
  if (member.clearedBy === undefined) return undefined;
  const clearer = members.get(member.clearedBy);
  if (!clearer) return [['clearedBy'], `"${member.clearedBy}" is not a member`];
  if (clearer.clearing || members.get(clearer.clearedBy ?? '')?.clearing === 'link') return undefined;
  return [
    ['clearedBy'],
    `"${clearer.id}" is neither a clearing member nor a participant of a link clearing house`,
  ];
}

function productFault({ id, tick, schedule }: Product, venue: VenueDefinition): Fault | undefined {
  if (isImportStream(id)) return [['id'], 'ends like the stream of an import'];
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

function rangeFault(product: Product, { rulebook }: VenueDefinition): Fault | undefined {
  const { mistradeRange: range } = product;
  if (!('table' in range) || ['equity', 'index', 'interest-rate'].includes(range.table)) return undefined;
  const layers = [product, ...(typeof rulebook === 'string' ? [] : rulebook)];
  if (layers.some(({ overrides }) => overrides?.rangeTables?.some(({ table }) => table === range.table)))
    return undefined;
  return [
    ['mistradeRange', 'table'],
    'must be "equity", "index", "interest-rate" or a table in "rangeTables"',
  ];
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
