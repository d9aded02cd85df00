import { countText, type FileTrade, type TradeFile } from '#lib/trade-files';
import { present } from '#lib/values';
import type { JsonLinesOutput } from '../json-lines-output.js';
import type { Progress } from '../progress.js';
import { FIX_NEEDS, TABLE_NEEDS } from './checks.js';
import { Findings } from './findings.js';
import { idInEvents, runRules, type ScreenEvent } from './run-rules.js';
import type { ScreenVenue } from './screen-venue.js';
import { type About, passedOverNote, type Screened } from './summary.js';
import type { Watch } from './watch.js';
import { counted } from './wording.js';

export async function screenTradeFile(
  file: TradeFile,
  venue: ScreenVenue,
  watch: Watch,
  progress: Progress,
  output: JsonLinesOutput | undefined,
): Promise<Screened> {
  const { trades } = file;
  const byId = new Map<string, FileTrade>();
  for (const trade of trades) byId.set(idInEvents(trade), trade);
  const findings = new Findings((_, tradeId) => present(byId.get(tradeId), 'the trade that an event names'));
  const report = (event: ScreenEvent): void => {
    findings.add(event);
    output?.write(event);
  };
  const steps = runRules(file, venue, watch, report, output !== undefined);
  const done = (): string =>
    `Screening: ${countText(findings.executed)} of ${countText(trades.length)} trades`;
  while (!steps.next().done) {
    progress.show(done);
    if (output?.isFull) await output.flush();
  }
  return { about: aboutTradeFile(file, venue, findings), watch, findings, trades };
}

function aboutTradeFile(file: TradeFile, venue: ScreenVenue, findings: Findings): About {
  const [instruments, members] = [new Set<string | undefined>(), new Set<string>()];
  for (const { instrument, buy, sell } of file.trades) {
    instruments.add(instrument);
    if (buy) members.add(buy.member);
    if (sell) members.add(sell.member);
  }
  const notes = [...file.notes, ...passedOverNote(file.passedOver)];
  if (findings.verdicts.size > 0)
    notes.push(
      'A trade file shows no cross requests or auctions, so a breach is a lead to follow and no proof.',
    );
  return {
    start: file.trades[0]?.at,
    end: file.trades.at(-1)?.at,
    counts: [counted(instruments.size, 'instrument'), counted(members.size, 'member')],
    hasUnnamed: instruments.has(undefined),
    columns: file.columns,
    unreadColumns: file.unreadColumns,
    needs: {
      ...(file.format === 'fix' ? FIX_NEEDS : TABLE_NEEDS),
      spoofing: 'the orders as well: screen an order log',
      hours: `the trading hours: a schedule${venue.isGiven ? ' for each product' : ''} in --venue FILE`,
    },
    notes,
  };
}
