import { readFile } from 'node:fs/promises';
import {
  CheckedFiles,
  type Manifest,
  manifest as manifestSchema,
  type ManifestFile,
  manifestPath,
  MANIFESTS,
  missing,
  type PublicKeys,
  SealedFault,
  sha256Of,
  signaturePath,
  type Store,
} from '#lib/sealed';
import type { Day } from '#lib/values';
import { journalFault } from './check-journal-file.js';
import { counted } from './wording.js';

export interface Span {
  from?: Day;
  to?: Day;
}

export type Signed = Manifest & { sha256: string };

/** Checks sealed files with nothing but themselves and public keys. */
export class FileCheck {
  readonly faults: string[] = [];
  readonly manifests: Signed[] = [];
  private readonly days = new Set<Day>();
  private files = 0;

  constructor(
    private readonly store: Store,
    private readonly keys: PublicKeys,
  ) {}

  get summary(): string {
    const last = this.manifests.at(-1);
    const checked = `${counted(this.days.size, 'day')}, ${counted(this.files, 'file')}`;
    return `${checked}; manifest ${last?.number ?? 0} is the last, with the hash ${last?.sha256 ?? 'none'}`;
  }

  get isEmpty(): boolean {
    return this.files === 0;
  }

  /** All manifests, which are small. An instance knows which is the `last`, and has the `unwritten` ones itself. */
  async checkChain(last?: number, unwritten = new Map<string, Buffer>()): Promise<void> {
    const read = async (path: string): Promise<Buffer | undefined> =>
      unwritten.get(path) ?? this.store.read(path);
    const numbers = (await this.store.namesIn(MANIFESTS)).map((name) =>
      Number(/^(\d+)\.json$/.exec(name)?.[1] ?? 0),
    );
    const journalEnds = new Map<string, ManifestFile>();
    let previous: string | null | undefined = null;
    for (
      let number = 1, end = last ?? numbers.reduce((most, one) => Math.max(most, one), 0);
      number <= end;
      number++
    ) {
      const path = manifestPath(number);
      const [text, signature] = await Promise.all([read(path), read(signaturePath(number))]);
      const before: string | null | undefined = previous;
      previous = undefined;
      if (!text || !signature) this.faults.push(missing(text ? signaturePath(number) : path).message);
      else if (!this.keys.signed(text, signature))
        this.faults.push(`${path} was altered, or signed with another key`);
      else {
        const { data } = manifestSchema.safeParse(JSON.parse(text.toString()));
        if (!data) this.faults.push(`${path} was written by a newer release of Fairtape`);
        else if (data.number !== number || (before !== undefined && data.previous !== before))
          this.faults.push(`${path} does not follow the manifest before it`);
        else this.take({ ...data, sha256: (previous = sha256Of(text)) }, journalEnds);
      }
      if (previous === undefined) journalEnds.clear();
    }
  }

  /** Each file of these days that no manifest has removed. */
  async checkContents({ from = '', to = '9' }: Span): Promise<void> {
    const removed = new Set(this.manifests.flatMap(({ removes = [] }) => removes));
    for (const { kind, day, files } of this.manifests.filter((one) => one.day >= from && one.day <= to)) {
      for (const file of files.filter(({ path }) => !removed.has(path))) {
        const fault = await this.faultOf(
          file,
          files.find(({ source }) => source === `${file.source}_index`),
        );
        if (fault && !this.faults.includes(fault)) this.faults.push(fault);
        if (kind === 'seal') this.days.add(day);
        this.files++;
      }
    }
  }

  private take(manifest: Signed, journalEnds: Map<string, ManifestFile>): void {
    for (const file of manifest.files.filter(({ source }) => source.endsWith('.journal'))) {
      const before = journalEnds.get(file.source);
      if (before && (file.first !== before.last + 1 || file.hashBefore !== before.hashAfter))
        this.faults.push(`${file.path} does not continue ${before.path}`);
      journalEnds.set(file.source, file);
    }
    this.manifests.push(manifest);
  }

  private async faultOf(file: ManifestFile, index: ManifestFile | undefined): Promise<string | undefined> {
    const checked = new CheckedFiles(this.store);
    try {
      return await checked.use(index ? [file, index] : [file], async ([content = '', blocks]) =>
        blocks === undefined
          ? undefined
          : journalFault(file, await readFile(content), await readFile(blocks)),
      );
    } catch (error) {
      if (error instanceof SealedFault) return error.message;
      throw error;
    } finally {
      checked.close();
    }
  }
}
