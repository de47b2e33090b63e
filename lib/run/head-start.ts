import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Project } from '../project/project.ts';
import { launchOf } from '../services/npm/npm-cli.ts';
import { type Session, watch } from './session.ts';

const CHORE = /^(?:build|chore|ci|docs|refactor|style|test)(?:\([^()\n]*\))?: /;

/** A wrong guess costs only time. */
function seemsIdle({ options, message }: Project): boolean {
  return options.strategy === 'conventional' && !options.increment && CHORE.test(message);
}

/** A guess, made before the packages are known. A token function is not called for it. */
function mayPublish(project: Project): boolean {
  const { npmPublish, npmToken } = project.options;
  if (npmPublish !== 'auto') return npmPublish;
  return typeof npmToken === 'function' || project.npmToken() !== undefined;
}

async function startNpm(session: Session): Promise<void> {
  const { project, registry } = session.tools;
  if (!mayPublish(project) || project.whyLeftOut('npm-publish')) return;
  const { buildDir, workspaces } = project.options;
  if (!workspaces && existsSync(join(buildDir, 'package-lock.json')))
    registry.standbys.start(launchOf('pack', buildDir));
  await watch(session, "Reading npm's configuration", (activity) => registry.setting('registry', activity));
}

function mayArchive(project: Project): boolean {
  const { buildDir, distDir = 'dist' } = project.options;
  return distDir !== null && existsSync(resolve(buildDir, distDir)) && !project.whyLeftOut('assets');
}

/** In the order in which a release needs it. */
async function loadCode({ tools: { project } }: Session, signal: AbortSignal): Promise<void> {
  const host = project.host();
  const loaders = [
    () => import('./prepare.ts'),
    () => import('./carry-out.ts'),
    () => host?.kind === 'github' && !host.plugin && project.gitToken() && import('@octokit/rest'),
    () => mayArchive(project) && import('archiver'),
  ];
  for (const load of loaders) {
    // The work goes first, so that its requests are on their way.
    await nextTurn(undefined, { signal });
    await load();
  }
}

/**
 * Gets ready what the release will need, while `work` still waits for the remote. Nothing is sent anywhere.
 * A failure is dropped, since whoever needs the thing tries again and reports it.
 */
export async function withHeadStart<Value>(session: Session, work: () => Promise<Value>): Promise<Value> {
  const { project } = session.tools;
  if (project.options.local || seemsIdle(project)) return work();
  const ended = new AbortController();
  const interrupt = AbortSignal.any([ended.signal, session.interrupt ?? []].flat());
  const early = Promise.allSettled([startNpm({ ...session, interrupt }), loadCode(session, interrupt)]);
  try {
    return await work();
  } finally {
    ended.abort();
    await early;
  }
}
