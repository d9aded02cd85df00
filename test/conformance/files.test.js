import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { sumOf } from '#lib/values';
import { withReadingOptions } from '../../apps/cli/src/reading-options.js';
import { eventsOf } from '../unit/screen/screening.js';

const FOLDER = join(__dirname, 'files');
const CASES = JSON.parse(readFileSync(join(FOLDER, 'cases.json'), 'utf8'));

async function figuresOf({ file, args }) {
  const flags = withReadingOptions(new Command().option('--range <range>')).parse(args, { from: 'user' });
  const events = await eventsOf(join(FOLDER, file), flags.opts());
  const ofType = (wanted) => events.filter(({ type }) => type === wanted);
  const reversals = ofType('TradeExecuted').filter(({ kind }) => kind === 'reversal');
  const stands = ({ tradeId }) =>
    !reversals.some((one) => [one.tradeId, one.originalTradeId].includes(tradeId));
  const trades = ofType('TradeExecuted').filter(stands);
  return {
    trades: trades.length,
    priceSum: sumOf(trades.map(({ price }) => price)).toString(),
    quantitySum: trades.reduce((sum, { quantity }) => sum + quantity, 0),
    firstTime: trades[0]?.at,
    instruments: new Set(trades.map(({ instrument }) => instrument)).size,
    mistrades: ofType('TradeAssessed').filter((event) => event.outside && stands(event)).length,
    verdicts: ofType('CrossingChecked').length,
  };
}

/** A case with `orRefusalMentions` may be read or refused. These are the ones that Fairtape asks about. */
const ASKED = ['second-table.xlsx'];

test.each(CASES)('$file', async (item) => {
  const { refusalMentions, orRefusalMentions, ...figures } = item.expect;
  const word = ASKED.includes(item.file) ? orRefusalMentions : refusalMentions;
  if (word) await expect(figuresOf(item)).rejects.toThrow(new RegExp(`${item.file}: .*${word}`));
  else expect(await figuresOf(item)).toMatchObject(figures);
});
