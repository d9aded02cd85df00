import type { RangeTable } from '#lib/contracts';
import type { RulesInForce } from '#lib/rulebook';
import { decimal } from '#lib/values';

type Source = Omit<RulesInForce['provisions'][number], 'meaning'>;

const BASIS: Record<Source['basis'], string> = {
  text: 'stated',
  'second-hand': 'assumption: second-hand',
  decision: 'assumption: our decision',
  override: 'set by the venue',
};

function aligned(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  return rows.map((row) =>
    `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`.trimEnd(),
  );
}

function valueText(value: unknown): string {
  if (value === undefined) return '';
  if (typeof value === 'string') return value;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return Object.entries(value)
    .map(([name, part]) => `${name} ${valueText(part)}`)
    .join(', ');
}

function gridLines({ termsUpToMonths: terms = [], bands }: RangeTable): string[] {
  const longest = terms.length === 0 ? 'Any term' : `Over ${terms.at(-1) ?? ''} months`;
  const rows = bands.map(({ upTo, ranges }, index) => [
    upTo === undefined ? `over ${bands[index - 1]?.upTo ?? 0}` : `up to ${upTo}`,
    ...ranges,
  ]);
  return aligned([['Reference price', ...terms.map((months) => `Up to ${months} months`), longest], ...rows]);
}

function rangeLines({ mistradeRange: range, provisions }: RulesInForce): string[] {
  if (!range) return [];
  const { setting, table, class: listed, problem } = range;
  if ('fixed' in setting) return [`Mistrade range: ${setting.fixed} (the product's terms)`, ''];
  if ('percent' in setting)
    return [`Mistrade range: ${setting.percent}% of the reference price (the product's terms)`, ''];
  if ('marginParameter' in setting) {
    const percent = valueText(provisions.find(({ name }) => name === 'futureRangePercentOfMargin')?.value);
    const size = decimal(setting.marginParameter).times(percent).div(100).toString();
    return [
      `Mistrade range: ${size}, which is ${percent}% of the margin parameter ${setting.marginParameter}`,
      '',
    ];
  }
  if (!table) return [`Mistrade range: none. ${problem ?? ''}`, ''];
  const { value } = table;
  const title = [`table ${value.table}`, value.class && `class ${value.class}`, value.currency]
    .filter(Boolean)
    .join(', ');
  const source = ({ clause, basis }: Source): string => `${clause}; ${BASIS[basis]}`;
  return [
    `Mistrade range: ${title} (${source(table)})`,
    ...(listed ? [`The class comes from the list of products (${source(listed)})`] : []),
    '',
    ...gridLines(value),
    '',
  ];
}

function floorLines({ mistradeRange, provisions }: RulesInForce): string[] {
  const ticks = provisions.find(({ name }) => name === 'futureRangeMinimumTicks')?.value;
  return mistradeRange && ticks ? [`The range is never less than ${valueText(ticks)} ticks.`, ''] : [];
}

export function rulebookText(inForce: RulesInForce): string {
  const { edition, day, product, provisions } = inForce;
  const rows = provisions.map(({ name, value, clause, basis }) => [
    name,
    valueText(value),
    clause,
    BASIS[basis],
  ]);
  return [
    `${edition}, in force on ${day}${product === undefined ? '' : ` for ${product}`}`,
    '',
    ...rangeLines(inForce),
    ...floorLines(inForce),
    ...aligned([['Rule', 'Value', 'Clause', 'Basis'], ...rows]),
  ].join('\n');
}
