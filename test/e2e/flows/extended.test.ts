import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NO_DIST } from '../../support/asking.ts';
import { toJson } from '../../support/files.ts';
import { faults } from '../../support/gateway.ts';
import { tagsOf } from '../support.ts';
import { land, leanWorld, pull, pulls, reviewedWorld, run, show, tip } from './support.ts';

describe('the pull-request flow, with other features', () => {
  it('keeps a skipped step out through updates, the merge and a second run', async () => {
    const world = await leanWorld({ flow: 'pull-request' });
    await land(world, 'Add a feature, release v1.1.0 [skip forge-release] [skip package-sync]');
    await run(world);
    await land(world, 'Something else');
    await run(world);
    assert.match((await pulls(world))[0].body, /leaves out any step named `forge-release` or `package-sync`/);
    await world.forge.merge(1, 'squash');
    await pull(world);

    assert.equal((await run(world)).released, true);
    assert.equal((await run(world, ['resume'])).released, false);
    assert.deepEqual(await tagsOf(world), ['v1.0.0', 'v1.1.0']);
    assert.deepEqual(world.forge.state.releases, []);
  });

  it('writes the version files that git ignores when it publishes, and when it finishes', async () => {
    const built = { 'dist/about.txt': 'shop 1.0.0\n' };
    const versionFiles = [{ files: ['dist/*.txt', 'NOTICE'], search: '{{version}}' }];
    const world = await reviewedWorld(
      { versionFiles },
      { files: { ...built, NOTICE: '1.0.0, on cart 1.0.0\n' } },
    );
    await run(world);
    await world.forge.merge(1, 'squash');
    await pull(world);
    assert.equal((await run(world, ['--dry-run'])).version, '1.1.0');

    world.write(built);
    const killed = world.start();
    world.gateway.inject(
      'git push',
      faults.after(() => killed.kill(), faults.hang()),
    );
    await killed.done;
    assert.equal(await show(world, 'gh-pages:about.txt'), 'shop 1.1.0');

    const fresh = await world.clone();
    fresh.write(built);
    assert.equal((await run(fresh)).released, true);
    assert.deepEqual(
      [fresh.read('dist/about.txt'), fresh.read('NOTICE')],
      ['shop 1.1.0\n', '1.1.0, on cart 1.0.0\n'],
    );
  });

  it('releases a workspace from its change files', async () => {
    const world = await leanWorld(
      { flow: 'pull-request', strategy: 'changes' },
      {
        tag: null,
        packageJson: { private: true, workspaces: ['packages/*'] },
        files: {
          ...NO_DIST,
          'package-lock.json': null,
          'packages/core/package.json': toJson({ name: 'core', version: '1.0.0' }),
          'packages/ui/package.json': toJson({
            name: 'ui',
            version: '1.0.0',
            dependencies: { core: '^1.0.0' },
          }),
        },
      },
    );
    world.remote.protect();
    await land(world, 'Change the core', { '.changeset/a.md': '---\ncore: major\n---\n\nA new core.\n' });
    await run(world);
    await land(world, 'Change the ui', { '.changeset/b.md': '---\nui: minor\n---\n\nA new look.\n' });
    await run(world);
    const merged = await world.forge.merge(1, 'squash');
    await pull(world);
    assert.equal(world.exists('.changeset/a.md'), false);
    await land(world, 'Something else');

    assert.equal((await run(await world.clone())).released, true);
    assert.deepEqual(await tagsOf(world), ['core@2.0.0', 'ui@1.1.0']);
    assert.equal(await tip(world, 'ui@1.1.0'), merged);
    assert.match(await world.remote.git('cat-file', 'tag', 'ui@1.1.0'), /A new look/);
    assert.equal((await run(world)).released, false);
    assert.equal((await pulls(world)).length, 1);
  });

  it('runs the hooks after the commit only once it is merged, and gives up a merged request', async () => {
    const world = await reviewedWorld();
    const log = join(world.root, 'hooks.log');
    await land(world, 'Add hooks', {
      'releasebot.config.json': null,
      'releasebot.config.cjs': `const fs = require('node:fs');
        module.exports = { flow: 'pull-request', npmPublish: false, hooks: {
          beforeCommit: () => fs.writeFileSync('README.md', 'Stamped\\n'),
          success: () => fs.appendFileSync(${JSON.stringify(log)}, 'success\\n'),
        } };`,
    });
    await run(world);
    assert.equal(await show(world, 'releasebot/main:README.md'), 'Stamped');
    await world.forge.merge(1, 'merge');
    await pull(world);
    await run(world);
    assert.equal(readFileSync(log, 'utf8'), 'success\n');

    await land(world, 'Mend it, release v*.*.+');
    await run(world);
    await world.forge.merge(2, 'squash');
    await pull(world);
    assert.equal((await run(world, ['status'])).state, 'unfinished');
    await run(world, ['rollback', '--yes']);
    assert.match((await run(world, ['rollback', '--yes'])).reason, /nothing of v1\.1\.1/);
    await run(world);
    assert.deepEqual(await tagsOf(world), ['v1.0.0', 'v1.1.0']);
  });
});
