// Archiver writes each field of a zip's directory as a buffer of its own, all at once: 100 MB for 10,000 files.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import type { Activity } from '../engine/activity.ts';
import { mapAhead } from '../engine/limit.ts';
import { type ArchiveEntry, type ArchiveSettings, chunksOf, loaded } from './archive-entry.ts';
import { type ArchiveFile, withArchiveFile } from './archive-file.ts';
import { discard } from './buffers.ts';
import { Deflater } from './deflater.ts';
import { DEFLATES_AT_ONCE, deflateStream } from './deflate.ts';

type Field = [bytes: 2 | 4 | 8, value: number];

/** An entry as its two headers tell of it. */
interface Member {
  /** Not a Buffer: each would keep a whole slab of Node's pool alive. */
  path: string;
  /** With the type of file, as in `stat`. */
  mode: number;
  isDeflated: boolean;
  /** Its sizes need Zip64, or may. */
  isHuge: boolean;
  offset: number;
  crc: number;
  size: number;
  packedSize: number;
}

/** In place of a number, these say that Zip64 holds it. */
const [MAX_16, MAX_32] = [0xffff, 0xffff_ffff];
/** Deflate can make a file a little longer. */
const HUGE_BYTES = 0xf000_0000;
const [VERSION, VERSION_ZIP64, MADE_ON_UNIX] = [20, 45, 0x300];
const [UTF8_NAMES, DEFLATED] = [0x800, 8];
const [REGULAR_FILE, SYMBOLIC_LINK] = [0o100000, 0o120000];

function record(fields: Field[], ...tail: Buffer[]): Buffer {
  const head = Buffer.allocUnsafe(fields.reduce((sum, [bytes]) => sum + bytes, 0));
  let at = 0;
  for (const [bytes, value] of fields)
    at = bytes === 8 ? head.writeBigUInt64LE(BigInt(value), at) : head.writeUIntLE(value, at, bytes);
  return Buffer.concat([head, ...tail]);
}

/** In UTC, so that every machine writes the same bytes. */
function dosTime(date: Date): number {
  const at = new Date(Math.min(Math.max(date.getTime(), Date.UTC(1980, 0)), Date.UTC(2107, 0)));
  const day = ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return day * 0x1_0000 + ((at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1));
}

function header(place: 'local' | 'directory', member: Member, time: number): Buffer {
  const { isHuge, offset, size, packedSize } = member;
  const name = Buffer.from(member.path);
  const isFar = place === 'directory' && offset >= MAX_32;
  const wide = [...(isHuge ? [size, packedSize] : []), ...(isFar ? [offset] : [])].map((value): Field => [
    8,
    value,
  ]);
  const extra = record(wide.length > 0 ? [[2, 1], [2, wide.length * 8], ...wide] : []);
  const shared: Field[] = [
    [2, isHuge || offset >= MAX_32 ? VERSION_ZIP64 : VERSION],
    [2, UTF8_NAMES],
    [2, member.isDeflated ? DEFLATED : 0],
    [4, time],
    [4, member.crc],
    [4, isHuge ? MAX_32 : packedSize],
    [4, isHuge ? MAX_32 : size],
    [2, name.length],
    [2, extra.length],
  ];
  if (place === 'local') return record([[4, 0x04034b50], ...shared], name, extra);
  const fields: Field[] = [
    [4, 0x02014b50],
    [2, MADE_ON_UNIX | VERSION_ZIP64],
    ...shared,
    [2, 0], // The comment's length
    [2, 0], // The disk
    [2, 0], // Whether it is text
    [4, member.mode * 0x1_0000],
    [4, Math.min(offset, MAX_32)],
  ];
  return record(fields, name, extra);
}

/** What follows the directory, which lies from `start` to `end`. */
function ending(count: number, start: number, end: number): Buffer {
  const plain = record([
    [4, 0x06054b50],
    [4, 0], // The disks
    [2, Math.min(count, MAX_16)],
    [2, Math.min(count, MAX_16)],
    [4, Math.min(end - start, MAX_32)],
    [4, Math.min(start, MAX_32)],
    [2, 0], // The comment's length
  ]);
  if (count < MAX_16 && end < MAX_32) return plain;
  const zip64: Field[] = [
    [4, 0x06064b50],
    [8, 44], // The length of the rest
    [2, MADE_ON_UNIX | VERSION_ZIP64],
    [2, VERSION_ZIP64],
    [8, 0], // The disks
    [8, count],
    [8, count],
    [8, end - start],
    [8, start],
  ];
  const locator: Field[] = [
    [4, 0x07064b50],
    [4, 0], // The disk
    [8, end],
    [4, 1], // How many disks there are
  ];
  return record([...zip64, ...locator], plain);
}

type Sums = Pick<Member, 'crc' | 'size'>;

/** Writes an entry's content. */
type Writer = (file: ArchiveFile) => Promise<Sums> | Sums;

async function store(chunks: AsyncIterable<Buffer>, file: ArchiveFile): Promise<Sums> {
  const sums = { crc: 0, size: 0 };
  for await (const bytes of chunks) {
    sums.crc = crc32(bytes, sums.crc);
    sums.size += bytes.length;
    file.append(bytes);
    discard(bytes);
  }
  return sums;
}

/** A small file is compressed ahead of its turn. A large one is read only then. */
async function writerOf(given: ArchiveEntry, level: number, deflater: () => Deflater): Promise<Writer> {
  const entry = loaded(given);
  if ('file' in entry)
    return (file) =>
      level > 0 ? deflateStream(chunksOf(entry), level, file.append) : store(chunksOf(entry), file);
  const content = 'link' in entry ? Buffer.from(entry.link) : entry.content;
  const sums = { crc: crc32(content), size: content.length };
  const packed = level > 0 ? await deflater().deflate(content) : undefined;
  return (file) => {
    file.append(packed ?? content);
    if (packed) discard(packed);
    discard(content);
    return sums;
  };
}

export function writeZip(
  destination: string,
  entries: readonly ArchiveEntry[],
  { level, date }: ArchiveSettings,
  activity: Activity,
): Promise<void> {
  const time = dosTime(date);
  const deflaters: Deflater[] = [];
  const ready = mapAhead(entries.entries(), DEFLATES_AT_ONCE, async ([index, entry]) => {
    // By place, not by which is free: a stream's bytes depend on the file that it had before.
    const deflater = (): Deflater => (deflaters[index % DEFLATES_AT_ONCE] ??= new Deflater(level));
    const ownLevel = 'link' in entry ? 0 : level;
    return { entry, isDeflated: ownLevel > 0, writeContent: await writerOf(entry, ownLevel, deflater) };
  });
  return withArchiveFile(destination, activity, async (file) => {
    const members: Member[] = [];
    for await (const { entry, isDeflated, writeContent } of ready) {
      const member: Member = {
        path: entry.path,
        mode: entry.mode | ('link' in entry ? SYMBOLIC_LINK : REGULAR_FILE),
        isDeflated,
        isHuge: 'file' in entry && entry.stats.size >= HUGE_BYTES,
        offset: file.length(),
        crc: 0,
        size: 0,
        packedSize: 0,
      };
      file.append(header('local', member, time));
      const start = file.length();
      Object.assign(member, await writeContent(file));
      member.packedSize = file.length() - start;
      // The sizes and the checksum are known only now.
      file.overwrite(member.offset, header('local', member, time));
      members.push(member);
      // Without compression nothing above waits, and signals and time-outs must get their turn.
      if (level === 0) await nextTurn();
    }
    const start = file.length();
    for (const member of members) file.append(header('directory', member, time));
    file.append(ending(members.length, start, file.length()));
  });
}
