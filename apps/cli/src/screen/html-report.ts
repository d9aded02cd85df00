import { countText, faultText, type FileTrade, UNNAMED_INSTRUMENT } from '#lib/trade-files';
import { activityChart, priceChart, rankingChart } from './charts.js';
import type { Check } from './checks.js';
import type { Alert } from './findings.js';
import { Markup, markup } from './markup.js';
import { columnNotes, isFigureColumn, MISTRADE_HEADINGS, mistradeCells, type Summary } from './summary.js';
import { counted, listed, rowsText, shownOf } from './wording.js';

const PRICE_CHARTS = 6;
const RANKED_MEMBERS = 8;

const STYLE = new Markup(`
:root { color-scheme: light dark; --ink: #1c2430; --quiet: #5a6575; --line: #dfe3e9; --page: #fff; --plain: #a9b6c8;
  --price: #2d5f9a; --high: #b92d25; --medium: #8f5b00 }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e7ee; --quiet: #9ca7b7; --line: #303946; --page: #151a21;
  --plain: #4d5b70; --price: #7fb0ec; --high: #f2796f; --medium: #e3b052 } }
body { font: 14px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--page); max-width: 1100px; margin: 32px auto; padding: 0 20px; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 } h2 { font-size: 16px; margin: 32px 0 8px }
.quiet, th, figcaption span, footer, .low { color: var(--quiet) } .high { color: var(--high) } .medium { color: var(--medium) }
.scroll { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { text-align: left; vertical-align: top; padding: 5px 16px 5px 0; border-bottom: 1px solid var(--line) }
th { font-weight: 500 } .figure { text-align: right } td:first-child, time { white-space: nowrap } summary { cursor: pointer }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); gap: 16px 32px; margin: 24px 0 }
figure { margin: 0 } svg text { font-size: 11px; fill: var(--quiet) } .grid { stroke: var(--line) } .plain { fill: var(--plain) }
.flagged { fill: var(--high) } .range { fill: var(--plain); opacity: .55 } .price { fill: none; stroke: var(--price); stroke-width: 1.2 }
ul { padding-left: 20px } footer { margin-top: 32px }`);

/** One file with no script, which loads nothing. */
export function htmlReport(summary: Summary, trades: FileTrade[], top: number): string {
  const { name, scope, checks, alerts, mistrades, unread, notes } = summary;
  const list = (items: string[]): Markup => markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
  const section = (heading: string, count: number, ...content: Markup[]): Markup | false =>
    count > 0 && markup`<h2>${heading}${shownOf(top, count)}</h2>${content}`;
  const mistradeRows = mistrades.slice(0, top).map((mistrade) => mistradeCells(mistrade, summary));
  const alertRows = alerts.slice(0, top).map((alert) => alertCells(alert, summary));

  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Screening of ${name}</title><style>${STYLE}</style></head><body><main>
<h1>Screening of ${name}</h1>
<p class="quiet">${[counted(summary.trades, 'trade'), ...scope].join(' · ')}</p>
${section(unread.heading, unread.faults.length, list(unread.faults.slice(0, top).map(faultText)))}
${trades.length > 0 && [table(['Check', 'Trades checked', 'Found'], checks.map(checkCells), (column) => column === 1), overviewCharts(summary, trades), priceCharts(summary, trades)]}
${section(
  'Alerts, worst first',
  alerts.length,
  table(['Severity', 'Rule', 'From', 'Trades', 'What happened'], alertRows, (column) => column === 3),
)}
${section('Suspected mistrades, worst first', mistrades.length, table(MISTRADE_HEADINGS, mistradeRows, isFigureColumn))}
<h2>Notes</h2>${list([...notes, ...columnNotes(summary)])}
</main><footer>Made by Fairtape. A finding is a reason to look closer, and no proof of wrongdoing.</footer></body></html>
`.text;
}

type Cells = (string | Markup)[];

function table(headings: string[], rows: Cells[], isFigure: (column: number) => boolean): Markup {
  const kind = (column: number): Markup | false => isFigure(column) && markup` class="figure"`;
  const head = headings.map((heading, column) => markup`<th${kind(column)}>${heading}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td${kind(column)}>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

function checkCells({ name, checked, found, needs }: Check): Cells {
  const lack =
    needs !== undefined &&
    markup`<div class="quiet">${checked > 0 ? 'The others need' : 'Not checked. It needs'} ${needs}</div>`;
  return [name, checked > 0 ? countText(checked) : '–', markup`${checked > 0 && found}${lack}`];
}

function alertCells(alert: Alert, summary: Summary): Cells {
  const { severity, score, rule, factors, clause, trades } = alert;
  const [first] = trades;
  const ids = listed(
    Array.from(trades, ({ tradeId }) => tradeId),
    20,
  );
  const reasons = factors.map(
    ({ name, points, outOf, detail }) => markup`<li>${points} of ${outOf} for ${name}. ${detail}</li>`,
  );
  return [
    markup`<b class="${severity}">${severity} ${score}</b>`,
    rule.replaceAll('-', '\u2011'),
    markup`<time>${first && summary.timeText(first.at)}</time>`,
    countText(trades.size),
    markup`<details><summary>${alert.summary}</summary><ul>${reasons}</ul><p class="quiet">${clause}. Trades ${ids}, in ${rowsText(trades, 20)}.</p></details>`,
  ];
}

const figure = (title: string, legend: string, chart: Markup): Markup =>
  markup`<figure><figcaption><b>${title}</b> <span>${legend}</span></figcaption>${chart}</figure>`;

function overviewCharts(summary: Summary, trades: FileTrade[]): Markup {
  const flagged = new Set([
    ...summary.alerts.flatMap((alert) => [...alert.trades]),
    ...summary.mistrades.map(({ trade }) => trade),
  ]);
  const byMember = new Map<string, number>();
  for (const { members } of summary.alerts) {
    for (const member of members) byMember.set(member, (byMember.get(member) ?? 0) + 1);
  }
  const ranking = [...byMember].sort(([, one], [, other]) => other - one).slice(0, RANKED_MEMBERS);
  return markup`<div class="charts">${figure('Trades over time', 'flagged ones in red', activityChart(trades, flagged, summary.timeText))}
${ranking.length > 0 && figure('Alerts by member', 'busy members meet themselves more often', rankingChart('Alerts by member', ranking))}</div>`;
}

/** The instruments of the worst mistrades, and then the busiest. */
function priceCharts(summary: Summary, trades: FileTrade[]): Markup {
  const byInstrument = new Map<string | undefined, FileTrade[]>();
  for (const trade of trades) {
    if (!byInstrument.get(trade.instrument)?.push(trade)) byInstrument.set(trade.instrument, [trade]);
  }
  const busiest = [...byInstrument]
    .sort(([, one], [, other]) => other.length - one.length)
    .map(([name]) => name);
  const shown = [...new Set([...summary.mistrades.map(({ trade }) => trade.instrument), ...busiest])];
  const charts = shown.slice(0, PRICE_CHARTS).map((instrument) => {
    const [name, own] = [instrument ?? UNNAMED_INSTRUMENT, byInstrument.get(instrument) ?? []];
    const outside = summary.mistrades.filter(({ trade }) => trade.instrument === instrument);
    const legend = outside.length > 0 ? `, ${countText(outside.length)} (red) outside the range (grey)` : '';
    return figure(
      name,
      counted(own.length, 'trade') + legend,
      priceChart(name, own, outside, summary.timeText),
    );
  });
  return markup`<h2>Prices${shownOf(PRICE_CHARTS, shown.length)}</h2><div class="charts">${charts}</div>`;
}
