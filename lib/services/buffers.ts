// Node's collector lets 64 MB of dead buffers pile up before it acts. Those of an archive are freed at once.

/** Below this it is not worth the call. */
const SMALLEST_BYTES = 4096;

const singleUse = new WeakSet<Buffer>();

/** What is handed to a closed port is dropped. */
const { port1: nowhere } = new MessageChannel();
nowhere.close();

/** Marks a new buffer that has one reader, who may then discard it. */
export function forSingleUse<Bytes extends Buffer>(bytes: Bytes): Bytes {
  singleUse.add(bytes);
  return bytes;
}

/** Empties the buffer if it is marked, and leaves any other alone. */
export function discard(bytes: Buffer): void {
  if (!singleUse.delete(bytes) || bytes.buffer.byteLength < SMALLEST_BYTES) return;
  try {
    nowhere.postMessage(null, [bytes.buffer as ArrayBuffer]);
  } catch {
    // A small buffer may be part of Node's pool, which Node lets nobody take.
  }
}
