import { ruleFor } from '../version/branches.ts';
import { closedBranch, finish } from '../version/finish.ts';
import { calendarOf } from '../version/strategies/calendar.ts';
import { compareVersions } from '../version/tags.ts';
import { readRequest } from '../version/trigger/read.ts';
import { type AssembledRelease, assembleReleases, type ReleaseRequest } from '../workspace/assemble.ts';
import { changeNotesWriter, dependencyNotes } from '../workspace/changes/notes.ts';
import { consumeChanges, type PendingChanges, readPendingChanges } from '../workspace/changes/pending.ts';
import { preOnBranch } from '../workspace/changes/pre.ts';
import type { RangeChange } from '../workspace/dependency.ts';
import type { FileEdit } from '../workspace/files.ts';
import {
  assumedPrevious,
  type Choices,
  choiceOf,
  choosePushed,
  type Chosen,
  type Sources,
} from './choose.ts';
import type { Family } from './family.ts';
import { readUnitHistory } from './releases.ts';
import { type Asked, askEach, type Member } from './requests.ts';

/** A package's part in a release that was worked out for its whole family. */
export interface Share {
  /** It has a reason of its own, and does not only follow a dependency or its group. */
  isAsked: boolean;
  /** That reason is something other than a change file. */
  isAskedOutright: boolean;
  /** From its change files. Empty if it has none. */
  changeNotes: string;
  dependencyNotes: string;
  /** Of the whole release, and the same for each of its packages. */
  rangeChanges: RangeChange[];
  usedChangeFiles: FileEdit[];
}

const NO_CHANGES: PendingChanges = { changeFiles: [], requests: [], pre: undefined };

async function readMembers(sources: Sources, family: Family): Promise<Member[]> {
  const { project, survey, units } = sources;
  const members: Member[] = [];
  for (const unit of units.filter(({ name }) => !family.rules.ignored.has(name))) {
    const assumed = await assumedPrevious(sources, unit);
    members.push({
      unit,
      history: await readUnitHistory(survey.git, project.commit.hash, unit, survey.tags, assumed),
    });
  }
  return members;
}

/** A version that is asked for outright wins over the package's change files. */
function requestsOf(asked: readonly Asked[], pending: PendingChanges): ReleaseRequest[] {
  const outright = asked.flatMap(({ unit: { name }, decision }) =>
    decision.release ? [{ name, version: decision.version, explanation: decision.explanation }] : [],
  );
  const names = new Set(outright.map(({ name }) => name));
  return [...outright, ...pending.requests.filter(({ name }) => !names.has(name))];
}

function whyNone(family: Family, asked: readonly Asked[]): string {
  if (asked.length === 0) return 'Every package is ignored.';
  if (asked.every(({ input }) => input.changed === false))
    return 'No package has changed since its last release.';
  if (family.usesChangeFiles) return 'No change file asks for a release.';
  const reasons = new Set(asked.flatMap(({ decision }) => (decision.release ? [] : decision.reason)));
  return reasons.size === 1 ? [...reasons].join('') : 'No package has a change that asks for a release.';
}

function warningsOf({ project }: Sources, family: Family, asked: readonly Asked[]): string[] {
  const { ignored } = family.rules;
  const named = [
    ...readRequest(project.message, project.options, ignored).triggers.map(
      ({ packageName }) => packageName ?? '',
    ),
    ...(project.options.package ?? []),
  ];
  const left = named.filter((name) => ignored.has(name)).map((name) => `${name} is left out of releases.`);
  return [...new Set([...asked.flatMap(({ decision }) => decision.warnings), ...left])];
}

/** A version that comes from elsewhere than the package's own decision still has to pass its checks. */
function decisionFor({ decision, input }: Asked, { version, explanation }: AssembledRelease) {
  if (decision.release && decision.version === version) return decision;
  const sentence = explanation.replace(/\.;/, ';').replace(/\.?$/, '.');
  return finish({ version, explanation: sentence, warnings: [] }, input);
}

