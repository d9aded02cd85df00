import { z } from 'zod';

const hash = z.string().regex(/^[0-9a-f]{64}$/);
/** A manifest may come from anyone, so it can name nothing outside its own folder. */
const path = z.string().regex(/^(\w[\w=.-]*\/)+\w[\w.-]*$/);

const manifestFile = z.object({
  path,
  sha256: hash,
  bytes: z.int(),
  /** A table, or a service's `journal`, `journal_index` or `base`. */
  source: z.string(),
  /** Of a table: rows and their ordinals. Of a journal: events, and the positions of its chunks. */
  rows: z.int(),
  first: z.int(),
  last: z.int(),
  hashBefore: z.string().optional(),
  hashAfter: z.string().optional(),
  lookUp: hash,
});
export type ManifestFile = z.infer<typeof manifestFile>;

export const MANIFEST_FORMAT = 1;

export const manifest = z.object({
  fairtapeManifest: z.literal(MANIFEST_FORMAT),
  number: z.int(),
  /** The SHA-256 of the manifest before. */
  previous: hash.nullable(),
  /** A seal adds a part to its day. A removal takes away its day and all before. */
  kind: z.enum(['seal', 'removal']),
  day: z.string(),
  timeZone: z.string(),
  endsAt: z.string(),
  madeAt: z.string(),
  release: z.string(),
  actor: z.string().optional(),
  reason: z.string().optional(),
  /** For each service, the position in its journal that its tables had reached. */
  tablesAt: z.record(z.string(), z.int()),
  files: z.array(manifestFile),
  removes: z.array(path).optional(),
});
export type Manifest = z.infer<typeof manifest>;

export const MANIFESTS = 'manifests';

export const numberText = (number: number): string => String(number).padStart(8, '0');
export const manifestPath = (number: number): string => `${MANIFESTS}/${numberText(number)}.json`;
export const signaturePath = (number: number): string => `${MANIFESTS}/${numberText(number)}.sig`;
