import assert from 'node:assert/strict';
import { join } from 'node:path';
import { writeFiles } from '../../support/files.ts';
import { faults } from '../../support/gateway.ts';
import { assertRolledBack, exits, STEPS, worldAsking } from './support.ts';

const throwingUpdate = (use: string) => ({
  'releasebot.config.cjs': `module.exports = {
    ${use}UpdateFiles: ['index.html'],
    ${use}UpdateFunction() { throw new Error('The page is broken'); },
  };`,
});

/** A git whose `command` fails when its input holds `text`, and not `unless`. */
const failingGit =
  (command: string, text: string, unless = 'nothing-of-the-kind') =>
  (world) => {
    const content = `#!/bin/sh
[ "$1" = ${command} ] || exec git "$@"
input=$(mktemp) && cat >"$input"
grep -aq ${text} "$input" && ! grep -aq ${unless} "$input" && echo 'fatal: out of memory' >&2 && exit 128
exec git "$@" <"$input"
`;
    writeFiles(world.root, { 'failing-git': { content, mode: 0o755 } });
    return [`--gitCliSubstitute=${join(world.root, 'failing-git')}`];
  };

const refusing = (target) => (world) =>
  void world.gateway.inject(target, faults.refuse(), { times: Infinity });

const FAILURES = [
  {
    step: 'package-sync',
    when: 'git fails',
    code: 'GIT_FAILED',
    // The checks ask about all files at once. After a hook, the step asks again about its own.
    world: {
      files: { 'releasebot.config.cjs': "module.exports = { hooks: { 'before:package-sync'() {} } };" },
    },
    arrange: failingGit('check-ignore', 'bower.json', 'HISTORY.md'),
  },
  {
    step: 'history',
    when: 'a file is where its folder should be',
    code: 'FILE_SYSTEM',
    args: ['--chgLog=README.md/HISTORY.md'],
  },
  {
    step: 'authors',
    when: 'a file is where its folder should be',
    code: 'FILE_SYSTEM',
    args: ['--authors=README.md/AUTHORS.md'],
  },
  {
    step: 'dist-branch',
    when: "the user's function throws",
    code: 'FUNCTION_FAILED',
    world: { files: throwingUpdate('distBranch') },
  },
  {
    step: 'assets',
    when: "the user's function throws",
    code: 'FUNCTION_FAILED',
    world: { files: throwingUpdate('distAsset') },
  },
  {
    step: 'forge-release',
    when: 'the second upload is refused',
    code: 'FORGE_FORBIDDEN',
    arrange: refusing('dist.tar.gz'),
  },
  {
    step: 'forge-release',
    when: 'the draft may not go public',
    code: 'FORGE_FORBIDDEN',
    pushes: true,
    arrange: refusing('forge PATCH /releases'),
  },
  {
    step: 'npm-publish',
    when: 'the registry refuses it',
    code: 'NPM_REFUSED',
    pushes: true,
    npm: true,
    arrange: refusing('registry publish'),
  },
  {
    step: 'next-version',
    when: 'git cannot write its commit',
    code: 'GIT_FAILED',
    arrange: failingGit('commit-tree', 'role=next'),
  },
];

async function leaveWorkLying(world) {
  world.write({ 'README.md': 'staged\n', 'staged.txt': 'new and staged\n' });
  await world.git('add', 'README.md', 'staged.txt');
  world.write({
    'README.md': 'staged, then changed again\n',
    'index.js': 'uncommitted\n',
    'untracked/notes.txt': 'untracked\n',
    'dist/ignored.txt': 'ignored\n',
    '../widget-1.1.0-dist.zip': { content: 'an earlier file of that name', mode: 0o600 },
  });
}

describe('a step that fails', () => {
  it('is tried for every step of the queue', () => {
    assert.deepEqual([...new Set(FAILURES.map(({ step }) => step))], STEPS);
  });

  for (const { step, when, code, args = [], arrange, pushes, npm, world: options } of FAILURES) {
    it(`${step}, when ${when}, leaves all as it was under both strategies`, async () => {
      const world = await worldAsking(options);
      await leaveWorkLying(world);
      const flags = [...args, ...(arrange?.(world) ?? []), `--npmPublish=${Boolean(npm)}`, '--json'];
      const before = await world.snapshot();

      for (const strategy of ['queue', 'stack']) {
        const { json } = await exits(1, world.run([...flags, `--rollbackStrategy=${strategy}`]));

        assert.deepEqual(
          json.errors.map((error) => error.code),
          [code],
        );
        assert.deepEqual(
          json.steps.filter(({ status }) => status === 'failed').map(({ name }) => name),
          [step],
        );
        assert.deepEqual([json.released, json.remaining], [false, []]);
        const after = await world.snapshot();
        if (!pushes) assert.deepEqual(after, before);
        else {
          assertRolledBack(before, after);
          assert.match(
            await world.remote.git('log', '-1', '--format=%s', 'main'),
            /^Rollback: .*\[skip ci\]/,
          );
          await world.remote.git('merge-base', '--is-ancestor', world.source, 'main');
        }
      }
    });
  }
});
