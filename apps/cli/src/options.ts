import { InvalidArgumentError, Option } from 'commander';
import { type Day, isDay } from '#lib/values';

export interface DataDirOption {
  dataDir: string;
}

export const dataDirOption = (): Option =>
  new Option('--data-dir <dir>', 'where the embedded database, sealed days and their key are kept by default')
    .env('FAIRTAPE_DATA_DIR')
    .default('.fairtape');

export const wholeNumber =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };

export function dayValue(text: string): Day {
  if (isDay(text)) return text;
  throw new InvalidArgumentError('It must be a date such as 2026-03-02.');
}

/** It adds to the variable, which the services and the back office's process read. */
export const detectorsOption = (): Option =>
  new Option(
    '--detectors <module>',
    'run your own detectors too, as with FAIRTAPE_DETECTORS; may be repeated',
  ).argParser(
    (path: string) =>
      (process.env.FAIRTAPE_DETECTORS = [process.env.FAIRTAPE_DETECTORS, path].filter(Boolean).join()),
  );
