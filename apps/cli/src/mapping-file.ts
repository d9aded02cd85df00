import { writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { check } from '#lib/contracts';
import { readOptions, type ReadOptions, savedMapping, type SavedMapping, textOfFile } from '#lib/trade-files';
import { bytesOf, explained, noteOn } from './input-file.js';
import { checkedFlags } from './reading-options.js';
import { UsageError } from './usage-error.js';

const MAPPING_BYTES = 1024 * 1024;

export interface MappingFlags {
  mapping?: string;
  saveMapping?: string;
}

/** The flags that say how to read a file, over those that `--mapping` has saved. */
export async function readingOptionsOf(flags: MappingFlags): Promise<ReadOptions> {
  const typed = checkedFlags(readOptions, flags);
  if (flags.mapping === undefined) return typed;
  const saved = await readMapping(flags.mapping);
  const options = { ...saved, ...typed };
  const fieldOf = (choice: string): string => choice.replace(/=.*|[\W_]/gs, '').toLowerCase();
  const named = new Set(typed.column?.map(fieldOf));
  if (saved.column) {
    options.column = [
      ...saved.column.filter((choice) => !named.has(fieldOf(choice))),
      ...(typed.column ?? []),
    ];
  }
  for (const list of ['value', 'ignore'] as const) {
    if (saved[list]) options[list] = [...new Set([...saved[list], ...(typed[list] ?? [])])];
  }
  return options;
}

/** Called once the file has been read, so that only a mapping that works is kept. */
export async function saveMapping(
  { saveMapping: target }: MappingFlags,
  options: ReadOptions,
): Promise<void> {
  if (target === undefined) return;
  const kept = Object.entries(options).filter(([name]) => name in savedMapping.shape);
  await writeFile(target, `${JSON.stringify(Object.fromEntries(kept), null, 2)}\n`).catch(
    (error: unknown) => {
      throw new UsageError(`cannot write ${target}: ${(error as Error).message}`);
    },
  );
}

export function checkMappingTarget(
  { saveMapping: target }: MappingFlags,
  inputs: (string | undefined)[],
): void {
  const input = inputs.find(
    (path) => path !== undefined && target !== undefined && resolve(path) === resolve(target),
  );
  if (input !== undefined) throw new UsageError(`--save-mapping would overwrite ${input}`);
}

async function readMapping(path: string): Promise<SavedMapping> {
  let content: unknown;
  try {
    let text = '';
    for await (const piece of textOfFile(bytesOf(path, MAPPING_BYTES), MAPPING_BYTES, noteOn(path)))
      text += piece;
    content = JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError)
      throw new UsageError(`${path}: a mapping is JSON, as --save-mapping writes it`);
    throw explained(path, error);
  }
  const checked = check(savedMapping, content);
  if ('problem' in checked) throw new UsageError(`${path}: ${checked.problem}`);
  return checked.value;
}
