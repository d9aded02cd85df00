import { stringify } from 'csv-stringify/sync';
import type { FileTrade } from '#lib/trade-files';
import { inertInSpreadsheets } from '#lib/values';
import type { Findings } from './findings.js';
import type { Summary } from './summary.js';

const COLUMNS = (
  'finding severity score alertId row tradeId time instrument price quantity buyer seller ' +
  'verdict reasons missingData referencePrice range description'
).split(' ');

/** One line for each trade in each finding, worst first, and then one for each row that could not be screened. */
export function csvReport({ alerts, mistrades, unread }: Summary, { verdicts }: Findings): string {
  const about = (trade: FileTrade): object => {
    const { at: time, buy, sell } = trade;
    const { verdict, reasons, missing } = verdicts.get(trade) ?? {};
    return {
      ...trade,
      time,
      buyer: buy?.member,
      seller: sell?.member,
      verdict,
      reasons: reasons?.join(' '),
      missingData: missing?.join(' '),
    };
  };
  const records = [
    ...alerts.flatMap(({ rule: finding, severity, score, alertId, summary: description, trades }) =>
      (trades.size > 0 ? Array.from(trades, about) : [{}]).map((trade) => ({
        finding,
        severity,
        score,
        alertId,
        description,
        ...trade,
      })),
    ),
    ...mistrades.map(({ trade, referencePrice, range }) => ({
      finding: 'suspected-mistrade',
      referencePrice,
      range,
      ...about(trade),
    })),
    ...[...verdicts].flatMap(([trade, { verdict }]) =>
      verdict === 'breach' ? [] : [{ finding: 'cross', ...about(trade) }],
    ),
    ...unread.faults.map(({ file, row, column, message }) => ({
      finding: 'not-screened',
      file,
      row,
      description: column === undefined ? message : `${column}: ${message}`,
    })),
  ];
  return stringify(records, {
    columns: records.some((record) => 'file' in record && record.file !== undefined)
      ? [...COLUMNS, 'file']
      : COLUMNS,
    header: true,
    cast: { string: inertInSpreadsheets },
    quoted_match: /[;\t]/,
  });
}
