import { listed } from '../effects/files.ts';
import type { BranchPush } from '../effects/push.ts';
import { ReleaseError } from '../errors.ts';
import { labelOf } from '../plan/plan.ts';
import { contains } from '../services/git/history.ts';
import { mergeCommits } from '../services/git/merge.ts';
import type { Refs } from '../services/git/refs.ts';
import { ownMessage } from './pushed.ts';
import { commitsOf } from './release-commit.ts';
import type { Inspection } from './step.ts';

export function mergeConflict(cause: string, paths: readonly string[], advice: string): ReleaseError {
  return new ReleaseError('MERGE_CONFLICT', `${cause} in ${listed([...new Set(paths)])}.`, advice);
}

/** The commit that holds both a branch's tip and `head`: one of the two where it can be, else a merge. */
async function join(
  context: Inspection,
  branch: string,
  tip: string | undefined,
  head: string,
): Promise<string> {
  const { tools, activity, plan } = context;
  const git = tools.git.with({ activity });
  if (!tip || tip === commitsOf(context).base || (await contains(git, head, tip))) return head;
  if (await contains(git, tip, head)) return tip;
  const { tree, conflicts } = await mergeCommits(git, tip, head);
  if (conflicts.length > 0) {
    throw mergeConflict(
      `${branch} has moved on, and conflicts with the release`,
      conflicts,
      `Ask for the release again, in a new commit on top of ${branch}.`,
    );
  }
  const message = ownMessage(context, `releasebot: Merging ${labelOf(plan)} into ${branch}`);
  return tools.committer.commit(
    { tree, parents: [tip, head], message, mark: context.mark('join') },
    activity,
  );
}

/** How the release's commits reach its branch, as that stands now. Later commits are joined, never released. */
export async function branchPush(context: Inspection, refs: Refs): Promise<BranchPush[]> {
  const name = context.plan.branch ?? '';
  const tip = refs.branch(name);
  const { base, head, reused } = commitsOf(context);
  const to = reused ? tip : await join(context, name, tip, head);
  if (!to || to === tip) return [];
  return [{ name, to, change: head === base ? null : { from: base, to: head }, isDist: false }];
}
