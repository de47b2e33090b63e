import { createReadStream, readFileSync, type Stats } from 'node:fs';
import { ReleaseError } from '../errors.ts';
import { forSingleUse } from './buffers.ts';

/** A file on the disk, a file in memory, or a symbolic link. */
export type ArchiveEntry = { path: string; mode: number } & (
  | { file: string; stats: Stats }
  | { content: Buffer }
  | { link: string }
);

export interface ArchiveSettings {
  format: 'zip' | 'tar.gz';
  level: number;
  /** Every entry gets it, so that the same files give the same bytes. */
  date: Date;
}

const MAX_BYTES_READ_WHOLE = 256 * 1024;

/** Brings a small file into memory: a stream for it would take longer than compressing it. */
export function loaded(entry: ArchiveEntry): ArchiveEntry {
  if (!('file' in entry) || entry.stats.size > MAX_BYTES_READ_WHOLE) return entry;
  return { path: entry.path, mode: entry.mode, content: forSingleUse(readFileSync(entry.file)) };
}

/** A file's bytes, exactly as many as its header has promised. */
export async function* chunksOf({ file, stats }: { file: string; stats: Stats }): AsyncGenerator<Buffer> {
  let left = stats.size;
  for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
    left -= chunk.length;
    if (left < 0) break;
    yield forSingleUse(chunk);
  }
  if (left === 0) return;
  const advice = 'Let the build finish before the release starts, then run the job again.';
  throw new ReleaseError('ASSET_CHANGED', `${file} is no longer ${stats.size} bytes long.`, advice);
}
