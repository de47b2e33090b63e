import { type Mark, MARK_PATTERN, markOf } from '../../commits/mark.ts';
import type { Author, CommitRecord } from '../../commits/record.ts';
import { type Git, gitFailure, lines } from './git.ts';

export interface Range {
  from: readonly string[];
  /** These commits and their ancestors are left out. */
  not: readonly string[];
}

function revisions({ from, not }: Range): string {
  return lines([...from, ...not.map((commit) => `^${commit}`)]);
}

const FIELDS = ['%H', '%P', '%aN', '%aE', '%ce', '%cI', '%B'];

function formatWith(lineFormat: string): string {
  return [...FIELDS, lineFormat.replace(/^t?format:/, '').replaceAll('%x00', '')].join('%x00');
}

function commitAt(fields: readonly string[], at: number): CommitRecord {
  const field = (index: number): string => fields[at + index] ?? '';
  return {
    hash: field(0),
    parents: field(1) ? field(1).split(' ') : [],
    authorName: field(2),
    authorEmail: field(3),
    committerEmail: field(4),
    date: field(5),
    message: field(6).replaceAll('\r\n', '\n').trimEnd(),
    line: field(7),
  };
}

async function readLog(
  git: Git,
  input: string,
  more: readonly string[],
  lineFormat: string,
): Promise<CommitRecord[]> {
  const args = ['log', '-z', '--date-order', '--no-notes', `--format=${formatWith(lineFormat)}`, '--stdin'];
  const commits: CommitRecord[] = [];
  await git.rows([...args, ...more], input, FIELDS.length + 1, (fields, at) =>
    commits.push(commitAt(fields, at)),
  );
  return commits;
}

export function readCommits(git: Git, range: Range, lineFormat: string): Promise<CommitRecord[]> {
  return readLog(git, revisions(range), [], lineFormat);
}

/** `tip` and its ancestors, but for those that a tag of this clone leads to. */
export function readUntaggedCommits(git: Git, tip: string, lineFormat: string): Promise<CommitRecord[]> {
  return readLog(git, lines([tip]), ['--not', '--tags'], lineFormat);
}

/** Every path that a commit adds, changes or removes, whatever the user's settings. A merge has none. */
export const EVERY_PATH = ['--name-only', '--no-renames', '--no-relative', '--ignore-submodules=none'];

/** The paths that lie below `prefix`, as seen from there. */
export function pathsBelow(prefix: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => (path.startsWith(prefix) ? path.slice(prefix.length) : []));
}

/** These commits, in this order, each with the files that it touches below `prefix`. */
export async function readCommitsWithFiles(
  git: Git,
  hashes: readonly string[],
  lineFormat: string,
  prefix: string,
): Promise<CommitRecord[]> {
  if (hashes.length === 0) return [];
  // No path is empty, so an empty field tells where the next commit starts.
  const format = `--format=%x00${formatWith(lineFormat)}`;
  const args = ['log', '-z', '--no-walk=unsorted', '--no-notes', '--root', ...EVERY_PATH, format, '--stdin'];
  const fields = (await git.bytes(args, lines(hashes))).toString().split('\0');
  const commits: CommitRecord[] = [];
  for (let at = 1; at + FIELDS.length < fields.length;) {
    const start = at + FIELDS.length + 1;
    const end = Math.max(start, fields.indexOf('', start));
    // A line end stands before the first path.
    const paths = fields.slice(start, end).map((path, index) => (index === 0 ? path.slice(1) : path));
    commits.push({ ...commitAt(fields, at), files: pathsBelow(prefix, paths) });
    at = end + 1;
  }
  return commits;
}

/** `tip` and its ancestors, children first. Each row is a commit and then its parents. */
export async function readParents(git: Git, tip: string): Promise<string[][]> {
  const listing = await git.text(['rev-list', '--date-order', '--parents', '--stdin'], lines([tip]));
  return listing.split('\n').map((row) => row.split(' '));
}

/** By `.mailmap`, most commits first. Ignoring case also leaves out the subjects of releasebot 0.1. */
export async function countAuthors(git: Git, { from, not }: Range): Promise<Author[]> {
  const notOurs = ['--invert-grep', '--regexp-ignore-case', '--grep=^releasebot: '];
  const range = [...from, ...not.map((commit) => `^${commit}`)];
  const listing = await git.text([
    'shortlog',
    '--summary',
    '--numbered',
    '--email',
    ...notOurs,
    ...range,
    '--',
  ]);
  return [...listing.matchAll(/^ *(\d+)\t(.*) <([^<>]*)>$/gm)].map(([, commits, name = '', email = '']) => ({
    name,
    email,
    commits: Number(commits),
  }));
}

export interface OwnCommit {
  hash: string;
  parents: string[];
  mark: Mark;
}

/** The commits of a range that releasebot made, newest first. */
export async function readOwnCommits(git: Git, range: Range): Promise<OwnCommit[]> {
  const args = ['log', '-z', '--date-order', '--format=%H %P%n%B', `--grep=${MARK_PATTERN}`, '--stdin'];
  return (await git.list(args, revisions(range))).flatMap((entry) => {
    const [hash = '', ...parents] = entry.slice(0, entry.indexOf('\n')).trim().split(' ');
    const mark = markOf(entry);
    return mark ? [{ hash, parents, mark }] : [];
  });
}

export async function listCommits(git: Git, range: Range): Promise<string[]> {
  return (await git.text(['rev-list', '--stdin'], revisions(range))).split('\n').filter(Boolean);
}

/** Those of the commits that are `tip` or its ancestors. */
export async function reachableFrom(git: Git, tip: string, commits: readonly string[]): Promise<Set<string>> {
  if (commits.length === 0) return new Set();
  const beyond = new Set(await listCommits(git, { from: commits, not: [tip] }));
  return new Set(commits.filter((commit) => !beyond.has(commit)));
}

export async function contains(git: Git, tip: string, commit: string): Promise<boolean> {
  if (tip === commit) return true;
  const args = ['merge-base', '--is-ancestor', commit, tip];
  const { code, stderr } = await git.run(args);
  if (code !== 0 && code !== 1) throw gitFailure(args, stderr);
  return code === 0;
}

/** Whether `commit` is on the branch and no rollback has taken it back. A rollback can itself be taken back. */
export async function isInForce(git: Git, tip: string, commit: string): Promise<boolean> {
  if (!(await contains(git, tip, commit))) return false;
  return (await undoerOf(git, tip, commit)) === undefined;
}

/** The rollback that stands against a commit of the branch. */
export async function undoerOf(git: Git, tip: string, commit: string): Promise<string | undefined> {
  const later = tip === commit ? [] : await readOwnCommits(git, { from: [tip], not: [commit] });
  const find = (hash: string): string | undefined =>
    later.find((other) => other.mark.undoes === hash && find(other.hash) === undefined)?.hash;
  return find(commit);
}
