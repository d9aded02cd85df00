import type { ModelInputs, Outright } from '#lib/contracts';
import { type Shelves, keyOf, type Shelf, type State, type Table, type Venue } from '#lib/kernel';
import type { Instant } from '#lib/values';

const scopeOf = ({ instrument, expiry }: ModelInputs): string =>
  instrument === undefined ? (expiry ?? 'product') : keyOf('instrument', instrument);

/** Widest first. */
const scopesOf = ({ id, expiry }: Outright): string[] => ['product', expiry, keyOf('instrument', id)];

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

  /** The latest of that trading day to have taken effect. On a tie the narrower wins, and then the newer. */
  inEffect(option: Outright, at: Instant): ModelInputs | undefined {
    const candidates = scopesOf(option).flatMap((scope) => {
      const newest = this.newest.get(scope);
      if (!newest) return [];
      return newest.effectiveFrom <= at ? [newest] : this.all.find([this.tag(scope, at)]);
    });
    let latest: ModelInputs | undefined;
    for (const inputs of candidates) {
      if (inputs.effectiveFrom <= at && inputs.effectiveFrom >= (latest?.effectiveFrom ?? ''))
        latest = inputs;
    }
    return latest && this.venue.dayOf(latest.effectiveFrom) === this.venue.dayOf(at) ? latest : undefined;
  }

  private tag(scope: string, at: Instant): string {
    return keyOf(this.product, this.venue.dayOf(at), scope);
  }
}
