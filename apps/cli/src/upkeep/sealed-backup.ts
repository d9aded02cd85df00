import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Sql } from '#lib/database';
import {
  Catalogue,
  CheckedFiles,
  manifestPath,
  missing,
  openStore,
  PublicKeys,
  publicKeysBeside,
  SealedFault,
  sha256Of,
  signaturePath,
  type Store,
  type Stored,
} from '#lib/sealed';
import { locationOf, type Settings } from '#lib/service-kit';
import { counted } from '../sealing/wording.js';
import { UsageError } from '../usage-error.js';

/** A backup has the catalogue of the sealed files, and this. Files never change, so they need copying only once. */
export const sealedNote = z.object({ location: z.string(), files: z.int(), publicKeys: z.array(z.string()) });
export type SealedNote = z.infer<typeof sealedNote>;

const KEPT = 'WHERE removed_by IS NULL';

export async function noteOnSealed(sql: Sql, { sealing }: Settings): Promise<SealedNote | undefined> {
  const catalogue = new Catalogue(sql);
  const canSeal = (await sql.query("SELECT FROM pg_namespace WHERE nspname = 'sealed'")).length > 0;
  if (!canSeal || !(await catalogue.latest())) return undefined;
  const keys = publicKeysBeside(sealing.keyFile);
  const publicKeys = existsSync(keys) ? PublicKeys.in(keys).pems : [];
  return { location: sealing.location, files: (await catalogue.files(KEPT)).length, publicKeys };
}

/** Makes sure that the new instance has every file of its catalogue, and copies those it lacks. Gives a sentence on that. */
export async function bringSealed(
  sql: Sql,
  { sealing }: Settings,
  note: SealedNote,
  from = note.location,
): Promise<string> {
  const catalogue = new Catalogue(sql);
  const [source, own] = await Promise.all([openStore(locationOf(from)), openStore(sealing.location)]);
  const files = await catalogue.files(KEPT);
  try {
    for (const { number, sha256 } of await catalogue.entries('WHERE unpublished IS NULL ORDER BY number')) {
      const present = await own.read(manifestPath(number));
      if (present && sha256Of(present) !== sha256)
        throw new UsageError(`${own.location} has the files of another instance; nothing was restored`);
      for (const path of present ? [] : [signaturePath(number), manifestPath(number)])
        await own.put(path, (await source.read(path)) ?? (await Promise.reject(missing(path))));
    }
    for (const file of files)
      await using(own, file, () => Promise.resolve()).catch(() => copy(file, source, own));
  } catch (error) {
    if (!(error instanceof SealedFault)) throw error;
    throw new UsageError(
      `${error.message} in ${source.location}. Name a copy with --sealed-from; nothing was restored.`,
    );
  }
  PublicKeys.add(publicKeysBeside(sealing.keyFile), note.publicKeys);
  const key = existsSync(sealing.keyFile) ? '' : ` Sealing needs the signing key, as ${sealing.keyFile}.`;
  return `Its ${counted(files.length, 'sealed file')} are in ${own.location}.${key}`;
}

async function copy(file: Stored, source: Store, own: Store): Promise<void> {
  await using(source, file, (local) => own.put(file.path, { file: local }));
  await using(own, file, () => Promise.resolve());
}

function using(store: Store, file: Stored, work: (local: string) => Promise<void>): Promise<void> {
  const checked = new CheckedFiles(store);
  return checked.use([file], ([local = '']) => work(local)).finally(() => checked.close());
}
