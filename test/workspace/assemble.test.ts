import assert from 'node:assert/strict';
import { calendarOf } from '../../lib/version/strategies/calendar.ts';
import { assembleReleases } from '../../lib/workspace/assemble.ts';
import { resolveRules } from '../../lib/workspace/rules.ts';
import { inputFor } from '../version/support.ts';
import { inMemory, load, plan, versionsOf, workspaceOf } from './project.ts';

const release = (packages, ...rest) => plan(inMemory(workspaceOf(packages)), ...rest);
const versions = async (...args) => versionsOf(await release(...args));
const needs = (name, range, kind = 'dependencies') => ({ [kind]: { [name]: range } });

describe('assembling a workspace release', () => {
  for (const [range, wanted, newRange, isReleased] of [
    ['^1.0.0', 'minor', '^1.0.0', false],
    ['^1.0.0', 'major', '^2.0.0', true],
    ['~1.0.0', 'minor', '~1.1.0', true],
    ['1.0.0', 'patch', '1.0.1', true],
    ['1.x', 'major', '^2.0.0', true],
    ['1.0.x', 'minor', '~1.1.0', true],
    ['>=1.0.0 <2.0.0', 'major', '^2.0.0', true],
    ['*', 'major', '*', false],
    ['*', '2.0.0-rc.0', '2.0.0-rc.0', true],
    ['workspace:*', 'patch', 'workspace:*', true],
    ['workspace:^', 'minor', 'workspace:^', false],
    ['workspace:^', 'major', 'workspace:^', true],
    ['workspace:~', 'minor', 'workspace:~', true],
    ['workspace:^1.0.0', 'major', 'workspace:^2.0.0', true],
    ['workspace:../a', 'patch', 'workspace:../a', true],
    ['file:../a', 'major', 'file:../a', false],
    ['link:../a', 'major', 'link:../a', false],
    ['npm:a@^1.0.0', 'major', 'npm:a@^1.0.0', false],
    ['^0.9.0', 'major', '^0.9.0', false],
    ['latest', 'major', 'latest', false],
  ]) {
    it(`after ${wanted}, ${range} is ${newRange} and its package is ${isReleased ? '' : 'not '}released`, async () => {
      const text = (version, value) =>
        `{\r\n\t"name":"b", "version" :"${version}","dependencies":{"a": "${value}"}}`;
      const files = inMemory({ ...workspaceOf({ a: {} }), 'packages/b/package.json': text('1.0.0', range) });
      files.apply((await plan(files, { a: wanted })).edits);
      const next = wanted.includes('-') ? '1.0.1-rc.0' : '1.0.1';
      assert.equal(files.read('packages/b/package.json'), text(isReleased ? next : '1.0.0', newRange));
    });
  }

  for (const [calendarFormat, current, asked, settings, expected] of [
    ['YYYY.MM.DD', '2025.1.31', '2025.3.7', {}, { a: '2025.3.7', b: '2025.3.7' }],
    ['YYYY.MM.MICRO', '2025.1.4', '2025.3.0', {}, { a: '2025.3.0', b: '2025.3.0' }],
    ['YYYY.MM.MICRO', '2025.3.4', '2025.3.0', {}, { a: '2025.3.0', b: '2025.3.5' }],
    ['YYYY.MM.MICRO', '2025.1.4', '2025.3.0-rc.1', {}, { a: '2025.3.0-rc.1', b: '2025.3.0-rc.0' }],
    ['YYYY.MM.MICRO', '2025.3.4', '2025.3.0', { linked: [['a', 'b']] }, { a: '2025.3.5', b: '2025.3.5' }],
  ] as const) {
    it(`keeps to ${calendarFormat} where ${asked} moves a package at ${current} to ${expected.b}`, async () => {
      const packages = { a: {}, b: { version: current, ...needs('a', '1.0.0') } };
      const { workspace, ...input } = await load(inMemory(workspaceOf(packages)));
      const calendar = calendarOf(inputFor([], { strategy: 'calendar', calendarFormat }));
      const assembly = assembleReleases({
        ...input,
        calendars: new Map([
          ['a', calendar],
          ['b', calendar],
        ]),
        requests: [{ name: 'a', version: asked, explanation: 'Asked for' }],
        rules: resolveRules(settings, workspace.packages),
      });
      assert.deepEqual(versionsOf(assembly), expected);
    });
  }

  it('explains each release and lists its updated dependencies', async () => {
    const { releases } = await release(
      { a: {}, b: { private: true, ...needs('a', 'workspace:^') } },
      { a: 'major' },
    );
    assert.deepEqual(releases[1], {
      name: 'b',
      previousVersion: '1.0.0',
      version: '1.0.1',
      bump: 'patch',
      explanation: 'a 2.0.0 is outside its range ^1.0.0',
      updatedDependencies: [{ name: 'a', version: '2.0.0' }],
    });
  });

  it('releases the dependent of a peer only when the range is left', async () => {
    const packages = { a: {}, b: needs('a', '^1.0.0', 'peerDependencies') };
    assert.deepEqual(await versions(packages, { a: 'minor' }), { a: '1.1.0' });
    assert.deepEqual(await versions(packages, { a: 'major' }), { a: '2.0.0', b: '1.0.1' });
    assert.deepEqual(await versions(packages, { a: 'major' }, { peerBump: 'major' }), {
      a: '2.0.0',
      b: '2.0.0',
    });
  });

  it('mends the ranges of ignored packages and dev dependencies without a release', async () => {
    const packages = { a: {}, b: needs('a', '1.0.0'), c: needs('a', '1.0.0', 'devDependencies') };
    const result = await release(packages, { a: 'patch', b: 'major' }, { ignore: ['*', '!a', '!c'] });
    assert.deepEqual(versionsOf(result), { a: '1.0.1' });
    assert.deepEqual(
      result.rangeChanges.map(({ specifier }) => specifier),
      ['1.0.1', '1.0.1'],
    );
  });

  it('raises a range that fits as updateInternalDependencies says', async () => {
    const packages = { a: {}, b: needs('a', '^1.0.0'), c: needs('a', '>=1.0.0 <2.0.0') };
    const raised = async (a, updateInternalDependencies) => {
      const { rangeChanges } = await release(
        packages,
        { a, b: 'patch', c: 'patch' },
        { updateInternalDependencies },
      );
      return rangeChanges.map(({ specifier }) => specifier);
    };
    assert.deepEqual(await raised('patch', 'patch'), ['^1.0.1']);
    assert.deepEqual(await raised('patch', 'minor'), []);
    assert.deepEqual(await raised('minor', 'minor'), ['^1.1.0']);
  });

  it('gives a group an exact version, but never one that is behind a member', async () => {
    const [packages, group] = [{ a: {}, b: { version: '1.4.0' } }, [['a', 'b']]];
    assert.deepEqual(await versions(packages, { a: '3.0.0' }, { fixed: group }), { a: '3.0.0', b: '3.0.0' });
    assert.deepEqual(await versions(packages, { a: '1.1.0' }, { fixed: group }), { a: '1.5.0', b: '1.5.0' });
    assert.deepEqual(await versions(packages, { a: '1.0.1' }, { linked: group }), { a: '1.4.1' });
  });

  it('follows workspace:^ when a linked group lifts its target', async () => {
    const packages = { a: {}, b: { version: '2.0.0' }, c: needs('a', 'workspace:^') };
    assert.deepEqual(await versions(packages, { a: 'patch' }, { linked: [['a', 'b']] }), {
      a: '2.0.1',
      c: '1.0.1',
    });
  });

  it('ends prereleases, and releases a dependent that this leaves behind', async () => {
    const packages = { a: { version: '2.0.0-beta.1' }, b: needs('a', '2.0.0-beta.1'), c: {} };
    assert.deepEqual(await versions(packages, {}, {}, { mode: 'exit', tag: 'beta' }), {
      a: '2.0.0',
      b: '1.0.1',
    });
  });

  it('makes stable the dependents that only followed a prerelease', async () => {
    const packages = {
      a: { version: '1.1.0-beta.2' },
      b: { version: '1.0.1-beta.1', ...needs('a', '^1.1.0-beta.1') },
      c: { version: '3.2.1-beta.1', ...needs('b', '^1.0.1-beta.1') },
      underWay: { version: '2.0.0-beta.4', ...needs('a', '^1.1.0-beta.1') },
    };
    assert.deepEqual(await versions(packages, { a: '1.1.0' }), { a: '1.1.0', b: '1.0.1', c: '3.2.1' });
    assert.deepEqual(await versions(packages, { a: '1.1.0-beta.3' }), { a: '1.1.0-beta.3' });
  });

  it('goes all the way round a cycle of 500', async () => {
    const ring = Array.from({ length: 500 }, (_, index) => [
      `p${index}`,
      needs(`p${(index + 1) % 500}`, '1.0.0'),
    ]);
    const { releases, rangeChanges, edits } = await release(Object.fromEntries(ring), { p0: 'minor' });
    assert.deepEqual([releases.length, rangeChanges.length, edits.length], [500, 500, 500]);
  });

  it('refuses a catalog that lacks the package, whose dependent would be left behind', async () => {
    const tree = workspaceOf({ a: {}, b: { dependencies: { a: 'catalog:' } } });
    const files = inMemory({ ...tree, 'pnpm-workspace.yaml': 'packages: [packages/*]\n' });
    await assert.rejects(plan(files, { a: 'major' }), /packages\/b\/package.json .* has no such entry/);
  });

  it('refuses unknown names, second groups and versions that are not semantic', async () => {
    await assert.rejects(release({ a: {} }, { z: 'patch' }), { code: 'UNKNOWN_PACKAGE', message: /"z"/ });
    await assert.rejects(release({ a: {} }, {}, { ignore: ['z*'] }), {
      message: /ignore option names "z\*"/,
    });
    await assert.rejects(release({ a: {} }, {}, { fixed: [['a']], linked: [['*']] }), {
      message: /second group/,
    });
    await assert.rejects(release({ a: { version: '1.0' } }, {}), {
      code: 'WORKSPACE_INVALID',
      message: /"1.0" of a/,
    });
  });
});
