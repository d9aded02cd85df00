import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// Its clean-up must come after all the files that use it.
import '../unit/screen/screening.js';

/** Two whole days, which take a fifth of the time of all. They are left to `npm test`. */
const LEFT_OUT = /demo-day/;

/** These take about as long as all the others. */
export const FIRST_HALF = /^conformance|^unit.(surveillance|screen|ledger|mistrades)/;

/** Jest loads and warms up the sources anew for each file. Files that run as one share that work. */
export function describeUnitFiles(isWanted) {
  const paths = readdirSync(fileURLToPath(new URL('..', import.meta.url)), { recursive: true });
  for (const path of paths
    .filter((one) => /^(unit|conformance).*\.test\.js$/.test(one) && !LEFT_OUT.test(one) && isWanted(one))
    .sort())
    describe(path, () => void require(`../${path}`));
}
