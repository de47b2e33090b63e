import { markOf } from '../commits/mark.ts';
import type { CommitRecord } from '../commits/record.ts';
import type { Git } from '../services/git/git.ts';
import { reachableFrom, readCommits } from '../services/git/history.ts';
import { isPrerelease } from '../version/parts.ts';
import { compareVersions } from '../version/tags.ts';
import type { ReadAhead } from './read-ahead.ts';
import type { KnownTag } from './survey.ts';
import type { Unit } from './units.ts';

export interface PastRelease extends KnownTag {
  version: string;
}

const sortedLists = new WeakMap<readonly KnownTag[], KnownTag[]>();

/** By bisection, so that each of many packages need not look at the tags of all the others. */
function tagsStartingWith(start: string, tags: readonly KnownTag[]): KnownTag[] {
  const sorted = sortedLists.get(tags) ?? tags.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  sortedLists.set(tags, sorted);
  const placeOf = (name: string): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((sorted[middle]?.name ?? '') < name) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return sorted.slice(placeOf(start), placeOf(`${start}\uffff`));
}

/** The tags that fit a unit's `tagFormat`, highest first. */
export function releasesOf(unit: Unit, tags: readonly KnownTag[]): PastRelease[] {
  const releases = tagsStartingWith(unit.tagStart, tags).flatMap((tag) => {
    const version = unit.scheme.versionOf(tag.name);
    return version === undefined ? [] : [{ ...tag, version }];
  });
  return releases.sort((a, b) => compareVersions(b.version, a.version));
}

/** Asking about an old tag makes git walk all the way down to it, and the newest few nearly always do. */
const FIRST_ASKED = 4;

/** Of each list, the first release that a commit descends from. It starts git twice at most. */
export async function firstReachableOfEach(
  git: Git,
  commit: string,
  lists: readonly (readonly PastRelease[])[],
): Promise<(PastRelease | undefined)[]> {
  let found: (PastRelease | undefined)[] = [];
  for (const [start, end] of [[0, FIRST_ASKED], [FIRST_ASKED]]) {
    const batches = lists.map((releases, index) => (found[index] ? [] : releases.slice(start, end)));
    const asked = new Set(batches.flat().map((release) => release.commit));
    const reachable = await reachableFrom(git, commit, [...asked]);
    found = batches.map((batch, index) => found[index] ?? batch.find((each) => reachable.has(each.commit)));
  }
  return found;
}

/** The first of the releases that a commit descends from. */
async function firstReachable(
  git: Git,
  commit: string,
  releases: readonly PastRelease[],
): Promise<PastRelease | undefined> {
  return (await firstReachableOfEach(git, commit, [releases]))[0];
}

/** What came before a commit, for one unit. */
export interface UnitHistory {
  /** Of every release, on any branch. */
  allVersions: string[];
  previous: string | undefined;
  previousStable: string | undefined;
  /** The commit of a version's tag, if it has one. */
  commitOf(version: string | undefined): string | undefined;
  /** Newest first, without releasebot's own, and in a workspace only those that touch the package. All of them for undefined. */
  commitsSince(version: string | undefined): Promise<CommitRecord[]>;
}

type CommitReader = (since: string | undefined) => Promise<CommitRecord[]>;

function remembering(read: CommitReader): CommitReader {
  const known = new Map<string | undefined, Promise<CommitRecord[]>>();
  return (since) => {
    const commits = known.get(since) ?? read(since);
    known.set(since, commits);
    return commits;
  };
}

/** `assumed` stands in for the previous release, as the option previousVersion does. */
export async function readUnitHistory(
  git: Git,
  source: string,
  unit: Unit,
  tags: readonly KnownTag[],
  assumed: string | undefined,
  ahead?: ReadAhead,
): Promise<UnitHistory> {
  const releases = releasesOf(unit, tags);
  const earlier = assumed
    ? releases.filter(({ version }) => compareVersions(version, assumed) <= 0)
    : releases;
  const shared = unit.family?.isWorkspace ? await unit.family.historyAt(git, source) : undefined;
  const isHeld = ({ commit }: PastRelease): boolean => !shared || shared.placeOf(commit) !== undefined;
  const { chgLogLineFormat, strategy } = unit.options;
  const logAfter = remembering(
    async (since) =>
      (await ahead?.({ source, since, lineFormat: chgLogLineFormat })) ??
      readCommits(git, { from: [source], not: since ? [since] : [] }, chgLogLineFormat),
  );
  const firstHeld = async (among: PastRelease[]): Promise<PastRelease | undefined> => {
    if (shared) return among.find(isHeld);
    // The commits since the highest release are about to be read anyway, and nearly always lead down to it.
    const highest = strategy === 'conventional' ? among[0] : undefined;
    const leadsThere =
      highest && (await logAfter(highest.commit)).findLast(({ parents }) => parents.includes(highest.commit));
    return leadsThere ? highest : firstReachable(git, source, among);
  };

  const tagged = await firstHeld(earlier);
  const stable = earlier.filter(({ version }) => !isPrerelease(version));
  const taggedStable = tagged && isPrerelease(tagged.version) ? await firstHeld(stable) : tagged;
  const previous = assumed ?? tagged?.version;
  const previousStable = previous && !isPrerelease(previous) ? previous : taggedStable?.version;

  const commitOf = (version: string | undefined): string | undefined =>
    version && (releases.find((release) => release.version === version && isHeld(release)) ?? tagged)?.commit;
  shared?.expect(commitOf(previousStable));
  const commitsAfter = remembering(async (since) =>
    shared
      ? shared.commitsAfter(since, chgLogLineFormat, unit.name)
      : (await logAfter(since)).filter(({ message }) => !markOf(message)),
  );
  return {
    allVersions: releases.map(({ version }) => version),
    previous,
    previousStable,
    commitOf,
    commitsSince: (version) => commitsAfter(commitOf(version)),
  };
}
