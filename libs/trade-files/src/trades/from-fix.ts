import { numberWith } from '../cells/numbers.js';
import { type FixMessage, fixMessages } from '../fix/messages.js';
import { Places, placeText, valueOf } from '../fix/places.js';
import { TAG } from '../fix/tags.js';
import { type FixTradeField, TRADE_PLACES } from '../fix/trade-places.js';
import type { Reading } from '../options.js';
import { FileProblem, type RowFault } from '../problems.js';
import { FixReports, referencesOf } from './fix-reports.js';
import { Tape } from './tape.js';

type TagName = keyof typeof TAG;

const EXECUTION_REPORT = '8';
const TRADE_CAPTURE_REPORT = 'AE';

/** The session's own tags, and those that are looked at in every message without being a field. */
const ALWAYS_READ = new Set([
  ...[8, 9, 10, 34, 35, 43, 49, 50, 52, 56, 57, 97, 122, 1128],
  ...[
    14, 17, 19, 20, 22, 37, 54, 65, 77, 150, 167, 205, 442, 447, 448, 452, 453, 487, 527, 528, 529, 552, 555,
  ],
  ...[571, 572, 600, 856, 939, 1003, 1116, 1117, 1118, 1119, 1126],
]);
const MOST_TAGS_NAMED = 200;

interface FixTrades {
  tape: Tape;
  faults: RowFault[];
  columns: Record<string, string>;
  unreadColumns: string[];
}

export async function tradesFromFix(text: AsyncIterable<string>, reading: Reading): Promise<FixTrades> {
  const { column, value, ignore, rows } = reading.options;
  if ([value, ignore, rows].some((option) => option?.length)) {
    throw new FileProblem(
      'missing-column',
      'it is a FIX log, and --value, --ignore and --rows are for tables',
    );
  }
  const faults: RowFault[] = [];
  const tape = new Tape(reading, faults, true);
  const places = new Places<FixTradeField>(TRADE_PLACES, column);
  const reports = new FixReports(places, reading, faults);
  const tags = new Set<number>();
  for await (const messages of fixMessages(text)) {
    for (const message of messages) {
      const { row, fields } = message;
      const action = actionOf(message, places);
      if (action === 'cut-off') faults.push({ row, message: 'the message is cut off before its checksum' });
      else if (action === 'cancel') tape.cancel(referencesOf(fields), reports.describe(message));
      else if (typeof action === 'object') reading.passOver(action.other);
      else {
        for (const { tag } of fields) if (tags.size < MOST_TAGS_NAMED) tags.add(tag);
        const report = reports.read(message);
        if (report && action === 'new') tape.add(report);
        else if (report) tape.correct(referencesOf(fields), report);
      }
    }
  }
  places.checkChoices();

  const used = [...places.used].map(([field, all]) => [field, [...all].map(placeText).join(', ')] as const);
  const columns = Object.fromEntries(used);
  if (/Role (4|18)\b|ClearingFirm/.test(`${columns.member ?? ''} ${columns.counterparty ?? ''}`)) {
    reading.note(
      'Clearing firms stand in where no trading firm is named, so a cross may be between two of their clients.',
    );
  }
  const read = new Set([...places.used.values()].flatMap((all) => [...all]));
  const unread = [...tags].filter((tag) => !ALWAYS_READ.has(tag) && !read.has(tag));
  return { tape, faults, columns, unreadColumns: unread.sort((one, other) => one - other).map(placeText) };
}

/** FIX 4.2 and earlier mark cancels and corrections in ExecTransType, later versions in the other three. */
function actionOf(
  { fields, isCutOff }: FixMessage,
  places: Places<FixTradeField>,
): 'new' | 'cancel' | 'correct' | 'cut-off' | { other: string } {
  const is = (name: TagName, ...values: string[]): boolean =>
    values.includes(valueOf(fields, TAG[name]) ?? '');
  if (fields.length === 0) return { other: 'lines without a FIX message' };
  if (!is('MsgType', EXECUTION_REPORT, TRADE_CAPTURE_REPORT, '')) return { other: 'other FIX messages' };
  if (isCutOff) return 'cut-off';
  if (is('TrdRptStatus', '1') || is('TradeReportType', '3')) return { other: 'rejected reports' };
  if (is('ExecTransType', '1') || is('ExecType', 'H') || is('TradeReportTransType', '1', '4'))
    return 'cancel';
  if (is('TradeReportType', '6', '7')) return 'cancel';
  if (is('ExecTransType', '2') || is('ExecType', 'G') || is('TradeReportTransType', '2')) return 'correct';
  if (is('TradeReportType', '5')) return 'correct';
  if (is('MsgType', TRADE_CAPTURE_REPORT)) return 'new';
  // A status report repeats the last fill.
  const isFill = is('ExecType', 'F', '1', '2', '') && !is('ExecTransType', '3');
  const hasQuantity = numberWith('point', places.find(fields, 'quantity')?.text ?? '0') !== '0';
  return isFill && hasQuantity ? 'new' : { other: 'execution reports without a fill' };
}
