import { LIMITS } from '../limits.js';
import { FileProblem, flagText, quoted } from '../problems.js';
import { type Cell, filled, type HeaderScore, isFigure, type Row, textOf } from './rows.js';
import { type FieldSpec, plain, type Vocabulary } from './vocabulary.js';

/** A header may carry a unit, as in `Price (EUR)` or `Preis in EUR`. */
const withoutUnit = (header: string): string => header.replace(/[([][^()[\]]*[)\]]\W*$|\sin\s\S+$/i, '');

const POSITION = /^#\d+$/;
const VALUES_CHECKED = 200;

interface Meaning<Field> {
  field: Field;
  /** The header in plain form. */
  name: string;
  tier: number;
  rank: number;
}

interface Candidate extends Meaning<string> {
  index: number;
  values: Cell[];
}

/** A column that fits a field as well as the one chosen. The choice holds only while the two agree. */
export interface Rivalry {
  field: string;
  chosen: number;
  rival: number;
  agree: (one: Cell, other: Cell) => boolean;
}

export interface Layout<Field extends string> {
  columns: Map<Field, number[]>;
  rivalries: Rivalry[];
}

/** Finds the fields among a table's columns: by the user's `FIELD=HEADER` choices, their names and their values. */
export class ColumnFinder<Field extends string> {
  readonly specs = new Map<Field, FieldSpec>();
  private readonly chosen: Map<Field, string[]>;
  private readonly meanings = new Map<string, Meaning<Field>[]>();

  constructor(
    vocabulary: Vocabulary<Field>,
    choices: readonly string[] = [],
    /** The headers of columns that the user wants left unread. */
    private readonly ignored: readonly string[] = [],
  ) {
    for (const [field, given] of Object.entries<string | FieldSpec>(vocabulary)) {
      const spec = typeof given === 'string' ? { names: [given] } : given;
      const isListed = spec.names.some((tier) => rankIn(tier, plain(field)) >= 0);
      this.specs.set(field as Field, isListed ? spec : { ...spec, names: [plain(field), ...spec.names] });
    }
    this.chosen = columnChoices([...this.specs.keys()], choices);
  }

  /** Whether a row of data can be told from one of words. */
  get hasEssentials(): boolean {
    return [...this.specs.values()].some(({ isEssential }) => isEssential);
  }

  isChosen(field: Field): boolean {
    return this.chosen.has(field);
  }

  isLeftUnread(field: Field): boolean {
    return this.chosen.get(field)?.includes('') ?? false;
  }

  /** The columns that the user named for a field. */
  chosenFor(field: Field, headers: string[]): number[] {
    return (this.chosen.get(field) ?? []).flatMap((header) => indexesOf(header, headers));
  }

  ignoredAmong(headers: string[]): Set<number> {
    return new Set(this.ignored.flatMap((header) => indexesOf(header, headers)));
  }

  readonly score: HeaderScore = (cells) => {
    // A row of data may well hold words such as "Stock" or "Action".
    const figures = cells.filter(isFigure).length;
    if (figures >= 2 && figures * 2 >= cells.length) return 0;
    const { size } = this.fieldsNamedBy(cells);
    return figures >= Math.max(size, 2) ? 0 : size;
  };

  /** Whether the row could head a table of its own. */
  namesEssentials(cells: Row['cells']): boolean {
    const named = new Set([...this.fieldsNamedBy(cells).values()].flat());
    const essentials = [...this.specs].filter(([, spec]) => spec.isEssential);
    return this.hasEssentials && essentials.every(([field]) => named.has(field)) && this.score(cells) > 0;
  }

