import { type Instant, TimeZone } from '#lib/values';
import type { Confirmation } from './confirmation.js';

const STYLE = `
  @page { size: A4 landscape; margin: 18mm; }
  body { font: 10.5pt/1.45 system-ui, sans-serif; color: #111; max-width: 260mm; margin: 2em auto; padding: 0 1em; }
  h1 { font-size: 16pt; }
  dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.2em 2em; }
  dt, th, small { color: #444; }
  dd { margin: 0; }
  dd, td { overflow-wrap: anywhere; }
  table { width: 100%; border-collapse: collapse; margin: 1.5em 0; }
  tr { break-inside: avoid; }
  th, td { padding: 0.4em 0.6em; border-bottom: 1px solid #bbb; text-align: left; vertical-align: top; }
  th:nth-child(5), td:nth-child(5), th:nth-child(6), td:nth-child(6) { text-align: right; }
  small { display: block; }`;

const escaped = (text: string | number): string =>
  String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function whatHappened({ remedy, correctedPrice = '', takeover }: Confirmation['trades'][number]): string {
  if (remedy === 'annul') return 'Annulled';
  if (remedy === 'correct') return `Price corrected to ${correctedPrice}`;
  if (takeover === 'takes-over') return 'Taken over by you';
  return takeover === 'released' ? 'Taken over from you' : 'Entered again on the same terms';
}

/** A page for printing, with nothing loaded from elsewhere. */
export function confirmationPage(confirmed: Confirmation): string {
  const { caseId, member, product, decidedAt, timeZone, clause, isFinal, handlingFee, trades } = confirmed;
  const zone = TimeZone.named(timeZone);
  const local = (at: Instant): string => `${zone.dayOf(at)} ${zone.timeOf(at)}`;
  const facts = Object.entries({
    Member: member,
    Case: caseId,
    Product: product,
    Decided: `${local(decidedAt)} (all times in ${timeZone})`,
    ...(handlingFee && { 'Handling fee': `${handlingFee.currency} ${handlingFee.amount}` }),
  });
  const cell = (main: string | number, note?: string): string =>
    `<td>${escaped(main)}${note === undefined ? '' : `<small>${escaped(note)}</small>`}</td>`;
  const rows = trades.map((trade) =>
    [
      cell(trade.tradeId, trade.orderId && `Order ${trade.orderId}`),
      cell(local(trade.tradedAt)),
      cell(trade.instrument),
      cell(trade.side === 'buy' ? 'Buy' : 'Sell', trade.onBehalfOf && `For ${trade.onBehalfOf}`),
      cell(trade.quantity, trade.part && `of ${trade.part.after + trade.quantity + trade.part.leaves}`),
      cell(trade.price),
      cell(whatHappened(trade), `${trade.clause}, ${trade.edition}`),
      cell(
        trade.reversalTradeId ?? 'To follow',
        trade.replacementTradeId && `New trade ${trade.replacementTradeId}`,
      ),
    ].join(''),
  );
  const columns = [
    'Trade',
    'Made',
    'Instrument',
    'Your side',
    'Quantity',
    'Price',
    'Adjustment',
    'Counter-trade',
  ];

  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Mistrade confirmation ${escaped(caseId)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${isFinal ? 'Confirmation' : 'Provisional confirmation'} of adjusted trades</h1>
<dl>${facts.map(([name, value]) => `<dt>${name}</dt><dd>${escaped(value)}</dd>`).join('')}</dl>
<table>
<thead><tr>${columns.map((name) => `<th scope="col">${name}</th>`).join('')}</tr></thead>
<tbody>${rows.map((row) => `<tr>${row}</tr>`).join('\n')}</tbody>
</table>
<p>Each trade above is undone by a counter-trade at its original price, on every link of the clearing chain, and its
trading fees are given back. A new trade bears the normal fees. Issued under ${escaped(clause)}.</p>
</main>
</body>
</html>
`;
}
