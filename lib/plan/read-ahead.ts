// Git needs about as long for a long history as we need to load our code and find the previous release.
// So it starts on a guess, which is nearly always right: that the unreleased commits are those that no tag has.
import type { CommitRecord } from '../commits/record.ts';
import type { Activity } from '../engine/activity.ts';
import type { Git } from '../services/git/git.ts';
import { listCommits, readUntaggedCommits } from '../services/git/history.ts';

export interface CommitQuery {
  source: string;
  /** This commit and its ancestors are left out. */
  since: string | undefined;
  lineFormat: string;
}

/** Resolves to undefined where the guess does not answer the query. */
export type ReadAhead = (query: CommitQuery) => Promise<CommitRecord[] | undefined>;

/** The parents that are not in the list themselves. */
function edgeOf(childrenFirst: readonly CommitRecord[]): Set<string> {
  const edge = new Set<string>();
  childrenFirst.forEach(({ hash, parents }, index) => {
    if (edge.size > 0) edge.delete(hash);
    const next = childrenFirst[index + 1]?.hash;
    for (const parent of parents) if (parent !== next) edge.add(parent);
  });
  return edge;
}

/** The list is whole, and no more, if it stops at `since` and otherwise only at ancestors of that. */
async function endsAt(
  git: Git,
  commits: readonly CommitRecord[],
  since: string | undefined,
): Promise<boolean> {
  const edge = edgeOf(commits);
  if (since === undefined) return commits.length > 0 && edge.size === 0;
  if (!edge.delete(since)) return false;
  return edge.size === 0 || (await listCommits(git, { from: [...edge], not: [since] })).length === 0;
}

export function readAhead(git: Git, guess: Omit<CommitQuery, 'since'>, activity: Activity): ReadAhead {
  // The ordinary reading reports what is wrong.
  const reading = readUntaggedCommits(git.with({ activity }), guess.source, guess.lineFormat).catch(
    () => undefined,
  );
  return async ({ source, since, lineFormat }) => {
    const commits = source === guess.source && lineFormat === guess.lineFormat ? await reading : undefined;
    return commits && (await endsAt(git, commits, since)) ? commits : undefined;
  };
}
