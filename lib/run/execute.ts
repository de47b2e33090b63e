import { setTimeout as sleep } from 'node:timers/promises';
import type { Tools } from '../effects/tools.ts';
import { recordTrackedFiles, trackedFilesEffect } from '../effects/tracked-files.ts';
import { rollbackHookEffect } from '../effects/user-steps.ts';
import type { Activity } from '../engine/activity.ts';
import { type QueueControl, type QueuedTask, runQueue } from '../engine/queue.ts';
import { supervise } from '../engine/supervise.ts';
import type { Transaction } from '../engine/transaction.ts';
import { routeOf } from '../steps/route.ts';
import type { Release, StepContext } from '../steps/step.ts';
import { type Task, timelineOf, whyStepIsSkipped } from '../steps/timeline.ts';
import { usersWorkOf } from '../steps/user-changes.ts';
import { rollbackHookOf } from '../steps/user-step.ts';
import { activeSteps, queueOf } from './checks.ts';
import type { StepResult } from './result.ts';
import { type Session, watch } from './session.ts';

/** A request that is cut off may still be applied after its undo has looked, so it is first given time to end. */
const WRITE_GRACE_MS = 2500;
/** Past npm the only whole state is the finished one. CI services kill a job about ten seconds after a signal. */
const FINISH_GRACE_MS = 7000;

/** One walk of the queue. */
export class Execution {
  readonly steps = new Map<string, StepResult>();
  private readonly session: Session;
  private readonly release: Release;
  private readonly transaction: Transaction<Tools>;
  private readonly timeline: Task[];
  private queue: QueueControl | undefined;

  constructor(session: Session, release: Release, transaction: Transaction<Tools>) {
    this.session = session;
    this.release = release;
    this.transaction = transaction;
    this.timeline = timelineOf(release, queueOf(release));
    for (const { name } of queueOf(release)) this.steps.set(name, { name, status: 'planned', ms: 0 });
  }

  async run(): Promise<void> {
    const { session, transaction } = this;
    await watch(session, 'Reading the working tree', (activity) => this.prepareForUserCode(activity));
    session.interrupt?.throwIfAborted();

    const queued = new Map<Task, QueuedTask>();
    for (const task of this.timeline) {
      const needs = task.needs?.flatMap((need) => queued.get(need) ?? []);
      queued.set(task, { needs, run: (stop) => this.runTask(task, stop) });
    }
    const safeToStop = (): Promise<void> =>
      Promise.race([transaction.writesAnswered(), sleep(WRITE_GRACE_MS, undefined, { ref: false })]);
    const queue = (this.queue = runQueue([...queued.values()], safeToStop));

    let deadline: NodeJS.Timeout | undefined;
    const onInterrupt = (): void => {
      const stop = (): void => queue.stop(session.interrupt?.reason);
      if (!transaction.isPastReturn) return stop();
      session.reporter.warn(
        'Asked to stop, but part of the release cannot be taken back. Trying to finish it.',
      );
      deadline = setTimeout(stop, FINISH_GRACE_MS);
    };
    session.interrupt?.addEventListener('abort', onInterrupt);
    try {
      await queue.finished;
    } finally {
      clearTimeout(deadline);
      session.interrupt?.removeEventListener('abort', onInterrupt);
    }
  }

  private async prepareForUserCode(activity: Activity): Promise<void> {
    const { release, transaction } = this;
    const hook = release.isResumed || routeOf(release).prepares ? undefined : rollbackHookOf(release);
    if (hook) await transaction.perform(hook.name, rollbackHookEffect, hook, activity);
    if (!activeSteps(release).some((step) => step.runsUserCode?.(release))) return;
    const tracked = await recordTrackedFiles(release.tools, activity);
    for (const { path } of tracked.uncommitted) usersWorkOf(release).add(path);
    await transaction.perform('scripts', trackedFilesEffect, tracked, activity);
  }

  private contextFor({ step }: Task, activity: Activity): StepContext {
    return {
      ...this.release,
      activity,
      perform: async (kind, data, own) => {
        this.queue?.throwIfStopping();
        return this.transaction.perform(step.name, kind, data, { ...activity, ...own });
      },
    };
  }

  private async runTask(task: Task, stop: AbortSignal): Promise<void> {
    const { reporter } = this.session;
    const { name, internal } = task.step;
    const result = this.steps.get(name) ?? { name, status: 'planned', ms: 0 };
    const reason = result.status === 'planned' ? whyStepIsSkipped(this.release, task.step) : undefined;
    if (reason) {
      Object.assign(result, { status: 'skipped', reason });
      if (!internal) reporter.taskEnded(name, { name, status: 'skipped', detail: reason });
    }
    if (result.status === 'skipped') return;

    const supervision = {
      what: `The step ${name}`,
      timeoutMs: this.release.tools.project.options.asyncTimeout,
      timeoutOption: 'asyncTimeout',
      stop,
      debug: (line: string) => reporter.debug(line),
      onProgress: (done: number, total: number) => reporter.taskProgress(name, done, total),
    };
    const start = performance.now();
    const elapsed = (): number => Math.round(performance.now() - start);
    result.status = 'unfinished';
    reporter.taskStarted(name);
    try {
      const detail = await supervise(supervision, (activity) => task.action(this.contextFor(task, activity)));
      if (this.timeline.findLast(({ step }) => step.name === name) === task) result.status = 'done';
      reporter.taskEnded(
        name,
        detail === undefined ? undefined : { name, status: 'done', detail, ms: elapsed() },
      );
    } catch (error) {
      const isToBlame = !this.queue?.isStoppedBy(error);
      if (isToBlame) result.status = 'failed';
      reporter.taskEnded(
        name,
        isToBlame ? { name, status: 'failed', detail: 'failed', ms: elapsed() } : undefined,
      );
      throw error;
    } finally {
      result.ms += elapsed();
    }
  }
}
