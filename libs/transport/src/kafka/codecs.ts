// For what other systems write. Fairtape sends nothing compressed, and loads a codec with its first message.
import kafkajs from 'kafkajs';

const SNAPPY_JAVA_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const SNAPPY_JAVA_HEADER_BYTES = 16;

/** The Java client writes a header and then blocks, each after its length. librdkafka writes one bare block. */
function snappyBlocks(bytes: Buffer): Buffer[] {
  if (!bytes.subarray(0, SNAPPY_JAVA_MAGIC.length).equals(SNAPPY_JAVA_MAGIC)) return [bytes];
  const blocks: Buffer[] = [];
  for (let start = SNAPPY_JAVA_HEADER_BYTES; start < bytes.length;) {
    const end = start + 4 + bytes.readUInt32BE(start);
    blocks.push(bytes.subarray(start + 4, end));
    start = end;
  }
  return blocks;
}

async function unsnappy(bytes: Buffer): Promise<Buffer> {
  const { uncompress } = await import('snappy');
  const blocks = await Promise.all(snappyBlocks(bytes).map((block) => uncompress(block)));
  return Buffer.concat(blocks as Buffer[]);
}

const { CompressionCodecs: codecs, CompressionTypes: types } = kafkajs;
codecs[types.Snappy] = () => ({ decompress: unsnappy });
codecs[types.LZ4] = () => ({
  decompress: async (bytes: Buffer) => (await import('lz4-napi')).decompressFrame(bytes),
});
codecs[types.ZSTD] = () => ({
  decompress: async (bytes: Buffer) => Buffer.from((await import('fzstd')).decompress(bytes)),
});
