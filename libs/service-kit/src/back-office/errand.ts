import { present } from '#lib/values';
import type { Platform } from '../platform.js';

/**
 * Work that must be done in the writers' process, such as a look at the live books. Both processes load the same
 * modules, so the back office can ask for it by name. Input and result must be plain data, or a list with refusals.
 */
export class Errand<Input, Result> {
  private static readonly all = new Map<string, unknown>();

  constructor(
    readonly name: string,
    readonly run: (platform: Platform, input: Input) => Promise<Result>,
  ) {
    if (Errand.all.has(name)) throw new Error(`There are two errands named "${name}".`);
    Errand.all.set(name, this);
  }

  static named(name: string): Errand<unknown, unknown> {
    return present(Errand.all.get(name), `the errand "${name}"`) as Errand<unknown, unknown>;
  }
}
