import { request } from './client';

/** A browser refuses to read a file that has changed since it was chosen, and then reports only a failed request. */
export async function upload<Answer>(address: string, file: File): Promise<Answer> {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(
        `${file.name} has changed or moved since it was chosen. Choose it again: your settings stay.`,
      );
    });
  const init = { method: 'POST', body: file, headers: { 'content-type': 'application/octet-stream' } };
  return (await (await request(address, init)).json()) as Answer;
}
