import { z } from 'zod';

export interface NumberParameter {
  default: number;
  min: number;
  max: number;
  whole?: boolean;
  /** What it means, for the supervisor who changes it. */
  description: string;
}

export interface SwitchParameter {
  default: boolean;
  description: string;
}

export type DeclaredParameters = Record<string, NumberParameter | SwitchParameter>;

/** Every detector has these without declaring them. */
export type CommonParameters = Record<string, number | boolean> & {
  mediumFromScore: number;
  highFromScore: number;
  enabled?: boolean;
  /** If it is declared, the market's recent trades reach at least so far back. */
  windowSeconds?: number;
};

export type ValuesOf<Declared extends DeclaredParameters> = {
  readonly [Name in keyof Declared]: Declared[Name] extends NumberParameter ? number : boolean;
} & { readonly mediumFromScore: number; readonly highFromScore: number };

const SWITCH = { enabled: z.boolean().default(true) };
const SEVERITIES = {
  mediumFromScore: z.int().min(0).max(101).default(45).describe('The lowest score of a medium alert.'),
  highFromScore: z.int().min(0).max(101).default(70).describe('The lowest score of a high alert.'),
};

function schemaOf(name: string, parameter: NumberParameter | SwitchParameter): z.ZodType {
  if (name in SWITCH || name in SEVERITIES) throw new TypeError(`Every detector has "${name}" already.`);
  if (!/^[a-z][a-zA-Z0-9]{0,63}$/.test(name))
    throw new TypeError(`A parameter's name must be like "windowSeconds", not "${name}".`);
  const values =
    'min' in parameter
      ? (parameter.whole ? z.int() : z.number()).min(parameter.min).max(parameter.max)
      : z.boolean();
  if (!values.safeParse(parameter.default).success)
    throw new TypeError(`The default of "${name}" must be true, false, or a number from its min to its max.`);
  return (values as z.ZodType<number | boolean>).default(parameter.default).describe(parameter.description);
}

export const parametersSchema = (
  declared: DeclaredParameters,
  hasSwitch: boolean,
): z.ZodType<CommonParameters> =>
  z.strictObject({
    ...(hasSwitch && SWITCH),
    ...SEVERITIES,
    ...Object.fromEntries(Object.entries(declared).map(([name, one]) => [name, schemaOf(name, one)])),
  }) as z.ZodType<CommonParameters>;
