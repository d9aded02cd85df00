/** `awaiting-choice` and `windowSeconds` as words. Only for the API's own names, never for ids. */
export function words(name: string): string {
  const spaced = name
    .replace(/(?<!\b(?:pre|post|back|pro))-/g, ' ')
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase();
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** Groups the thousands of a count or a decimal string. It never passes through a float, so no digit changes. */
export function figure(value: string | number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  const [whole = '', ...fraction] = String(value).split('.');
  return [whole.replace(/\B(?=(\d{3})+$)/g, ',').replace('-', '−'), ...fraction].join('.');
}

const decimalsIn = (value: unknown): number =>
  typeof value === 'string' ? (value.split('.')[1]?.length ?? 0) : 0;

/** Figures for one column, filled up with zeros so that their points stand in line. */
export function aligned(values: Parameters<typeof figure>[0][]): string[] {
  const places = values.reduce<number>((most, value) => Math.max(most, decimalsIn(value)), 0);
  return values.map((value) => {
    const missing = places - decimalsIn(value);
    if (typeof value !== 'string' || value === '' || missing === 0) return figure(value);
    return figure(value) + (missing === places ? '.' : '') + '0'.repeat(missing);
  });
}

/** ISO 4217's code for none, which a file's unknown product gets. */
const NO_CURRENCY = 'XXX';

export const money = ({ currency = NO_CURRENCY, amount }: { currency?: string; amount: string }): string =>
  currency === NO_CURRENCY ? figure(amount) : `${currency} ${figure(amount)}`;

export const counted = (count: number, noun: string): string =>
  `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export const citation = ({ edition, clause }: { edition?: string; clause: string }): string =>
  edition ? `${edition}, ${clause}` : clause;

const UNITS = [
  [86_400, 'd'],
  [3600, 'h'],
  [60, 'min'],
] as const;

/** A span of time, roughly. */
export function spanText(seconds: number | null): string {
  if (seconds === null) return '–';
  const [size, unit] = UNITS.find(([least]) => seconds >= 2 * least) ?? [1, 's'];
  return `${figure(Math.round(seconds / size))} ${unit}`;
}
