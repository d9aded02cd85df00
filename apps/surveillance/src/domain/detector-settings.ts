import { check, type ParameterValues } from '#lib/contracts';
import { Refusal, type State, type Table } from '#lib/kernel';
import type { CommonParameters, Detector } from './detectors/detector.js';
import { DETECTORS } from './detectors/index.js';

export interface Setting {
  /** 0 stands for the defaults. */
  version: number;
  parameters: CommonParameters;
}

export const SETTINGS_TABLE = 'detector-settings';

function detectorNamed(name: string): Detector | Refusal {
  const names = DETECTORS.map((detector) => detector.name).join(', ');
  return (
    DETECTORS.find((detector) => detector.name === name) ??
    new Refusal('unknown-detector', `There is no detector "${name}". There are: ${names}.`, 'not-found')
  );
}

function checkParameters(detector: Detector, values: ParameterValues): CommonParameters | Refusal {
  const checked = check(detector.parameters, values);
  if ('problem' in checked)
    return new Refusal('invalid-parameters', `parameters.${checked.problem}`, 'invalid');
  if (checked.value.highFromScore >= checked.value.mediumFromScore) return checked.value;
  return new Refusal(
    'invalid-parameters',
    'parameters.highFromScore: must not be below mediumFromScore',
    'invalid',
  );
}

const DEFAULTS = Object.fromEntries(DETECTORS.map(({ name, parameters }) => [name, parameters.parse({})]));

/** One product's detector parameters. */
export class DetectorSettings {
  private readonly stored: Table<Setting>;
  private readonly defaults: Table<Record<string, ParameterValues>>;
  private readonly inForce = new Map<Detector, Setting>();
  private areDefaultsJournalled = false;

  constructor(state: State) {
    this.stored = state.table(SETTINGS_TABLE);
    this.defaults = state.table('detector-defaults');
  }

  of(detector: Detector): Setting {
    let setting = this.inForce.get(detector);
    if (!setting) {
      const { name } = detector;
      const stored = this.stored.get(name);
      // A parameter that is newer than the stored version takes its default.
      const parameters = {
        ...detector.parameters.parse({}),
        ...this.defaults.get('')?.[name],
        ...stored?.parameters,
      };
      this.inForce.set(detector, (setting = { version: stored?.version ?? 0, parameters }));
    }
    return setting;
  }

  /** This release's defaults, unless the journal has them already. */
  get newDefaults(): Record<string, ParameterValues> | undefined {
    this.areDefaultsJournalled ||= JSON.stringify(this.defaults.get('')) === JSON.stringify(DEFAULTS);
    return this.areDefaultsJournalled ? undefined : DEFAULTS;
  }

  /** The next version, with these changes. */
  changed(name: string, changes: ParameterValues, expectedVersion?: number): Setting | Refusal {
    const detector = detectorNamed(name);
    if (detector instanceof Refusal) return detector;
    const current = this.of(detector);
    if (expectedVersion !== undefined && expectedVersion !== current.version) {
      const message = `The parameters of ${name} are at version ${current.version}, not ${expectedVersion}.`;
      return new Refusal('version-conflict', message, 'conflict');
    }
    const parameters = checkParameters(detector, { ...current.parameters, ...changes });
    return parameters instanceof Refusal ? parameters : { version: current.version + 1, parameters };
  }

  put(name: string, { version, parameters }: { version: number; parameters: ParameterValues }): void {
    this.stored.set(name, { version, parameters: parameters as CommonParameters });
    this.inForce.clear();
  }

  putDefaults(defaults: Record<string, ParameterValues>): void {
    this.defaults.set('', defaults);
    this.inForce.clear();
  }
}
