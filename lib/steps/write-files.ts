import { createHash } from 'node:crypto';
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { backUp, moveIntoPlace, storePath } from '../effects/backups.ts';
import { type FileChange, filesEffect, foldersEffect } from '../effects/files.ts';
import { encodeText } from '../files/text.ts';
import type { FileEdit } from '../plan/plan.ts';
import { portablePath } from '../services/disk.ts';
import { ignoredPaths } from '../services/git/working-tree.ts';
import type { Inspection, Release, StepContext } from './step.ts';

/** Content that waits in the store. */
export interface Stored {
  file: string;
  sha256: string;
}

export interface FileWrite {
  /** Absolute. */
  path: string;
  /** Null deletes the file. */
  content: Stored | null;
}

export function store({ tools }: Release, content: Buffer): Stored {
  const file = storePath(tools);
  writeFileSync(file, content);
  return { file, sha256: createHash('sha256').update(content).digest('hex') };
}

function missingFolders(path: string): string[] {
  const folder = dirname(path);
  return existsSync(folder) ? [] : [folder, ...missingFolders(folder)];
}

/** Writes files of the user's machine so that a rollback puts back their exact bytes and mode. */
export async function writeFiles(
  context: StepContext,
  writes: readonly FileWrite[],
  keep: boolean,
): Promise<void> {
  const { tools, backups } = context;
  if (writes.length === 0) return;
  const fromRoot = (path: string): string => portablePath(tools.project.repository.root, path);
  const folders = [...new Set(writes.flatMap(({ path }) => missingFolders(path)))].sort(
    (a, b) => b.length - a.length,
  );
  if (folders.length > 0) await context.perform(foldersEffect, { folders: folders.map(fromRoot), keep });

  const files: FileChange[] = [];
  for (const { path, content } of writes) {
    const backup = backups.get(fromRoot(path)) ?? (await backUp(tools, fromRoot(path)));
    backups.set(backup.path, backup);
    files.push({ ...backup, becomes: content && { copy: basename(content.file), sha256: content.sha256 } });
    context.activity.progress();
  }
  await context.perform(filesEffect, { files, keep });
}

/** Writes below `workDir`. A copy of the project is thrown away, so what is written there needs no undo. */
export async function writeProjectFiles(
  context: StepContext,
  writes: readonly FileWrite[],
  keep = false,
): Promise<void> {
  if (!context.isCopy) return writeFiles(context, writes, keep);
  for (const { path, content } of writes) {
    if (content) moveIntoPlace(content.file, path, statSync(path, { throwIfNoEntry: false })?.mode);
    else rmSync(path, { force: true });
  }
}

/** A path from the project's folder, as a path from the repository's root. */
export function repositoryPath({ tools }: Release, path: string): string {
  const { root, prefix } = tools.project.repository;
  return portablePath(root, resolve(root, prefix, path));
}

/** By path from the repository's root. */
const newIgnored = () => new Map<string, boolean>();

/** The edits that go into a commit. Files that git ignores, or that lie outside the repository, do not. */
export async function committable(context: Inspection, edits: readonly FileEdit[]): Promise<FileEdit[]> {
  const { project } = context.tools;
  // Users' hooks and steps may change what git ignores.
  const isIgnored = project.extensions().steps.size === 0 ? context.slot(newIgnored) : newIgnored();
  const unknown = edits
    .map(({ path }) => repositoryPath(context, path))
    .filter((path) => !path.startsWith('../') && !isIgnored.has(path));
  const ignored = await ignoredPaths(project.repository.git.with({ activity: context.activity }), unknown);
  for (const path of unknown) isIgnored.set(path, ignored.has(path));
  return edits.filter(({ path }) => isIgnored.get(repositoryPath(context, path)) === false);
}

export async function writeEdits(context: StepContext, edits: readonly FileEdit[]): Promise<void> {
  const committed = new Set(await committable(context, edits));
  const toWrite = ({ path, text, form }: FileEdit): FileWrite => ({
    path: join(context.workDir, path),
    content: text === null ? null : store(context, encodeText(text, form)),
  });
  await writeProjectFiles(context, [...committed].map(toWrite));
  await writeProjectFiles(context, edits.filter((edit) => !committed.has(edit)).map(toWrite), true);
}
