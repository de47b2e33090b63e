import type { Idle } from '../plan/gate.ts';
import { isSameJob } from '../plan/identity.ts';
import { tagsOf } from '../plan/plan.ts';
import { latestTags, releaseNamed, releaseOfTags } from './find-release.ts';
import { releaseForJob, start } from './job-release.ts';
import { undoResult } from './journal.ts';
import { writing } from './open.ts';
import { recover, type Recovery } from './recover.ts';
import type { Job } from './release.ts';
import { resultOf, type RunResult } from './result.ts';
import type { Session } from './session.ts';
import { onProject, sourcesOfClone, survey } from './sources.ts';
import { findBegun } from './untagged.ts';

/** A result only when the earlier run leaves more to do than tidying up. */
async function settleEarlierRun(
  session: Session,
  job: Job,
  recovery: Recovery | undefined,
): Promise<RunResult | undefined> {
  const undoing = undoResult(recovery?.outcomes ?? []);
  if (undoing.remaining.length > 0) return resultOf({ ...undoing, exitCode: 3 });
  if (!recovery?.pushed) return undefined;
  const project = job.project.with({ branch: recovery.header.branch ?? undefined, local: false });
  const onItsBranch = onProject(session, project);
  const inClone = await sourcesOfClone(onItsBranch, await survey(onItsBranch, true));
  return start(
    onItsBranch,
    job,
    await releaseOfTags(onItsBranch, inClone, recovery.pushed.tags),
    recovery.pushed.journal,
  );
}

/** Settles what an earlier run left in this clone. A result means that the job has no more to do. */
export async function resumeFirst(
  session: Session,
  job: Job,
  idle: Idle | undefined,
  aliveAt: number | undefined,
): Promise<RunResult | undefined> {
  const recovery = await recover(session, aliveAt);
  const earlier = await settleEarlierRun(session, job, recovery);
  const isAll = earlier?.exitCode !== 0 || idle || isSameJob(job.project, recovery?.pushed?.tags[0]?.mark);
  return isAll ? earlier : undefined;
}

/** Finishes the named release, or the unfinished one, whatever the commit that is checked out asks for. */
export function resume(job: Job, name: string | undefined, idle: Idle | undefined): Promise<RunResult> {
  return writing(job.project, job.reporter, async (session, aliveAt) => {
    const recovery = await recover(session, aliveAt);
    const earlier = await settleEarlierRun(session, job, recovery);
    if (earlier && (earlier.exitCode !== 0 || !name)) return earlier;
    // A run that died before its push has left nothing to go on from, so it is simply made again.
    if (!name && !idle && recovery?.header.source === job.project.commit.hash)
      return releaseForJob(session, job);

    const inClone = await sourcesOfClone(session, await survey(session, true));
    const begun = await findBegun(session, inClone);
    if (begun && (!name || tagsOf((await releaseNamed(session, inClone, name)).plan).includes(begun)))
      return releaseForJob(session, job);
    const tags = name ? undefined : await latestTags(inClone);
    if (tags && !tags[0]?.mark) return resultOf({ reason: 'There is no unfinished release.' });
    const release = await (tags
      ? releaseOfTags(session, inClone, tags)
      : releaseNamed(session, inClone, name ?? ''));
    if (release.packages.some(({ pushed }) => pushed?.mark)) return start(session, job, release);
    return resultOf({ reason: `releasebot has pushed no tag for ${name}, so there is nothing to finish.` });
  });
}
