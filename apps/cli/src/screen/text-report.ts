import { countText, faultText } from '#lib/trade-files';
import type { Check } from './checks.js';
import type { Alert } from './findings.js';
import { columnNotes, isFigureColumn, MISTRADE_HEADINGS, mistradeCells, type Summary } from './summary.js';
import { counted, rowsText, shownOf } from './wording.js';

const WIDTH = 110;

export function textReport(summary: Summary, top: number): string {
  const { name, trades, scope, checks, alerts, mistrades, unread, notes } = summary;
  const section = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? ['', heading, ...lines] : [];
  const worst = mistrades.slice(0, top).map((mistrade) => mistradeCells(mistrade, summary));
  const lines = [
    [`${name}: ${counted(trades, 'trade')}`, ...scope.slice(0, 1)].join(', '),
    ...(scope.length > 1 ? [scope.slice(1).join(', ')] : []),
    ...section(
      `${unread.heading}${unread.faults.length > top ? '; --csv lists all' : ''}`,
      unread.faults.slice(0, Math.max(top, 1)).flatMap((fault) => wrapped(faultText(fault), '  ')),
    ),
    ...(trades > 0 ? ['', ...checkTable(checks)] : []),
    ...section(
      `Alerts, worst first${shownOf(top, alerts.length)}`,
      alerts.slice(0, top).flatMap((alert) => alertLines(alert, summary)),
    ),
    ...section(
      `Suspected mistrades, worst first${shownOf(top, mistrades.length)}`,
      worst.length > 0 ? table([MISTRADE_HEADINGS, ...worst], isFigureColumn).map((line) => `  ${line}`) : [],
    ),
    ...section(
      'Notes',
      [...notes, ...columnNotes(summary)].flatMap((note) => wrapped(note, '  ')),
    ),
  ];
  if (alerts.length > top || mistrades.length > top)
    lines.push('', 'For more: --top N, --csv or --html FILE');
  return `${lines.join('\n')}\n`;
}

function checkTable(checks: Check[]): string[] {
  const rows = checks.flatMap(({ name, checked, found, needs }) => {
    if (checked === 0) return [[name, '-', `needs ${needs ?? 'trades'}`]];
    return [[name, countText(checked), found], ...(needs ? [['', '', `the others need ${needs}`]] : [])];
  });
  return table([['Check', 'Trades', 'Found'], ...rows], (column) => column === 1);
}

function alertLines({ severity, score, rule, summary: sentence, trades }: Alert, summary: Summary): string[] {
  const [first] = trades;
  const where = first ? `, from ${summary.timeText(first.at)}, ${rowsText(trades, 6)}` : '';
  return [`  ${severity} ${score}: ${rule}${where}`, ...wrapped(sentence, '    ', '    ')];
}

export function table(rows: string[][], isFigure: (column: number) => boolean): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const padded = (cell: string, column: number): string =>
    isFigure(column) ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

function wrapped(text: string, indent: string, hanging = `${indent}  `): string[] {
  const [first = '', ...words] = text.split(' ');
  const lines: string[] = [];
  let line = indent + first;
  for (const word of words) {
    if (line.length + word.length < WIDTH) line += ` ${word}`;
    else {
      lines.push(line);
      line = hanging + word;
    }
  }
  return [...lines, line];
}
