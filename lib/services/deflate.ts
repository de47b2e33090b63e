// Compression on several cores, in flat memory. A zlib stream uses one core, and idles between its chunks.
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, type ZlibOptions } from 'node:zlib';
import { mapAhead } from '../engine/limit.ts';
import { discard, forSingleUse } from './buffers.ts';

/** Node has four threads for such work. */
export const DEFLATES_AT_ONCE = 4;
const BLOCK_BYTES = 512 * 1024;
/** How far back deflate can refer. */
const WINDOW_BYTES = 32 * 1024;

function deflate(content: Buffer, { flush = constants.Z_FINISH, ...options }: ZlibOptions): Promise<Buffer> {
  // All of it in one go and in one piece, so that there is one buffer to discard.
  const chunkSize = Math.ceil(content.length * 1.01) + 1024;
  return promisify(deflateRaw)(content, { ...options, flush, finishFlush: flush, chunkSize }).then(
    forSingleUse,
  );
}

const newBuffer = (size: number): Buffer => forSingleUse(Buffer.allocUnsafeSlow(size));

/** Cut at fixed places, so that the result does not depend on how the bytes arrived. The last may be empty. */
async function* blocksOf(
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<{ block: Buffer; dictionary: Buffer }> {
  let [block, dictionary, filled] = [newBuffer(BLOCK_BYTES), newBuffer(0), 0];
  for await (const chunk of chunks) {
    for (let taken = 0; taken < chunk.length;) {
      const count = chunk.copy(block, filled, taken);
      taken += count;
      filled += count;
      if (filled < BLOCK_BYTES) continue;
      const end = newBuffer(WINDOW_BYTES);
      block.copy(end, 0, BLOCK_BYTES - WINDOW_BYTES);
      yield { block, dictionary };
      [block, dictionary, filled] = [newBuffer(BLOCK_BYTES), end, 0];
    }
    discard(chunk);
  }
  yield { block: block.subarray(0, filled), dictionary };
}

/** Writes one deflate stream. Each block is compressed by itself, knowing the end of the one before. */
export async function deflateStream(
  chunks: AsyncIterable<Buffer>,
  level: number,
  write: (bytes: Buffer) => void,
): Promise<{ crc: number; size: number }> {
  let [crc, size] = [0, 0];
  const packedBlocks = mapAhead(blocksOf(chunks), DEFLATES_AT_ONCE, async ({ block, dictionary }) => {
    crc = crc32(block, crc);
    size += block.length;
    const flush = block.length < BLOCK_BYTES ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    const packed = await deflate(block, { level, dictionary, flush });
    discard(block);
    discard(dictionary);
    return packed;
  });
  for await (const packed of packedBlocks) {
    write(packed);
    discard(packed);
  }
  return { crc, size };
}
