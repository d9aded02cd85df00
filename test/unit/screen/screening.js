import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { screen } from '../../../apps/cli/src/screen/screen.js';

export const SAMPLE = join(__dirname, '../../../examples/trades.csv');

const folder = mkdtempSync(join(tmpdir(), 'fairtape-screen-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function fileWith(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Files by name, each as its lines. */
export function folderWith(name, files) {
  mkdirSync(join(folder, name));
  for (const [file, lines] of Object.entries(files)) fileWith(join(name, file), lines.join('\n'));
  return join(folder, name);
}

/** Each row is `seconds after 09:00 UTC,instrument,price,quantity,buyer,seller` and any further cells. */
export function tradeFile(rows, moreHeaders = '') {
  const lines = rows.map(
    (row, index) => `T${index + 1},${row.replace(/^\d+/, (seconds) => 1772442000 + Number(seconds))}`,
  );
  return fileWith(
    'trades.csv',
    [`id,time,instrument,price,quantity,buyer,seller${moreHeaders}`, ...lines].join('\n'),
  );
}

/** Runs the command with flags as commander hands them over, and gives what it prints. */
export async function screened(path, flags = {}) {
  const printed = { stdout: '', stderr: '' };
  const spies = [
    jest.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((printed.stdout += text))),
    jest.spyOn(console, 'error').mockImplementation((text) => (printed.stderr += `${text}\n`)),
  ];
  await screen([path].flat(), flags).finally(() => spies.forEach((spy) => spy.mockRestore()));
  return printed;
}

export async function eventsOf(path, flags) {
  const { stdout } = await screened(path, { ...flags, json: true });
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
