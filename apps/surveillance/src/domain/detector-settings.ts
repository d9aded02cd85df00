import type { z } from 'zod';
import { check, type ParameterSource, type ParameterValues, productBehind } from '#lib/contracts';
import { keyOf, Refusal, type StateOf, type Table, Venue } from '#lib/kernel';
import type { CommonParameters, Detector } from './detectors/detector.js';
import { VENUE_WIDE } from './venue-wide.js';

/** A detector of either stage, or a rule of the queue, as far as its parameters go. */
export interface Tunable<Values extends ParameterValues = ParameterValues> extends Pick<
  Detector,
  'name' | 'description' | 'needs'
> {
  parameters: z.ZodType<Values>;
}

/** The venue, unless it names a product or a group. */
export interface Scope {
  product?: string;
  group?: string;
}

/** What has been set for one scope. */
export interface Layer {
  version: number;
  /** All that were in force in the scope when it was set. */
  parameters: ParameterValues;
  /** Those that the scope sets itself. A layer of stored format 1 has none, and sets them all. */
  overrides?: ParameterValues;
  actor?: string;
}

export interface Setting<Values = CommonParameters> {
  /** That of the scope's own layer; 0 without one. */
  version: number;
  parameters: Values;
  /** The wider scopes that have a layer. */
  inherits?: ParameterSource[];
}

export interface Change {
  parameters: ParameterValues;
  inherit?: string[];
  expectedVersion?: number;
}

export const DEFAULTS_TABLE = 'detector-defaults';
export const SETTINGS_TABLES = ['detector-settings', 'shared-detector-settings'] as const;

const overridesIn = (layer: Layer | undefined): ParameterValues =>
  layer?.overrides ?? layer?.parameters ?? {};

const parsedDefaults = new WeakMap<Tunable, ParameterValues>();

/** One object for all products. */
function defaultsOf(detector: Tunable): ParameterValues {
  let defaults = parsedDefaults.get(detector);
  if (!defaults) parsedDefaults.set(detector, (defaults = Object.freeze(detector.parameters.parse({}))));
  return defaults;
}

/** What a later release has dropped is left out, and what it has added keeps its default. */
function overridden(parameters: ParameterValues, values: ParameterValues): ParameterValues {
  const result = { ...parameters };
  for (const [name, value] of Object.entries(values)) if (name in result) result[name] = value;
  return result;
}

function checkParameters(detector: Tunable, values: ParameterValues): ParameterValues | Refusal {
  const checked = check(detector.parameters, values);
  const invalid = (problem: string): Refusal =>
    new Refusal('invalid-parameters', `parameters.${problem}`, 'invalid');
  if ('problem' in checked) return invalid(checked.problem);
  const { highFromScore = 0, mediumFromScore = 0 } = checked.value;
  return highFromScore >= mediumFromScore
    ? checked.value
    : invalid(`highFromScore: must not be below mediumFromScore, which is ${String(mediumFromScore)}`);
}

/**
 * The parameters as one stream sees them: the defaults, under those of the venue, of the product's group and of the
 * product. A side stream has its product's. The venue's own stream has the venue's, or those of a group that it is asked for.
 */
export class DetectorSettings {
  private readonly product: string | undefined;
  private readonly venue: Venue;
  private readonly ofProduct: Table<Layer>;
  private readonly shared: Table<Layer>;
  private readonly defaults: Table<Record<string, ParameterValues>>;
  /** Counts the changes in all scopes, so that every stream notices one at the cost of a look-up. */
  private readonly revision: Table<number>;
  private inForce = new Map<Tunable, Setting<ParameterValues>>();
  private knownRevision: number | undefined;
  private areDefaultsJournalled = false;

  constructor(
    private readonly stream: string,
    stateOf: StateOf,
    readonly detectors: readonly Tunable[],
  ) {
    this.product = stream === VENUE_WIDE ? undefined : productBehind(stream);
    this.venue = new Venue(stateOf(stream));
    this.ofProduct = stateOf(productBehind(stream)).table(SETTINGS_TABLES[0]);
    this.shared = stateOf(VENUE_WIDE).table(SETTINGS_TABLES[1]);
    this.revision = stateOf(VENUE_WIDE).table('settings-revision');
    this.defaults = stateOf(stream).table(DEFAULTS_TABLE);
  }

  /** The same object for as long as no parameter can have changed. */
  get stamp(): object {
    this.noticeChanges();
    return this.inForce;
  }

  of<Values extends ParameterValues>(detector: Tunable<Values>): Setting<Values> {
    this.noticeChanges();
    let setting = this.inForce.get(detector);
    if (!setting) this.inForce.set(detector, (setting = this.atWork(detector)));
    return setting as Setting<Values>;
  }

