import { isDeepStrictEqual } from 'node:util';
import type { Sql } from '#lib/database';
import {
  Catalogue,
  type Entry,
  listed,
  manifestPath,
  openStore,
  PublicKeys,
  publicKeysBeside,
  signaturePath,
} from '#lib/sealed';
import { locationOf, type Settings } from '#lib/service-kit';
import { UsageError } from '../usage-error.js';
import { FileCheck, type Signed, type Span } from './check-files.js';

const FAULTS_SHOWN = 50;

function report(check: FileCheck, { from, to }: Span): void {
  const { faults } = check;
  for (const fault of faults.slice(0, FAULTS_SHOWN)) console.log(`FAULT sealed days: ${fault}`);
  if (faults.length > FAULTS_SHOWN)
    console.log(`FAULT sealed days: and ${faults.length - FAULTS_SHOWN} more`);
  if (faults.length > 0) process.exitCode = 1;
  else if (check.isEmpty && (from ?? to))
    throw new UsageError('no day in that span is sealed, so nothing was checked');
  else console.log(`ok    sealed days: ${check.summary}`);
}

/** An auditor's check, with no database. */
export async function verifyFiles(location: string, publicKey: string, span: Span): Promise<void> {
  const check = new FileCheck(await openStore(locationOf(location)), PublicKeys.in(publicKey));
  await check.checkChain();
  if (check.manifests.length + check.faults.length === 0)
    throw new UsageError(`${location} has no manifests`);
  await check.checkContents(span);
  report(check, span);
}

/** The same for an instance's own files, and then its catalogue against their manifests. */
export async function verifySealed(
  sql: Sql,
  { sealing }: Settings,
  publicKey: string | undefined,
  span: Span,
): Promise<void> {
  const catalogue = new Catalogue(sql);
  const entries = await catalogue.entries();
  if (entries.length === 0 && !(span.from ?? span.to)) return;
  if (entries.length === 0) throw new UsageError('no day is sealed, so nothing was checked');
  const keys = PublicKeys.in(publicKey ?? publicKeysBeside(sealing.keyFile));
  const check = new FileCheck(await openStore(sealing.location), keys);
  await check.checkChain(entries.at(-1)?.number, unwrittenOf(entries));
  await check.checkContents(span);
  const removedBy = new Map(
    check.manifests.flatMap(({ removes = [], number }) => removes.map((path) => [path, number])),
  );
  const byNumber = new Map(entries.map((entry) => [entry.number, entry]));
  for (const manifest of check.manifests) {
    if (!(await agrees(catalogue, byNumber.get(manifest.number), manifest, removedBy)))
      check.faults.push(`the database's catalogue differs from ${manifestPath(manifest.number)}`);
  }
  report(check, span);
}

/** After a crash, the next `fairtape seal` writes them out. */
const unwrittenOf = (entries: Entry[]): Map<string, Buffer> =>
  new Map(
    entries.flatMap(({ number, unpublished }): [string, Buffer][] =>
      unpublished
        ? [
            [manifestPath(number), Buffer.from(unpublished.text)],
            [signaturePath(number), Buffer.from(unpublished.signature, 'base64')],
          ]
        : [],
    ),
  );

async function agrees(
  catalogue: Catalogue,
  entry: Entry | undefined,
  manifest: Signed,
  removedBy: Map<string, number>,
): Promise<boolean> {
  const fields = ['sha256', 'kind', 'day', 'timeZone', 'endsAt', 'tablesAt'] as const;
  const files = await catalogue.filesOf(manifest.number);
  return (
    fields.every((field) => isDeepStrictEqual(entry?.[field], manifest[field])) &&
    files.length === manifest.files.length &&
    files.every(({ removedBy: removal, ...file }) => {
      const due = manifest.files.find(({ path }) => path === file.path);
      return (
        removal === (removedBy.get(file.path) ?? null) &&
        (removal !== null || isDeepStrictEqual(listed(file), due))
      );
    })
  );
}
