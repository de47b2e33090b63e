import { addTo } from '../lists.ts';
import { shortHash } from './cite.ts';
import type { ParsedMessage } from './convention.ts';
import type { CommitRecord } from './record.ts';

/** What a revert says that it undoes. */
export interface Revert {
  hashes: string[];
  header: string | undefined;
}

export interface ParsedCommit {
  commit: CommitRecord;
  parsed: ParsedMessage;
  revert: Revert | undefined;
}

const REVERT_HEADER = /^(?:(?:Revert|Reapply) "|revert(?:\([^()]*\))?!?: )/i;
const REVERT_BODY = /^[^\n]*\n+This reverts commit [\da-f]{7}/;
const NAMED_COMMITS = /^(?:This reverts commits?|Refs:) ([\da-f, ]+)/gm;
const HASH = /[\da-f]{7,}/g;
const KEPT_PARENT = /, reversing\schanges made to ([\da-f]{7,})/;
const PULL_NUMBER = / \([#!]\d+\)$/;

export function readRevert(message: string, parsed: ParsedMessage): Revert | undefined {
  if (parsed.revert) return { hashes: parsed.revert.hash?.match(HASH) ?? [], header: parsed.revert.header };
  const prefix = REVERT_HEADER.exec(parsed.header)?.[0];
  if (!prefix && !(message.includes('This reverts') && REVERT_BODY.test(message))) return undefined;
  const hashes = [...message.matchAll(NAMED_COMMITS)].flatMap((match) => match[1]?.match(HASH) ?? []);
  const rest = parsed.header.slice(prefix?.length).replace(PULL_NUMBER, '');
  return { hashes, header: prefix?.endsWith('"') ? rest.replace(/"$/, '') : rest };
}

/** Pairs each revert with the commits of the list that it undoes. */
function findTargets(entries: ParsedCommit[]): Map<ParsedCommit, (ParsedCommit | undefined)[]> {
  const byHash = new Map<string, ParsedCommit[]>();
  const byHeader = new Map<string, ParsedCommit[]>();
  const targets = new Map<ParsedCommit, (ParsedCommit | undefined)[]>();
  const withHash = (hash: string) =>
    byHash.get(shortHash(hash))?.find(({ commit }) => commit.hash.startsWith(hash));
  for (const entry of entries.toReversed()) {
    if (entry.revert) {
      const { hashes, header = '' } = entry.revert;
      // A forge's squashed revert names no hash.
      const found =
        hashes.length > 0 ? hashes.map(withHash) : [byHeader.get(header.replace(PULL_NUMBER, ''))?.at(-1)];
      targets.set(entry, found);
    }
    addTo(byHash, shortHash(entry.commit.hash), entry);
    addTo(byHeader, entry.parsed.header.replace(PULL_NUMBER, ''), entry);
  }
  return targets;
}

/** The commits that a merge brought in, beside the parent that its revert keeps. */
function mergedBy(merge: CommitRecord, revertMessage: string, entries: ParsedCommit[]): ParsedCommit[] {
  const keptHash = KEPT_PARENT.exec(revertMessage)?.[1] ?? '';
  const kept = new Set([merge.parents.find((parent) => parent.startsWith(keptHash))]);
  const brought = new Set(merge.parents);
  return entries.filter(({ commit }) => {
    const side = kept.has(commit.hash) ? kept : brought;
    if (!side.has(commit.hash)) return false;
    for (const parent of commit.parents) side.add(parent);
    return side === brought;
  });
}

/** Drops each commit with its revert. A revert of earlier work stays, and a reverted revert undoes nothing. */
export function cancelReverts<Entry extends ParsedCommit>(entries: Entry[]): Entry[] {
  if (!entries.some((entry) => entry.revert)) return entries;
  const targets = findTargets(entries);
  const cancelled = new Set<ParsedCommit>();
  for (const entry of entries) {
    const undone = targets.get(entry);
    if (!undone || cancelled.has(entry)) continue;
    if (!undone.includes(undefined)) cancelled.add(entry);
    for (const target of undone) {
      if (!target) continue;
      cancelled.add(target);
      if (target.commit.parents.length < 2) continue;
      for (const merged of mergedBy(target.commit, entry.commit.message, entries)) cancelled.add(merged);
    }
  }
  return entries.filter((entry) => !cancelled.has(entry));
}