  in(scope: Scope, detector: Tunable, own = this.layerOf(scope, detector.name)): Setting<ParameterValues> {
    const wider = this.widerThan(scope).flatMap((one) => {
      const layer = this.layerOf(one, detector.name);
      return layer ? [{ group: one.group, layer }] : [];
    });
    const defaults = defaultsOf(detector);
    const layers = [
      this.defaults.get('')?.[detector.name],
      ...wider.map(({ layer }) => overridesIn(layer)),
      own && overridesIn(own),
    ];
    let parameters = defaults;
    for (const values of layers)
      if (values && values !== defaults) parameters = overridden(parameters, values);
    const inherits = wider.map(({ group, layer }) => ({ group, version: layer.version }));
    return { version: own?.version ?? 0, parameters, inherits: inherits.length > 0 ? inherits : undefined };
  }

  overridesOf(scope: Scope, detector: string): ParameterValues {
    return overridesIn(this.layerOf(scope, detector));
  }

  /** Changes whenever the detector's parameters are set in a scope that reaches this stream. */
  versionsOf(detector: string): string {
    const scope = { product: this.product };
    return [...this.widerThan(scope), scope].map((one) => this.layerOf(one, detector)?.version ?? 0).join();
  }

  /** Who last changed the layer from which a parameter has its value. */
  authorOf(detector: string, parameter: string): string | undefined {
    const scope = { product: this.product };
    const layers = [...this.widerThan(scope), scope].map((one) => this.layerOf(one, detector));
    return layers.findLast((layer) => parameter in overridesIn(layer))?.actor;
  }

  /** This release's defaults, unless the journal has them already. */
  get newDefaults(): Record<string, ParameterValues> | undefined {
    if (this.areDefaultsJournalled) return undefined;
    const defaults = Object.fromEntries(
      this.detectors.map((detector) => [detector.name, defaultsOf(detector)]),
    );
    const journalled = this.defaults.get('');
    this.areDefaultsJournalled = !!journalled && JSON.stringify(journalled) === JSON.stringify(defaults);
    return this.areDefaultsJournalled ? undefined : defaults;
  }

  /** The scope's next layer. It is checked together with what it inherits. */
  changed(
    scope: Scope,
    name: string,
    change: Change,
  ): (Required<Omit<Layer, 'actor'>> & { previous: ParameterValues }) | Refusal {
    const detector = this.detectors.find((one) => one.name === name);
    if (!detector) {
      const names = this.detectors.map((one) => one.name).join(', ');
      return new Refusal(
        'unknown-detector',
        `There is no detector "${name}". There are: ${names}.`,
        'not-found',
      );
    }
    const { version, parameters: previous } = this.in(scope, detector);
    const { expectedVersion = version, inherit = [] } = change;
    if (expectedVersion !== version) {
      const message = `The parameters of ${name} are at version ${version}, not ${expectedVersion}.`;
      return new Refusal('version-conflict', message, 'conflict');
    }
    const unknown = inherit.find((parameter) => !Object.hasOwn(previous, parameter));
    if (unknown !== undefined)
      return new Refusal('invalid-parameters', `inherit: ${name} has no "${unknown}"`, 'invalid');

    const kept = Object.entries(this.overridesOf(scope, name)).filter(
      ([parameter]) => !inherit.includes(parameter),
    );
    const overrides = { ...Object.fromEntries(kept), ...change.parameters };
    const merged = this.in(scope, detector, { version, parameters: overrides }).parameters;
    const parameters = checkParameters(detector, { ...merged, ...change.parameters });
    return parameters instanceof Refusal
      ? parameters
      : { version: version + 1, parameters, overrides, previous };
  }

  put({ product, group = '' }: Scope, name: string, { version, parameters, overrides, actor }: Layer): void {
    const layer = { version, parameters, overrides, actor };
    if (product === undefined) this.shared.set(keyOf(name, group), layer);
    else this.ofProduct.set(name, layer);
    this.revision.set('', (this.revision.get('') ?? 0) + 1);
  }

  putDefaults(defaults: Record<string, ParameterValues>): void {
    this.defaults.set('', defaults);
    this.forget();
  }

  /** For when the product may have changed its group. */
  forget(): void {
    this.inForce = new Map();
  }

  private noticeChanges(): void {
    const revision = this.revision.get('');
    if (revision !== this.knownRevision) this.forget();
    this.knownRevision = revision;
  }

  /** A detector that was added starts where the journal first names it, so that recovery starts it there too. */
  private atWork(detector: Tunable): Setting<ParameterValues> {
    const setting = this.in({ product: this.product }, detector);
    const journalled = this.defaults.get('');
    if (!journalled || Object.hasOwn(journalled, detector.name)) return setting;
    return { ...setting, parameters: { ...setting.parameters, enabled: false, windowSeconds: 0 } };
  }

  private layerOf({ product, group = '' }: Scope, name: string): Layer | undefined {
    return product === undefined ? this.shared.get(keyOf(name, group)) : this.ofProduct.get(name);
  }

  /** The widest first. */
  private widerThan({ product, group }: Scope): Scope[] {
    if (product === undefined) return group === undefined ? [] : [{}];
    const own = this.venue.product(this.stream)?.group;
    return own === undefined ? [{}] : [{}, { group: own }];
  }
}
