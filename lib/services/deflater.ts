import { constants, createDeflateRaw, type DeflateRaw } from 'node:zlib';
import { discard, forSingleUse } from './buffers.ts';

const OUTPUT_BYTES = 256 * 1024;

/** Compresses one small file after another. A new zlib stream for each would make Node's heap grow by 50 MB. */
export class Deflater {
  private readonly stream: DeflateRaw;
  /** What the stream has given, as slices of the buffers that it fills in turn. */
  private readonly pieces: Buffer[] = [];
  private latest: Buffer | undefined;
  private fail: (error: Error) => void = () => {};

  constructor(level: number) {
    this.stream = createDeflateRaw({ level, flush: constants.Z_FINISH, chunkSize: OUTPUT_BYTES })
      .on('data', (piece: Buffer) => this.pieces.push(piece))
      .on('error', (error) => this.fail(error));
  }

  /** One at a time. The result is for single use. */
  async deflate(content: Buffer): Promise<Buffer> {
    await new Promise<void>((resolve, reject) => {
      this.fail = reject;
      this.stream.write(content, (error) => (error ? reject(error) : resolve()));
    });
    // Brings what has not flowed yet.
    while (this.stream.read() !== null);
    this.stream.reset();
    const packed = forSingleUse(Buffer.concat(this.pieces));
    for (const piece of this.pieces.splice(0)) {
      if (this.latest && this.latest.buffer !== piece.buffer) discard(forSingleUse(this.latest));
      this.latest = piece;
    }
    return packed;
  }
}
