const SETTINGS = [
  'timeZone',
  'dateOrder',
  'decimal',
  'repeatedHour',
  'clock',
  'lot',
  'encoding',
  'sheet',
] as const;
const LISTS = ['column', 'value', 'ignore'] as const;

export type Setting = (typeof SETTINGS)[number];

/** How to read the files of one source, as `fairtape screen --save-mapping` writes it. */
export type Mapping = Partial<Record<Setting, string> & Record<(typeof LISTS)[number], string[]>>;

export interface Editing {
  mapping: Mapping;
  onChange: (mapping: Mapping) => void;
}

const MAPPING_BYTES = 1 << 20;

const isEntry = ([name, value]: [string, unknown]): boolean =>
  LISTS.some((list) => list === name)
    ? Array.isArray(value) && value.every((item) => typeof item === 'string')
    : SETTINGS.some((setting) => setting === name) && typeof value === 'string';

/** Only its shape is checked here. The server judges the values. */
export async function mappingIn(file: File): Promise<Mapping> {
  const refusal = (cause: string) => new Error(`${file.name} is no saved mapping: ${cause}.`);
  if (file.size > MAPPING_BYTES) throw refusal('it is too large');
  const content: unknown = await new Response(file).json().catch(() => undefined);
  if (typeof content !== 'object' || content === null || Array.isArray(content)) {
    throw refusal('it is no JSON object');
  }
  const stray = Object.entries(content).find((entry) => !isEntry(entry));
  if (stray) throw refusal(`"${stray[0]}" does not belong in one, or has the wrong form`);
  return content;
}

export const withoutBlanks = (mapping: Mapping): Mapping =>
  Object.fromEntries(Object.entries(mapping).filter(([, value]) => value.length > 0));

export const parametersOf = (mapping: Mapping): [string, string][] =>
  Object.entries(withoutBlanks(mapping)).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