  /** Fields choose in the order of the vocabulary, each from the columns that those before it have left. */
  choose(headers: string[], sample: readonly Row[]): Layout<Field> {
    const layout: Layout<Field> = { columns: this.chosenColumns(headers), rivalries: [] };
    const ignored = this.ignoredAmong(headers);
    const taken = new Set([...layout.columns.values()].flat());
    const meanings = headers.map((header, index) => (ignored.has(index) ? [] : this.meaningsOf(header)));

    for (const [field, spec] of this.specs) {
      if (spec.rivals === 'all' ? this.isLeftUnread(field) : this.isChosen(field)) continue;
      const [before = -2] = layout.columns.get(spec.follows as Field) ?? [];
      const candidates = meanings.flatMap((all, index): Candidate[] => {
        const isUnnamed = index === before + 1 && headers[index] === '' && !ignored.has(index);
        const meaning = isUnnamed
          ? { field, name: '', tier: 0, rank: 0 }
          : all.find((one) => one.field === field);
        if (!meaning || (taken.has(index) && !spec.shares)) return [];
        const values = sample.flatMap(({ cells }) => filled(cells[index]) ?? []);
        return [{ ...meaning, index, values, tier: tierAmong(headers, meaning, spec) }];
      });
      const fitting = thoseThatFit(candidates, spec).sort((a, b) => a.tier - b.tier || a.rank - b.rank);
      const picked = spec.rivals === 'all' ? fitting : best(fitting, spec, layout.rivalries);
      const indexes = new Set([...(layout.columns.get(field) ?? []), ...picked.map(({ index }) => index)]);
      if (indexes.size > 0) layout.columns.set(field, [...indexes]);
      for (const index of indexes) taken.add(index);
    }
    return layout;
  }

  private chosenColumns(headers: string[]): Map<Field, number[]> {
    const columns = new Map<Field, number[]>();
    for (const [field, all] of this.chosen) {
      const wanted = (this.specs.get(field)?.rivals === 'all' ? all : all.slice(-1)).filter(Boolean);
      const indexes = wanted.map((header) => {
        const [index, other] = indexesOf(header, headers);
        if (index === undefined) {
          throw missingColumn(`no column is headed ${quoted(header)}, as --column ${field} says`, headers);
        }
        if (other !== undefined) throw eitherColumn({ field, chosen: index, rival: other }, headers);
        return index;
      });
      if (indexes.length > 0) columns.set(field, indexes);
    }
    return columns;
  }

  /** The fields that each known header may stand for. Headers with the same meanings count once. */
  private fieldsNamedBy(cells: Row['cells']): Map<string, Field[]> {
    const headers = Array.from(cells, textOf);
    const named = [...this.chosen].flatMap(([field, wanted]) =>
      wanted.some((header) => !POSITION.test(header) && indexesOf(header, headers).length > 0)
        ? [[field]]
        : [],
    );
    const recognised = headers.map((header) => this.meaningsOf(header).map(({ field }) => field));
    const all = [...named, ...recognised].filter((fields) => fields.length > 0);
    return new Map(all.map((fields) => [fields.join(), fields]));
  }

  private meaningsOf(header: string): Meaning<Field>[] {
    if (header.length > LIMITS.headerCharacters || !/\p{L}/u.test(header) || /^\d/.test(header)) return [];
    let meanings = this.meanings.get(header);
    if (meanings) return meanings;
    meanings = this.meaningsOfName(plain(header));
    if (meanings.length === 0) meanings = this.meaningsOfName(plain(withoutUnit(header)));
    if (this.meanings.size < 10_000) this.meanings.set(header, meanings);
    return meanings;
  }

  private meaningsOfName(name: string): Meaning<Field>[] {
    return [...this.specs].flatMap(([field, { names }]) => {
      const tier = name === '' ? -1 : names.findIndex((one) => rankIn(one, name) >= 0);
      return tier < 0 ? [] : [{ field, name, tier, rank: rankIn(names[tier] ?? '', name) }];
    });
  }
}

/** What the user wrote after each field's name, in the order given. */
export function columnChoices<Field extends string>(
  fields: readonly Field[],
  choices: readonly string[],
): Map<Field, string[]> {
  const chosen = new Map<Field, string[]>();
  for (const choice of choices) {
    const [, name = '', header = ''] = /^([^=]*)=(.*)$/s.exec(choice) ?? [];
    const field = fields.find((candidate) => plain(candidate) === plain(name));
    if (field === undefined) {
      const message = `--column ${quoted(choice)} must be FIELD=HEADER with one of the fields ${fields.join(', ')}`;
      throw new FileProblem('missing-column', message);
    }
    chosen.set(field, [...(chosen.get(field) ?? []), header.trim()]);
  }
  return chosen;
}

