import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type Edition,
  edition,
  historyOf,
  inForce,
  type Product,
  productStatement,
  type VenueDefinition,
} from '#lib/contracts';
import { rulesInForce } from '#lib/rulebook';
import { type Day, instantFromSeconds, isDay, TimeZone } from '#lib/values';
import { UsageError } from '../usage-error.js';
import { readVenueFile } from '../venue-file.js';
import { rulebookText } from './rulebook-text.js';

interface RulebookOptions {
  venue?: string;
  date?: Day;
  rulebook?: Edition;
  json?: true;
}

function dayArgument(text: string): Day {
  if (isDay(text)) return text;
  throw new InvalidArgumentError('It must be a date such as 2026-03-02.');
}

export function addRulebookCommand(program: Command): void {
  program
    .command('rulebook')
    .description('print the rules in force for a product on a date, with clauses and assumptions')
    .argument('[product]', 'a product of the venue; without one, the figures for all')
    .option('--venue <file>', 'members, products and instruments')
    .option('--date <day>', "default: today in the venue's time zone", dayArgument)
    .addOption(new Option('--rulebook <edition>', "instead of the venue's").choices(edition.options))
    .option('--json', 'print JSON')
    .action(printRulebook);
}

async function printRulebook(productId: string | undefined, options: RulebookOptions): Promise<void> {
  const venue = options.venue === undefined ? undefined : await readVenueFile(options.venue);
  const now = instantFromSeconds(Math.floor(Date.now() / 1000));
  const day = options.date ?? TimeZone.named(venue?.timeZone ?? 'UTC').dayOf(now);
  const product = productId === undefined ? undefined : productOf(venue, productId, day);
  const rules = rulesInForce(options.rulebook ?? venue?.rulebook ?? 'eurex-2025', day, product);
  console.log(options.json ? JSON.stringify(rules, null, 2) : rulebookText(rules));
}

/** With its terms at the end of the day. */
function productOf(venue: VenueDefinition | undefined, id: string, day: Day): Product {
  if (!venue) throw new UsageError(`give --venue, so that the terms of "${id}" are known`);
  const product = venue.products.find((candidate) => candidate.id === id);
  if (product) {
    const history = historyOf(productStatement(product, venue.timeZone));
    return inForce(history, TimeZone.named(venue.timeZone).lastInstantOf(day)) ?? product;
  }
  const some = venue.products.slice(0, 20).map((candidate) => candidate.id);
  throw new UsageError(`the venue has no product "${id}". Among its products are ${some.join(', ')}`);
}