/** A date is released once. What a strategy asks for can wait; a trigger or a release by hand is refused instead. */
function whyWait(asked: readonly Asked[], releases: readonly AssembledRelease[]): string | undefined {
  if (asked.some(({ decision, input }) => decision.release && (decision.trigger ?? input.options.increment)))
    return undefined;
  const dated = new Set(
    asked.flatMap(({ unit, input }) => (input.previous && calendarOf(input) ? unit.name : [])),
  );
  const spent = releases.find(
    ({ name, version, previousVersion }) => dated.has(name) && compareVersions(version, previousVersion) <= 0,
  );
  return (
    spent &&
    `${spent.name} must be released too, and ${spent.previousVersion} is out, so the new commits wait for a later date.`
  );
}

/** Which packages of a family are released: those that are asked for, their groups and their dependents. */
export async function chooseTogether(sources: Sources, family: Family): Promise<Choices> {
  const { project, survey, files } = sources;
  const [branch, { options }] = [project.branch(), project];
  const rule = ruleFor(branch, options.branches);
  if (!rule)
    return closedBranch({
      options,
      branch,
      message: '',
      manifestVersion: undefined,
      previous: undefined,
      allVersions: [],
    });

  const names = family.packages.map(({ name }) => name);
  const pending = family.usesChangeFiles
    ? await readPendingChanges(files, names, family.rules, rule.preid)
    : NO_CHANGES;
  const withChanges = new Set(pending.requests.map(({ name }) => name));
  const asked = await askEach(sources, family, await readMembers(sources, family), withChanges);
  const warnings = warningsOf(sources, family, asked);
  const requests = requestsOf(asked, pending);
  if (requests.length === 0 && pending.pre?.mode !== 'exit')
    return { reason: whyNone(family, asked), warnings };

  const versions = new Map(
    asked.map(({ unit, input }) => [unit.name, input.previous ?? (input.manifestVersion || '0.0.0')]),
  );
  const { releases, rangeChanges } = assembleReleases({
    versions: new Map([...ignoredVersions(family), ...versions]),
    unreleased: new Set(asked.flatMap(({ unit, input }) => (input.previous ? [] : unit.name))),
    calendars: new Map(asked.map(({ unit, input }) => [unit.name, calendarOf(input)])),
    dependencies: family.dependencies(versions),
    requests,
    rules: family.rules,
    pre: pending.pre ?? preOnBranch(undefined, rule.preid),
  });
  const reason = releases.length === 0 ? whyNone(family, asked) : whyWait(asked, releases);
  if (reason) return { reason, warnings };

  const byName = new Map(releases.map((release) => [release.name, release]));
  const requested = new Set(requests.map(({ name }) => name));
  const usedChangeFiles = consumeChanges(files, pending, versions);
  const changeNotesOf = changeNotesWriter(pending.changeFiles);
  const chosen = asked.flatMap((member): Chosen[] => {
    const { unit, history } = member;
    const release = byName.get(unit.name);
    const decision = release && decisionFor(member, release);
    if (!release || !decision?.release) return [];
    const share = {
      isAsked: requested.has(unit.name),
      isAskedOutright: member.decision.release,
      changeNotes: changeNotesOf(unit.name),
      dependencyNotes: dependencyNotes(release),
      rangeChanges,
      usedChangeFiles,
    };
    return [{ unit, history, share, choice: choiceOf(project, unit, history, decision) }];
  });

  // Asked for in other words, but by the same commit: still this release.
  const tags = new Set(chosen.map(({ choice }) => choice.tag));
  const run = survey.tags.find(({ name, mark }) => tags.has(name) && mark?.source === project.commit.hash)
    ?.mark?.run;
  if (!run) return { chosen, warnings };
  return {
    chosen: await choosePushed(
      sources,
      survey.tags.filter(({ mark }) => mark?.run === run),
    ),
    warnings,
  };
}

/** An ignored package never moves, but its version still counts for its group. */
function ignoredVersions({ packages, rules }: Family): [string, string][] {
  const grouped = new Set(rules.groups.flatMap(({ members }) => members));
  return packages.flatMap(({ name, manifestVersion }) =>
    manifestVersion && rules.ignored.has(name) && grouped.has(name) ? [[name, manifestVersion]] : [],
  );
}
