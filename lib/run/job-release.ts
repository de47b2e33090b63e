import type { Chooser } from './flows/flow.ts';
import type { Release } from '../steps/step.ts';
import { chooseForRun, prepareChosen } from './choose.ts';
import type { RunJournal } from './journal.ts';
import { type Job, nothingToDo } from './release.ts';
import { failureOf, resultOf, type RunResult } from './result.ts';
import type { Session } from './session.ts';

export async function start(
  session: Session,
  job: Job,
  release: Release,
  journal?: RunJournal,
): Promise<RunResult> {
  const [first] = release.packages;
  if (first) job.onPlanned?.(first.commit);
  return (await import('./carry-out.ts')).carryOut(session, release, journal);
}

/** The release that the job asks for, if it asks for one. */
export async function releaseForJob(
  session: Session,
  job: Job,
  choose = job.choose ?? chooseForRun,
): Promise<RunResult> {
  const choosing = await choose(session);
  const { choices, next } = choosing;
  if ('reason' in choices) return nothingToDo(choices, session.reporter);
  for (const warning of choices.warnings) session.reporter.warn(warning);
  const result = await start(session, job, await prepareChosen(session, choosing));
  return next && result.exitCode === 0 && !session.interrupt?.aborted
    ? goOn(session, job, result, next)
    : result;
}

/** A release that is out stays the run's result: exit 1 would say that nothing has changed. */
async function goOn(session: Session, job: Job, first: RunResult, next: Chooser): Promise<RunResult> {
  if (!first.released) return releaseForJob(session, job, next);
  const then = await releaseForJob(session, { ...job, onPlanned: undefined }, next).catch((error: unknown) =>
    resultOf(failureOf(error)),
  );
  if (then.released || then.exitCode === 3) return then;
  for (const { message, advice } of then.errors) session.reporter.warn(`${message} ${advice}`);
  if (!then.pullRequest) return first;
  session.reporter.info(then.reason ?? '');
  return { ...first, pullRequest: then.pullRequest };
}
