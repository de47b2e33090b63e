import type { Choices, Sources } from '../plan/choose.ts';
import { whyIdle } from '../plan/gate.ts';
import { readAhead, type ReadAhead } from '../plan/read-ahead.ts';
import type { Choosing } from './choose.ts';
import type { Job } from './release.ts';
import type { Session } from './session.ts';

/** Lends the project with its whole history. It needs no token, and asks the remote only for a shallow clone. */
export async function withHistory<Value>(
  { project, reporter }: Job,
  work: (session: Session, sources: Sources) => Promise<Value>,
): Promise<Value> {
  const [{ reading }, { sourcesOfClone, survey }] = await Promise.all([
    import('./open.ts'),
    import('./sources.ts'),
  ]);
  const { isShallow } = project.repository;
  return reading(project, reporter, isShallow, async (session) =>
    work(session, await sourcesOfClone(session, await survey(session, isShallow))),
  );
}

/** Sets git going on the commits, where they are sure to be read, before the rest of the code is loaded. */
async function withReadAhead<Value>(
  { project, reporter }: Job,
  work: (ahead?: ReadAhead) => Promise<Value>,
): Promise<Value> {
  const { options, repository, commit } = project;
  if (options.strategy !== 'conventional' || options.workspaces || repository.isShallow) return work();
  const ended = new AbortController();
  const activity = { signal: ended.signal, progress() {}, debug: (line: string) => reporter.debug(line) };
  const ahead = readAhead(
    repository.git,
    { source: commit.hash, lineFormat: options.chgLogLineFormat },
    activity,
  );
  await new Promise(setImmediate);
  return work(ahead).finally(() => ended.abort());
}

/** Lends what the job would release. */
export function withChoices<Value>(
  job: Job,
  work: (choices: Choices, sources: Choosing['sources'] | undefined) => Promise<Value> | Value,
): Promise<Value> | Value {
  const lend = (choices: Choices, sources?: Choosing['sources']): Promise<Value> | Value => {
    for (const warning of choices.warnings) job.reporter.warn(warning);
    return work(choices, sources);
  };
  const idle = whyIdle(job.project);
  if (idle) return lend(idle);
  return withReadAhead(job, (ahead) =>
    withHistory(job, async (session, inClone) => {
      const { chooseForJob } = await import('./choose.ts');
      const { choices, sources } = await chooseForJob(session, { ...inClone, ahead });
      return lend(choices, sources);
    }),
  );
}
