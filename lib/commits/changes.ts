import type { Parser } from './convention.ts';
import { ownLines } from './prose.ts';
import type { CommitRecord } from './record.ts';
import { cancelReverts, type ParsedCommit, readRevert } from './reverts.ts';

/** One commit, or one of the commits that a squash commit lists. */
export interface Change extends ParsedCommit {
  /** The part of the commit's message that tells of this change. */
  message: string;
  /** A squash commit's own subject, which only introduces the changes that it lists. */
  isSummary: boolean;
}

const LIST_MARK = /^[ \t]*(?:[*+-]|\d+[.)])[ \t]+/;
// Without a list mark, a line such as "Author: ..." would fit the convention as well.
const USUAL_TYPE = /^[ \t]*(?:feat|fix|perf|revert|build|chore|ci|docs|refactor|style|test)[(!:]/;

function listedMessages(message: string, parser: Parser): { summary: string; listed: string[] } {
  const lines = message.split('\n');
  const starts: number[] = [];
  for (const [index, line] of ownLines(message).entries()) {
    if (index === 0 || !(LIST_MARK.test(line) || USUAL_TYPE.test(line))) continue;
    const header = line.replace(LIST_MARK, '').trim();
    if (!parser.parse(header).fields) continue;
    lines[index] = header;
    starts.push(index);
  }
  return {
    summary: lines.slice(0, starts[0]).join('\n'),
    listed: starts.map((start, index) => lines.slice(start, starts[index + 1]).join('\n')),
  };
}

/** A squash commit as its summary and the changes that it lists. Any other stays whole. */
function takenApart(whole: Change, parser: Parser): Change | Change[] {
  const { commit, message, parsed } = whole;
  // A merge's body repeats commits that are in the list themselves.
  if (parsed.fields || whole.revert || commit.parents.length > 1 || !message.includes('\n')) return whole;
  const { summary, listed } = listedMessages(message, parser);
  if (listed.length === 0) return whole;
  return [summary, ...listed].map((part, index) => changeOf(commit, part, parser, index === 0));
}

function changeOf(commit: CommitRecord, message: string, parser: Parser, isSummary: boolean): Change {
  const parsed = parser.parse(message);
  return { commit, message, parsed, revert: readRevert(message, parsed), isSummary };
}

/** The version and the notes are worked out from the same commits, one after the other. */
const lastRead = new WeakMap<
  CommitRecord,
  { commits: readonly CommitRecord[]; parser: Parser; changes: Change[] }
>();

function readBefore(commits: readonly CommitRecord[], parser: Parser): readonly Change[] | undefined {
  const last = commits[0] && lastRead.get(commits[0]);
  const isSame =
    last?.parser === parser &&
    last.commits.length === commits.length &&
    last.commits.every((commit, index) => commit === commits[index]);
  return isSame ? last.changes : undefined;
}

/** What the commits amount to, newest first: reverted work is gone, and squash commits are taken apart. */
export function readChanges(commits: CommitRecord[], parser: Parser): readonly Change[] {
  const known = readBefore(commits, parser);
  if (known) return known;
  const whole = commits.map((commit) => changeOf(commit, commit.message, parser, false));
  const changes = cancelReverts(whole).flatMap((change) => takenApart(change, parser));
  if (commits[0]) lastRead.set(commits[0], { commits: [...commits], parser, changes });
  return changes;
}
