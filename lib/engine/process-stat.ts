import { readFileSync } from 'node:fs';

/** What Linux tells of a process. Undefined elsewhere, and for one that is gone. */
export function statOf(pid: number): { isZombie: boolean; parent: number; start: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The name before them may hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { isZombie: fields[0] === 'Z', parent: Number(fields[1]), start: fields[19] ?? '' };
  } catch {
    return undefined;
  }
}
