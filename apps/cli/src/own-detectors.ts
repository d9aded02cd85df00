import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Detector, DETECTORS, tunablesWith } from '#domain/surveillance';
import { UsageError } from './usage-error.js';

const isDetector = (value: unknown): value is Detector =>
  typeof (value as Partial<Detector> | null)?.watch === 'function' &&
  typeof (value as Partial<Detector>).parameters?.parse === 'function';

async function detectorsIn(path: string): Promise<Detector[]> {
  if (!existsSync(path)) throw new UsageError(`${path}: there is no such module of detectors`);
  const exported = (await import(pathToFileURL(resolve(path)).href).catch((error: unknown) => {
    const hint = /\.[cm]?ts$/.test(path) ? '; compile it to JavaScript first' : '';
    throw new UsageError(
      `${path} cannot be loaded: ${error instanceof Error ? error.message : String(error)}${hint}`,
    );
  })) as Record<string, unknown>;
  const found = [...new Set(Object.values(exported).flat())].filter(isDetector);
  if (found.length === 0) throw new UsageError(`${path} exports nothing that defineDetector has made`);
  return found;
}

/** The built-in detectors, and those that the modules in `FAIRTAPE_DETECTORS` export. */
export async function allDetectors(): Promise<readonly Detector[]> {
  const paths = (process.env.FAIRTAPE_DETECTORS ?? '').split(',').map((path) => path.trim());
  const all = [...DETECTORS];
  for (const path of paths.filter(Boolean)) {
    for (const detector of await detectorsIn(path)) {
      if (all.includes(detector)) continue;
      if (tunablesWith(all).some(({ name }) => name === detector.name))
        throw new UsageError(`${path}: there is a detector named "${detector.name}" already`);
      all.push(detector);
    }
  }
  return all;
}
