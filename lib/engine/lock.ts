import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { ReleaseError, systemCode } from '../errors.ts';
import { statOf } from './process-stat.ts';

/** Short, because the last beat is what tells a dead run's edits from the user's later ones. */
const BEAT_MS = 100;
/** Far more than it takes to write a lock or to remove a dead one. */
const MOMENT_MS = 1000;
/** A holder that cannot be asked (another host, a reused process id) is dead after this much silence. */
const SILENCE_MS = 60_000;
const UNKNOWN = '-';

export interface Lock {
  /** When the run whose lock this one replaced was last seen alive. */
  staleSince: number | undefined;
  release(): void;
}

const heldHere = new Set<string>();

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

/** Tells a process from a later one with the same id. Only Linux says it cheaply. */
function startOf(pid: number): string {
  const stat = statOf(pid);
  return stat?.isZombie ? 'ended' : stat?.start || UNKNOWN;
}

function isHeld(path: string, holder: string, lastBeat: number): boolean {
  if (heldHere.has(path)) return true;
  const silence = Date.now() - lastBeat;
  const [, pid, start, host] = /^(\d+) (\S+) (.*)$/.exec(holder) ?? [];
  // Between its creation and its first write, a live lock is empty.
  if (!pid) return holder === '' && silence < MOMENT_MS;
  if (host !== hostname()) return silence < SILENCE_MS;
  if (Number(pid) === process.pid || !isAlive(Number(pid))) return false;
  return start === UNKNOWN ? silence < SILENCE_MS : start === startOf(Number(pid));
}

const ownName = (): string => `${process.pid} ${startOf(process.pid)} ${hostname()}`;

/** Undefined when its holder has just let go of it. */
function holderOf(path: string): string | undefined {
  try {
    return fs.readFileSync(path, 'utf8');
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

function create(path: string): boolean {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, ownName(), { flag: 'wx' });
    return true;
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    // A full disk takes the file and not its content, and an empty lock would pass for a live one.
    if ((error as NodeJS.ErrnoException).syscall === 'write') fs.rmSync(path, { force: true });
    throw error;
  }
}

function locked(path: string): ReleaseError {
  return new ReleaseError(
    'LOCKED',
    `Another run of releasebot is at work in this clone: it holds ${path}.`,
    'Wait for it to end. The lock of a run that has died is taken over within a minute.',
  );
}

/** Removes a dead run's lock, and returns its last beat. */
function clearStale(path: string): number | undefined {
  // Of two runs that find the same dead lock, one alone may remove it: the other would remove a live one.
  const claim = `${path}.claim`;
  const claimed = fs.statSync(claim, { throwIfNoEntry: false });
  if (claimed && Date.now() - claimed.mtimeMs > 2 * MOMENT_MS) fs.rmSync(claim, { force: true });
  if (!create(claim)) throw locked(path);
  try {
    const lastBeat = fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    const holder = holderOf(path);
    if (lastBeat === undefined || holder === undefined) return undefined;
    if (isHeld(path, holder, lastBeat)) throw locked(path);
    fs.rmSync(path);
    return lastBeat;
  } finally {
    fs.rmSync(claim, { force: true });
  }
}

/** One run at a time in a clone. The lock's time stamp shows when its holder was last alive. */
export function acquireLock(path: string): Lock {
  let staleSince: number | undefined;
  if (!create(path)) {
    staleSince = clearStale(path);
    if (!create(path)) throw locked(path);
  }
  heldHere.add(path);
  const beat = setInterval(() => fs.utimes(path, new Date(), new Date(), () => {}), BEAT_MS).unref();
  return {
    staleSince,
    release() {
      clearInterval(beat);
      heldHere.delete(path);
      // A run that was suspended for long may have lost its lock to another.
      if (holderOf(path) === ownName()) fs.rmSync(path, { force: true });
      try {
        fs.rmdirSync(dirname(path));
      } catch {
        // It still holds a journal.
      }
    },
  };
}
