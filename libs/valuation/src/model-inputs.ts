import type { ModelInputs, Outright } from '#lib/contracts';
import { type Shelves, keyOf, type Shelf, type State, type Table, type Venue } from '#lib/kernel';
import type { Instant } from '#lib/values';

export const scopeOf = ({ instrument, expiry }: ModelInputs): string =>
  instrument === undefined ? (expiry ?? 'product') : keyOf('instrument', instrument);

/** Widest first. */
const scopesOf = ({ id, expiry }: Outright): string[] => ['product', expiry, keyOf('instrument', id)];

/** The latest to have taken effect. On a tie the narrower wins, and then the newer. */
export function latestInputs(
  option: Outright,
  inScope: (scope: string) => ModelInputs[],
): ModelInputs | undefined {
  let latest: ModelInputs | undefined;
  for (const inputs of scopesOf(option).flatMap(inScope)) {
    if (inputs.effectiveFrom >= (latest?.effectiveFrom ?? '')) latest = inputs;
  }
  return latest;
}

/** A product's model inputs. The newest of each scope are at hand, so only a look into the past is a read. */
export class ModelInputsBook {
  private readonly newest: Table<ModelInputs>;
  private readonly all: Shelf<ModelInputs>;

  constructor(
    private readonly product: string,
    private readonly venue: Venue,
    state: State,
    shelves: Shelves,
  ) {
    this.newest = state.table('model-inputs');
    this.all = shelves.shelf('model-inputs');
  }

  add(inputs: ModelInputs): void {
    const scope = scopeOf(inputs);
    this.all.put(inputs.inputsId, inputs, [this.tag(scope, inputs.effectiveFrom)]);
    if (inputs.effectiveFrom >= (this.newest.get(scope)?.effectiveFrom ?? '')) this.newest.set(scope, inputs);
  }

  /** Only those of that trading day serve. */
  inEffect(option: Outright, at: Instant): ModelInputs | undefined {
    const latest = latestInputs(option, (scope) => {
      const newest = this.newest.get(scope);
      if (!newest) return [];
      if (newest.effectiveFrom <= at) return [newest];
      return this.all.find([this.tag(scope, at)]).filter(({ effectiveFrom }) => effectiveFrom <= at);
    });
    return latest && this.venue.dayOf(latest.effectiveFrom) === this.venue.dayOf(at) ? latest : undefined;
  }

  private tag(scope: string, at: Instant): string {
    return keyOf(this.product, this.venue.dayOf(at), scope);
  }
}
