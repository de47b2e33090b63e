// Most of an npm command's time goes to loading npm. A standby is the user's own npm, started early and held
// before its first line until its turn comes. It is used only where a new process would be just the same.
import { type ChildProcess, spawn } from 'node:child_process';
import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, delimiter, resolve } from 'node:path';
import type { Duplex } from 'node:stream';
import { pathToFileURL } from 'node:url';
import type { Activity } from '../../engine/activity.ts';

/** What a standby waits for. */
export interface Order {
  /** Those after the command. */
  args: readonly string[];
  /** More `npm_config_` variables. A token thus reaches npm only when it is needed. */
  settings: NodeJS.ProcessEnv;
}

export interface NpmConfig {
  /** Where npm must run to have these values: in a workspace, its root. */
  cwd: string;
  values: Record<string, unknown>;
}

export interface Launch {
  command: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
}

/** Spares npm the ten collections that loading it would bring, which is a tenth of its work. */
const ROOMY_HEAP = '--min-semi-space-size=32';

const ignore = (): void => {};

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Undefined for a shim, as of Volta or Corepack, and on Windows: there only the shim knows which npm runs. */
function findScript({ cwd, env }: Launch): string | undefined {
  if (process.platform === 'win32') return undefined;
  const path = env.PATH?.split(delimiter)
    .map((folder) => resolve(cwd, folder, 'npm'))
    .find(isProgram);
  if (!path || basename(realpathSync(path)) !== 'npm-cli.js') return undefined;
  return readFileSync(path, 'latin1').startsWith('#!/usr/bin/env node\n') ? path : undefined;
}

/** A hook may change the environment, install another npm or make the folder anew while a standby waits. */
function identify(launch: Launch): { script: string; key: string } | undefined {
  try {
    const script = findScript(launch);
    if (!script) return undefined;
    const { ino, ctimeMs } = statSync(script);
    return { script, key: JSON.stringify([launch, script, ino, ctimeMs, statSync(launch.cwd).ino]) };
  } catch {
    return undefined;
  }
}

/** The build writes it beside this code. */
function findPreload(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve('./standby-preload.mjs');
  } catch {
    return undefined;
  }
}

interface Standby {
  child: ChildProcess;
  channel: Duplex;
  /** Its command is to come. Otherwise it was started only to tell the configuration. */
  isExpected?: boolean;
  /** Undefined when it ends without telling. */
  config: Promise<NpmConfig | undefined>;
}

function launchStandby({ command, cwd, env }: Launch, script: string, preload: string): Standby | undefined {
  const args = [ROOMY_HEAP, '--import', pathToFileURL(preload).href, script, command];
  const child = spawn('node', args, { cwd, env, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] }).on(
    'error',
    ignore,
  );
  if (child.pid === undefined) return undefined;
  // Should it die, its exit code tells.
  const channel = (child.stdio[3] as Duplex).on('error', ignore).setEncoding('utf8');
  const config = new Promise<NpmConfig | undefined>((tell) => {
    let line = '';
    channel.on('data', (text: string) => {
      line += text;
      if (line.endsWith('\n')) tell((JSON.parse(line) as NpmConfig | null) ?? undefined);
    });
    child.on('exit', () => tell(undefined));
  });
  return { child, channel, config };
}

export class Standbys {
  private readonly waiting = new Map<string, Standby>();

  /** A failure is dropped: npm is then started in the usual way, which reports it. */
  start(launch: Launch): void {
    const standby = this.standbyFor(launch);
    if (standby) standby.isExpected = true;
  }

  private standbyFor(launch: Launch): Standby | undefined {
    const [npm, preload] = [identify(launch), findPreload()];
    if (!npm || !preload) return undefined;
    const standby = this.living(npm.key) ?? launchStandby(launch, npm.script, preload);
    if (standby) this.waiting.set(npm.key, standby);
    return standby;
  }

  /** A standby for `pack` tells npm's configuration on its way, which spares a process. */
  async readConfig(launch: Launch, activity: Activity): Promise<NpmConfig | undefined> {
    const { signal } = activity;
    signal.throwIfAborted();
    const standby = this.standbyFor(launch);
    if (!standby) return undefined;
    activity.debug("Reading npm's configuration from an npm that is started ahead.");
    const stop = (): void => void standby.child.kill('SIGKILL');
    signal.addEventListener('abort', stop);
    const config = await standby.config;
    signal.removeEventListener('abort', stop);
    signal.throwIfAborted();
    if (!standby.isExpected) stop();
    return config;
  }

  /** Sets going the standby that fits, if there is one. */
  release(launch: Launch, order: Order): ChildProcess | undefined {
    const key = this.waiting.size > 0 ? identify(launch)?.key : undefined;
    const standby = this.living(key);
    if (key) this.waiting.delete(key);
    standby?.channel.end(JSON.stringify(order));
    return standby?.child;
  }

  dismiss(): void {
    for (const { child } of this.waiting.values()) child.kill('SIGKILL');
    this.waiting.clear();
  }

  private living(key = ''): Standby | undefined {
    const standby = this.waiting.get(key);
    const child = standby?.child;
    return child && !child.killed && child.exitCode === null && child.signalCode === null
      ? standby
      : undefined;
  }
}
