import { join, resolve } from 'node:path';
import { z } from 'zod';

const DAYS = 'must be a whole number of days, or "off"';
const YEARS = 'must be a whole number from 1 to 100';

export const sealingVariables = {
  FAIRTAPE_DATA_DIR: z.string().default('.fairtape'),
  FAIRTAPE_SEALED_FILES: z
    .string()
    .refine(
      (text) => /^s3:\/\/[^/]/.test(text) || !/^\w\w+:/.test(text),
      'must be a folder, or s3://BUCKET/PREFIX',
    )
    .optional(),
  FAIRTAPE_SIGNING_KEY_FILE: z.string().optional(),
  FAIRTAPE_HOT_DAYS: z
    .string()
    .regex(/^(\d{1,5}|off)$/, DAYS)
    .optional(),
  FAIRTAPE_RETENTION_YEARS: z.coerce.number(YEARS).int(YEARS).min(1, YEARS).max(100, YEARS).default(5),
};

export interface SealingSettings {
  /** An absolute folder, or `s3://BUCKET/PREFIX`. */
  location: string;
  isLocationChosen: boolean;
  keyFile: string;
  /** How many days stay in Postgres beside today. Not set, it depends on whether the instance was upgraded. */
  hotDays: number | 'off' | undefined;
  retentionYears: number;
}

export const locationOf = (text: string): string => (text.startsWith('s3://') ? text : resolve(text));

export function sealingSettings(env: z.infer<z.ZodObject<typeof sealingVariables>>): SealingSettings {
  const { FAIRTAPE_DATA_DIR: dataDir, FAIRTAPE_SEALED_FILES: chosen, FAIRTAPE_HOT_DAYS: hotDays } = env;
  return {
    location: locationOf(chosen ?? join(dataDir, 'sealed')),
    isLocationChosen: chosen !== undefined,
    keyFile: resolve(env.FAIRTAPE_SIGNING_KEY_FILE ?? join(dataDir, 'signing-key.pem')),
    hotDays: hotDays === undefined || hotDays === 'off' ? hotDays : Number(hotDays),
    retentionYears: env.FAIRTAPE_RETENTION_YEARS,
  };
}
