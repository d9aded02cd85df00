import { isSame } from '#lib/contracts';
import { present } from '#lib/values';
import type { Catalogue } from './catalogue.js';
import { bytesOf } from './pieces.js';
import { settingsFor } from './stream-settings.js';

/** Lists are split over events, but one definition is not. This keeps it under Kafka's default limit of a megabyte. */
const DEFINITION_KB = 800;

/** Each version of a product is announced whole, and each product is told the rulebook's figures. */
const CHANGE_MB = 64;

/** Why a change is too large to announce, as a sentence. */
export function oversized(before: Catalogue, after: Catalogue): string | undefined {
  const tooLarge = `is larger than ${DEFINITION_KB} kB as JSON, which is the most that one event takes`;
  const tooMuch = `the dated terms and rulebook entries of this change come to more than ${CHANGE_MB} MB for all products together. Send fewer at a time`;
  const settings = present(after.settings, "the venue's settings");
  const isNewRulebook = !isSame(settings.rulebook, before.settings?.rulebook);
  if (isNewRulebook && bytesOf(settings.rulebook) > DEFINITION_KB * 1e3) return `rulebook: ${tooLarge}`;

  const figures = bytesOf(settingsFor(settings, []));
  let total = 0;
  for (const [id, history] of after.productHistories) {
    const known = new Set(before.productHistories.get(id));
    if (isNewRulebook || known.size === 0) total += figures;
    for (const version of history.filter((one) => !known.has(one))) {
      const bytes = bytesOf(version.value);
      if (bytes > DEFINITION_KB * 1e3) return `products: "${id}" ${tooLarge}`;
      total += bytes;
      if (total > CHANGE_MB * 1e6) break;
    }
    if (total > CHANGE_MB * 1e6) return `products: ${tooMuch}`;
  }
  return undefined;
}
