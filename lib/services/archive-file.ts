import { closeSync, openSync, writeSync } from 'node:fs';
import type { Activity } from '../engine/activity.ts';

/** An archive that is being written. Its writes are done when they return, so their buffers can be freed. */
export interface ArchiveFile {
  readonly length: () => number;
  readonly append: (bytes: Buffer) => void;
  readonly overwrite: (at: number, bytes: Buffer) => void;
}

export async function withArchiveFile(
  path: string,
  activity: Activity,
  work: (file: ArchiveFile) => Promise<void>,
): Promise<void> {
  const descriptor = openSync(path, 'w');
  let length = 0;
  function overwrite(at: number, bytes: Buffer): void {
    for (let done = 0; done < bytes.length;)
      done += writeSync(descriptor, bytes, done, bytes.length - done, at + done);
  }
  function append(bytes: Buffer): void {
    activity.signal.throwIfAborted();
    overwrite(length, bytes);
    length += bytes.length;
    activity.progress();
  }
  try {
    await work({ length: () => length, append, overwrite });
  } finally {
    closeSync(descriptor);
  }
}