function rankIn(tier: string | RegExp, name: string): number {
  if (typeof tier === 'string') return tier.includes(name) ? tier.split(' ').indexOf(name) : -1;
  return tier.test(name) ? 0 : -1;
}

function tierAmong(headers: string[], { name, tier }: Meaning<string>, { promoted = [] }: FieldSpec): number {
  const isBeside = (other: RegExp): boolean => headers.some((header) => other.test(plain(header)));
  return promoted.find(([own, beside]) => own.test(name) && isBeside(beside))?.[2] ?? tier;
}

/** An empty column contradicts nothing. */
function thoseThatFit(candidates: Candidate[], { fits = () => true }: FieldSpec): Candidate[] {
  const verdicts = candidates.map(({ values, name }) => {
    const step = Math.ceil(values.length / VALUES_CHECKED);
    const spread = values.filter((_, index) => index % step === 0);
    return values.length === 0 ? name !== '' && 'empty' : fits(spread, name);
  });
  const wanted = verdicts.includes(true) ? true : 'unsure';
  return candidates.filter((_, index) => verdicts[index] === wanted || verdicts[index] === 'empty');
}

const sameText = (one: Cell, other: Cell): boolean => textOf(one) === textOf(other);

function best(fitting: Candidate[], { rivals }: FieldSpec, rivalries: Rivalry[]): Candidate[] {
  const inUse = fitting.filter(({ values }) => values.length > 0);
  const [first = fitting[0]] = inUse;
  if (!first) return [];
  const peers = inUse.filter(({ tier }) => tier === first.tier);
  if (rivals === 'finest') return [finest(peers) ?? first];

  for (const { index, tier, rank } of fitting) {
    const isRival = rivals ? tier <= first.tier : tier === first.tier && rank === first.rank;
    if (!isRival || index === first.index) continue;
    const agree = typeof rivals === 'function' ? rivals : sameText;
    rivalries.push({ field: first.field, chosen: first.index, rival: index, agree });
  }
  return [first];
}

/** Of the columns that are about as full as the fullest. */
function finest(peers: Candidate[]): Candidate | undefined {
  const fullest = Math.max(...peers.map(({ values }) => values.length));
  const full = peers.filter(({ values }) => values.length >= fullest * 0.9);
  const sizes = full.map(({ values }) => new Set(values.map(textOf)).size);
  return full[sizes.indexOf(Math.max(...sizes))];
}

/** By the exact header, else by its plain form, else by a position such as `#3`. */
function indexesOf(wanted: string, headers: string[]): number[] {
  const where = (fits: (header: string, index: number) => boolean): number[] =>
    headers.flatMap((header, index) => (fits(header, index) ? [index] : []));
  if (wanted === '') return [];
  const exact = where((header) => header === wanted);
  const name = plain(wanted);
  if (exact.length > 0 || name === '') return exact;
  return POSITION.test(wanted)
    ? where((_, index) => `#${index + 1}` === wanted)
    : where((header) => plain(header) === name);
}

/** How an option names a column: by its header if that is enough, else by its position. */
export function referenceTo(index: number, headers: string[]): string {
  const header = headers[index] ?? '';
  const isEnough = /^[^\p{C}]{1,60}$/u.test(header) && indexesOf(header, headers).length === 1;
  return isEnough ? header : `#${index + 1}`;
}

export function eitherColumn(
  { field, chosen, rival }: Omit<Rivalry, 'agree'>,
  headers: string[],
  evidence = '',
): FileProblem {
  const both = [chosen, rival].sort((one, other) => one - other);
  const columns = both.map((index) => `#${index + 1} ${quoted(headers[index] ?? '')}`).join(' and ');
  const options = both.map((index) => flagText('column', `${field}=${referenceTo(index, headers)}`));
  const message = `the columns ${columns} could each be the ${field}${evidence}; choose with ${options.join(' or ')}`;
  return new FileProblem('ambiguous', message, headers);
}

export function missingColumn(what: string, headers: readonly string[]): FileProblem {
  const shown = headers.filter((header) => header !== '').slice(0, 40);
  return new FileProblem(
    'missing-column',
    `${what}. The headers are ${shown.map(quoted).join(', ')}`,
    headers,
  );
}
