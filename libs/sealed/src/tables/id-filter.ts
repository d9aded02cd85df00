import { hash } from 'node:crypto';
import type { Sql } from '../catalogue.js';

/**
 * A Bloom filter of a file's ids, kept in Postgres, so that looking for a new id opens no file. All bits of an id lie
 * in one block. At four bytes an id, about one probe in 50,000 is a false alarm.
 */
const BLOCK_BYTES = 64;
const IDS_PER_BLOCK = 16;
const BITS_PER_ID = 14;

const digestOf = (id: string): Buffer => hash('sha256', id, 'buffer');

function mark(bytes: Buffer, start: number, digest: Buffer): Buffer {
  for (let index = 0; index < BITS_PER_ID; index++) {
    const bit = digest.readUInt16BE(4 + 2 * index) % (8 * BLOCK_BYTES);
    const place = start + (bit >> 3);
    bytes.writeUInt8(bytes.readUInt8(place) | (128 >> (bit & 7)), place);
  }
  return bytes;
}

export function filterOf(ids: Set<string>): Buffer {
  const blocks = Math.ceil(ids.size / IDS_PER_BLOCK);
  const filter = Buffer.alloc(blocks * BLOCK_BYTES);
  for (const id of ids) {
    const digest = digestOf(id);
    mark(filter, (digest.readUInt32BE() % blocks) * BLOCK_BYTES, digest);
  }
  return filter;
}

/** SQL for a table of the ids' probes, and for whether a file of `sealed.files` answers one. */
function probing(ids: string[], parameterOf: (value: unknown) => string): { probes: string; hit: string } {
  const digests = ids.map(digestOf);
  const numbers = digests.map((digest) => digest.readUInt32BE());
  const masks = digests.map((digest) => `x${mark(Buffer.alloc(BLOCK_BYTES), 0, digest).toString('hex')}`);
  // The filter is stored uncompressed, so Postgres fetches only the block.
  const start = `(probe.number % (octet_length(id_filter) / ${BLOCK_BYTES}))::integer * ${BLOCK_BYTES} + 1`;
  const block = `('x' || encode(substring(id_filter FROM ${start} FOR ${BLOCK_BYTES}), 'hex'))::varbit`;
  return {
    probes: `unnest(${parameterOf(numbers)}::bigint[], ${parameterOf(masks)}::varbit[]) WITH ORDINALITY AS probe (number, mask, place)`,
    hit: `${block} & mask = mask`,
  };
}

/** SQL over `sealed.files`. */
export function filterMayHold(ids: string[], parameterOf: (value: unknown) => string): string {
  const { probes, hit } = probing(ids, parameterOf);
  return `(id_filter IS NULL OR EXISTS (SELECT FROM ${probes} WHERE ${hit}))`;
}

/** Those of the ids that a table's files have, and the odd one that they do not. It opens no file. */
export async function perhapsSealed(sql: Sql, table: string, ids: string[]): Promise<string[]> {
  const values: unknown[] = [table];
  const { probes, hit } = probing(ids, (value) => `$${values.push(value)}`);
  const rows = await sql.query<{ place: string }>(
    `SELECT place FROM ${probes} WHERE EXISTS (
       SELECT FROM sealed.files WHERE source = $1 AND removed_by IS NULL AND (id_filter IS NULL OR ${hit}))`,
    values,
  );
  return rows.flatMap(({ place }) => ids[Number(place) - 1] ?? []);
}
