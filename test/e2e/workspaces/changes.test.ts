import assert from 'node:assert/strict';
import { changeFile, NO_TOKEN, workspaceWorld } from '../../support/workspace.ts';

async function open(options = {}) {
  const world = await workspaceWorld({ forge: 'none', config: { strategy: 'changes' }, ...options });
  const run = (...args: string[]) => world.run([...args.map(world.scoped), '--json'], { env: NO_TOKEN });
  /** Commits what is there, and releases. */
  async function release(message = 'Work') {
    await world.git('add', '--all');
    await world.land(message);
    const outcome = await run();
    assert.equal(outcome.code, 0, outcome.stderr);
    return world.tagsIn(outcome);
  }
  return { world, run, release };
}

describe('change files', () => {
  it('carry on where Changesets left off, and come back on a rollback', async () => {
    const log = '# @/b\n\n## 1.0.0\n\n### Major Changes\n\n- 1a2b3c4: Start\n';
    const { world, run, release } = await open({
      files: {
        '.changeset/config.json': '{ "linked": [["@/a", "@/b"]], "baseBranch": "main" }',
        '.changeset/README.md': '# Changesets\n',
        'packages/b/CHANGELOG.md': log,
      },
    });
    assert.equal((await run()).json.reason, 'No change file asks for a release.');
    const saved = world
      .scoped(`\ufeff${changeFile({ '@/b': 'major' }, 'Rework it.')}`)
      .replaceAll('\n', '\r\n');
    // The manifest counts, although this version has no tag.
    world.write({
      '.changeset/work.md': saved,
      'packages/c/package.json': world.read('packages/c/package.json').replace('"1.0.0"', '"1.4.0"'),
    });

    assert.deepEqual(await release(), ['@/b@2.0.0', '@/c@1.4.1']);
    assert.equal(
      await world.remote.git('ls-tree', '--name-only', 'main:.changeset'),
      'README.md\nconfig.json',
    );
    assert.equal(
      world.short(world.read('packages/b/CHANGELOG.md')).replace(/ \(.*\)/, ''),
      log.replace('## 1', '## 2.0.0\n\n### Major changes\n\n- Rework it.\n\n## 1'),
    );
    assert.match((await run('notes', '--to', '@/b@2.0.0')).json.notes, /- Rework it\./);

    assert.equal((await run('rollback', '--yes')).code, 0);
    assert.equal(world.read('.changeset/work.md'), saved);
    assert.equal(await world.remote.git('diff', '--name-only', 'main~2', 'main'), '');
  });

  it('work for a single package, where a trigger still wins', async () => {
    const { world, run, release } = await open({
      packages: {},
      root: { name: '@/one', version: '1.2.0', workspaces: undefined },
    });
    await run('change', 'minor', '--message', 'Add a thing.');
    assert.deepEqual(await release(), ['v1.3.0']);
    assert.equal(world.readJson('package.json').version, '1.3.0');
    await run('change', 'major', '--message', 'Mend a thing.');
    assert.deepEqual(await release('release v*.*.+'), ['v1.3.1']);
    assert.match(
      world.read('CHANGELOG.md'),
      /^## 1\.3\.1 [^]*- Mend a thing\.\n\n## 1\.3\.0 [^]*- Add a thing\.\n$/,
    );
    assert.ok(!world.exists('.changeset'));
  });

  it('give prereleases between pre enter and pre exit', async () => {
    const { world, run, release } = await open({ packages: { a: {} } });
    assert.equal((await run('pre', 'exit')).json.errors[0].code, 'PRE_MODE');
    await run('pre', 'enter', 'beta');
    await run('change', 'minor', '--message', 'First.');
    assert.deepEqual(await release(), ['@/a@1.1.0-beta.0']);
    await run('change', 'patch', '--message', 'Second.');
    assert.deepEqual(await release(), ['@/a@1.1.0-beta.1']);
    await run('pre', 'exit');
    assert.deepEqual(await release(), ['@/a@1.1.0']);
    assert.match(
      world.read('packages/a/CHANGELOG.md'),
      /^## 1\.1\.0 \([^]*First\.[^]*Second\.\n\n## 1\.1\.0-beta\.1/,
    );
    assert.ok(!world.exists('.changeset'));
  });

  it('stay on a prerelease branch, and make the stable release where it is merged', async () => {
    const branches = ['main', { name: 'next', prerelease: 'beta' }];
    const { world, release } = await open({ config: { strategy: 'changes', branches } });
    await world.git('switch', '--quiet', '--create', 'next');
    await world.push('--set-upstream', 'next');
    world.write({ '.changeset/work.md': world.scoped(changeFile({ '@/b': 'minor' }, 'First.')) });
    assert.deepEqual(await release(), ['@/b@1.1.0-beta.1', '@/c@1.0.1-beta.1']);
    assert.deepEqual(await release(), []);

    await world.git('switch', '--quiet', 'main');
    await world.git('merge', '--quiet', 'next');
    assert.deepEqual(await release(), ['@/b@1.1.0', '@/c@1.0.1']);
    assert.match(world.read('packages/b/CHANGELOG.md'), /^## 1\.1\.0 \([^]*First\.\n\n## 1\.1\.0-beta/);
    assert.ok(!world.exists('.changeset'));
  });

  it('are used up in a pull request, whose merge is released', async () => {
    const { world, run } = await open({
      forge: 'github',
      config: { strategy: 'changes', flow: 'pull-request' },
    });
    world.remote.protect();
    await world.land('Work', { '.changeset/one.md': changeFile({ '@/a': 'minor' }, 'One.') });
    assert.equal((await run()).json.pullRequest.action, 'opened');
    await world.land('More', { '.changeset/two.md': changeFile({ '@/b': 'major' }, 'Two.') });
    const proposed = await run();
    assert.equal(proposed.json.pullRequest.id, '1');
    const reviewer = await world.clone({ branch: 'releasebot/main' });
    assert.ok(!reviewer.exists('.changeset'));
    assert.equal((await reviewer.run(['change', '--check'])).code, 0);

    await world.forge.merge(1, 'squash');
    await world.git('pull', '--quiet', '--ff-only');
    const merged = await run();
    assert.equal(merged.json.released, true, merged.stderr);
    assert.deepEqual(world.tagsIn(merged), ['@/a@1.1.0', '@/b@2.0.0', '@/c@1.0.1']);
    assert.deepEqual(merged.json.packages, proposed.json.packages);
    assert.match(
      world.forge.state.releases.find(({ tag_name: tag }) => tag.endsWith('@2.0.0')).body,
      /- Two\./,
    );
    await world.land('Nothing to release');
    assert.equal((await run()).json.reason, 'No change file asks for a release.');
  });

  it('are refused with their file and line', async () => {
    const { world, run } = await open();
    await world.land('Work', {
      '.changeset/one.md': changeFile({ '@/a': 'minor', '@/b': 'huge' }, 'One.'),
      '.changeset/two.md': changeFile({ '@/z': 'minor' }, 'Two.'),
    });
    const { code, json } = await run();
    assert.equal(code, 2);
    assert.deepEqual(
      json.errors.map((error) => `${error.code} ${/^\S+:\d+/.exec(error.message)?.[0]}`),
      ['CHANGE_FILE_INVALID .changeset/one.md:3', 'UNKNOWN_PACKAGE .changeset/two.md:2'],
    );
  });

  it('are asked of a pull request that changes a package', async () => {
    const { world, run } = await open();
    const check = () => run('change', '--check', '--since', 'main');
    await world.git('switch', '--quiet', '--create', 'work');
    await world.commit('Work on the root', { 'README.md': 'New\n' });
    assert.equal((await check()).code, 0);
    await world.commit('Work on a', { 'packages/a/index.js': '\n' });
    const missing = await check();
    assert.deepEqual([missing.code, missing.json.errors[0].code], [1, 'CHANGE_FILE_MISSING']);

    assert.match((await run('change', 'minor', '--message', 'x')).json.errors[0].message, /needs --package/);
    const { path } = (await run('change', 'minor', '--package', '@/a', '--message', 'Add "x".')).json;
    assert.equal(world.short(world.read(path)), changeFile({ '@/a': 'minor' }, 'Add "x".'));
    assert.deepEqual((await check()).json, {
      since: 'main',
      changed: [world.scoped('@/a')],
      changeFiles: [path],
    });
    assert.equal((await run('change', '--check', '--since', 'nowhere')).code, 2);
  });
});
