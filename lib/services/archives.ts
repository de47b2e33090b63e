import { PassThrough, Readable } from 'node:stream';
import type { Archiver } from 'archiver';
import type { Activity } from '../engine/activity.ts';
import { type ArchiveEntry, type ArchiveSettings, chunksOf, loaded } from './archive-entry.ts';
import { withArchiveFile } from './archive-file.ts';
import { deflateStream } from './deflate.ts';
import { writeZip } from './zip.ts';

/** Failures go to `output`. Destroying the archive itself would throw inside archiver, where nothing catches it. */
function append(archive: Archiver, output: PassThrough, entry: ArchiveEntry, date: Date): void {
  const header = { name: entry.path, mode: entry.mode, date };
  if ('content' in entry) archive.append(entry.content, header);
  else if ('link' in entry)
    archive.append(Buffer.alloc(0), { ...header, type: 'symlink', linkname: entry.link } as typeof header);
  else {
    // Not archive.file(), where a file that has gone or changed is an uncaught error.
    const source = Readable.from(chunksOf(entry), { objectMode: false }).on('error', (error) =>
      output.destroy(error),
    );
    const release = (): void => void source.destroy();
    output.once('close', release);
    source.once('close', () => output.off('close', release));
    archive.append(source, { ...header, stats: entry.stats });
  }
}

/** Deflate, with no name, time or system. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

async function writeTarGz(
  destination: string,
  entries: readonly ArchiveEntry[],
  { level, date }: ArchiveSettings,
  activity: Activity,
): Promise<void> {
  const { TarArchive } = await import('archiver');
  // In object mode, since reading a byte stream joins what it holds into yet another buffer.
  const output = new PassThrough({ objectMode: true }).on('error', () => {});
  const archive = new TarArchive().on('error', (error) => output.destroy(error));
  archive.pipe(output);
  const written = withArchiveFile(destination, activity, async ({ append: write }) => {
    write(GZIP_HEADER);
    const { crc, size } = await deflateStream(output, level, write);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(crc);
    trailer.writeUInt32LE(size % 2 ** 32, 4);
    write(trailer);
  });

  // One at a time, since archiver holds a stream or a buffer for every entry that waits.
  const waiting = entries.values();
  const appendNext = (): void => {
    if (output.destroyed) return;
    const { value: entry } = waiting.next();
    try {
      if (entry) append(archive, output, loaded(entry), date);
      // Its errors also reach the output.
      else archive.finalize().catch(() => {});
    } catch (error) {
      output.destroy(error as Error);
    }
  };
  archive.on('entry', () => setImmediate(appendNext));
  appendNext();
  try {
    await written;
  } catch (error) {
    output.destroy();
    archive.abort();
    throw error;
  }
}

export const writeArchive: typeof writeZip = (destination, entries, settings, activity) =>
  (settings.format === 'zip' ? writeZip : writeTarGz)(destination, entries, settings, activity);
