import { shortened } from '#lib/contracts';
import type { Reading } from '../options.js';
import { quoted } from '../problems.js';
import { roughForm } from './look-alikes.js';
import type { TradeReport } from './report.js';

/**
 * A name that comes with several series, ISINs or currencies covers several instruments, whose prices must not be
 * compared. Each gets what tells it apart added to its name. A name that is enough stays as the file has it.
 */
export function nameInstruments(reports: readonly TradeReport[], reading: Reading): void {
  // No series is one too: the share beside its options.
  split(reports, ({ series }) => series ?? '', true);
  const usualSpelling = spellings();
  const keys = new Set<string>();
  for (const { marks } of reports) for (const key in marks) keys.add(key);
  for (const key of keys) {
    const [name] = split(reports, ({ marks }) => usualSpelling(marks?.[key]), false);
    if (name === undefined) continue;
    reading.note(
      `${quoted(name)} comes with more than one ${quoted(key)}, and each counts as an instrument.`,
    );
  }
}

/** `EUR` and `eur.` do not make two instruments: the first spelling stands for all. */
function spellings(): (mark: string | undefined) => string | undefined {
  const [byForm, known] = [new Map<string, string>(), new Map<string | undefined, string>()];
  return (mark) => {
    if (mark === undefined || known.has(mark)) return known.get(mark);
    const usual = byForm.get(roughForm(mark)) ?? mark;
    byForm.set(roughForm(mark), usual);
    known.set(mark, usual);
    return usual;
  };
}

/** Gives the names that were split. */
function split(
  reports: readonly TradeReport[],
  partOf: (report: TradeReport) => string | undefined,
  isProduct: boolean,
): Set<string> {
  const firstPart = new Map<string, string>();
  const shared = new Set<string>();
  for (const report of reports) {
    const [name = '', part] = [report.instrument, partOf(report)];
    if (part === undefined) continue;
    const first = firstPart.get(name);
    if (first === undefined) firstPart.set(name, part);
    else if (first !== part) shared.add(name);
  }
  for (const report of shared.size > 0 ? reports : []) {
    const [name = '', part = ''] = [report.instrument, partOf(report)];
    if (part === '' || !shared.has(name)) continue;
    if (isProduct) report.product ??= report.instrument;
    const ending = shortened(part, 100);
    report.instrument = `${shortened(name, 127 - ending.length)} ${ending}`.trim();
  }
  return shared;
}
