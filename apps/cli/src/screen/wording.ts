import { countText, type FileTrade } from '#lib/trade-files';
import { decimal, groupBy } from '#lib/values';

export const counted = (count: number, noun: string): string =>
  `${countText(count)} ${noun}${count === 1 ? '' : 's'}`;

/** `a, b, c and 4 more` */
export function listed(items: readonly (string | number)[], most: number): string {
  const more = items.length - most;
  return items.slice(0, most).join(', ') + (more > 0 ? ` and ${countText(more)} more` : '');
}

export function rowsText(trades: Iterable<FileTrade>, most: number): string {
  const byFile = Array.from(
    groupBy([...trades], ({ file = '' }) => file),
    ([file, own]) => {
      const rows = own.map(({ row }) => row).sort((one, other) => one - other);
      return `${rows.length === 1 ? 'row' : 'rows'} ${listed(rows, most)}${file && ` of ${file}`}`;
    },
  );
  return listed(byFile, Math.ceil(most / 2));
}

export const shownOf = (top: number, all: number): string =>
  top < all ? ` (${countText(top)} of ${countText(all)})` : '';

export function deviationText({
  trade,
  referencePrice,
}: {
  trade: FileTrade;
  referencePrice: string;
}): string {
  const percent = decimal(trade.price).minus(referencePrice).div(decimal(referencePrice).abs()).times(100);
  return percent.isFinite() ? `${percent.isNegative() ? '' : '+'}${percent.toFixed(1)}%` : '';
}
