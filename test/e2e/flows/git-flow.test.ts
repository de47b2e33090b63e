import assert from 'node:assert/strict';
import { faults } from '../../support/gateway.ts';
import { tagsOf, versionAt } from '../support.ts';
import { codesOf, gitFlowWorld, land, leanWorld, pull, run, show, tip } from './support.ts';

const refuseAnnouncement = (world) => world.gateway.inject('forge PATCH /releases', faults.refuse());
const trees = async (world) => (await world.remote.snapshot()).trees;

async function hotfix(world, files) {
  const other = await world.clone();
  await other.commit('Fix production', files);
  await other.push();
  return other;
}

async function assertReleased(world, version = '1.1.0', next = '1.1.1') {
  assert.equal(await tip(world, `v${version}`), await tip(world, 'main'));
  assert.deepEqual([await versionAt(world, 'main'), await versionAt(world, 'develop')], [version, next]);
  for (const branch of ['main', 'develop']) {
    assert.equal(await show(world, `${branch}:feature.js`), 'one');
    assert.equal((await show(world, `${branch}:HISTORY.md`)).split(`## ${version} `).length, 2);
  }
}

describe('git-flow', () => {
  it('merges into production, tags there and merges back, in one push', async () => {
    const world = await gitFlowWorld({ npmPublish: true, promoteTo: 'live' });
    const fixed = world.read('package.json').replace('"MIT"', '"ISC"');
    await hotfix(world, { 'package.json': fixed });
    await run(world);
    await assertReleased(world);
    assert.deepEqual(
      world.gateway
        .writes()
        .filter((label) => label.startsWith('git'))
        .map((label) => label.split(' ').slice(2).sort()),
      [['refs/heads/develop', 'refs/heads/live', 'refs/heads/main', 'refs/tags/v1.1.0']],
    );
    assert.equal((await world.registry.packument(world.name)).versions['1.1.0'].license, 'ISC');
    assert.equal(
      await world.git('status', '--short', '--branch', '--no-ahead-behind'),
      '## develop...origin/develop',
    );
    assert.equal(world.readJson('package.json').license, 'ISC');

    await land(world, 'Mend it, release v*.*.+');
    assert.equal((await run(world, ['--releasebot.npmPublish=false'])).previousVersion, '1.1.0');
    await assertReleased(world, '1.1.1', '1.1.2');
    assert.equal(await tip(world, 'live'), await tip(world, 'main'));
  });

  it('really releases after rollbacks, from the same commit or a later one', async () => {
    const world = await gitFlowWorld();
    await hotfix(world, { 'fix.js': 'fix\n' });
    const before = await trees(world);
    for (const attempt of [1, 2]) {
      refuseAnnouncement(world);
      await run(world, [], 1);
      assert.deepEqual(await trees(world), before, `attempt ${attempt}`);
    }
    await run(world);
    await assertReleased(world);

    await run(await world.clone(), ['rollback', '--yes']);
    assert.deepEqual(await trees(world), before);
    await pull(world);
    await land(world, 'Again, release v1.1.0');
    await run(world);
    await assertReleased(world);
    for (const branch of ['main', 'develop']) assert.equal(await show(world, `${branch}:fix.js`), 'fix');
  });

  it('is finished from a fresh clone of production', async () => {
    const world = await gitFlowWorld({ tagMessage: null });
    const killed = world.start();
    world.gateway.inject(
      'git push',
      faults.after(() => killed.kill(), faults.hang()),
    );
    await killed.done;
    assert.equal((await run(await world.clone({ depth: 1 }), ['resume'])).released, true);
    await assertReleased(world);
    assert.deepEqual(
      (await world.forge.snapshot()).releases.map(({ draft }) => draft),
      [false],
    );
  });

  for (const branch of ['main', 'develop']) {
    it(`merges only once when a push that is not atomic died after ${branch}`, async () => {
      const world = await gitFlowWorld();
      await world.remote.git('config', 'receive.advertiseAtomic', 'false');
      const before = await trees(world);
      const killed = world.start();
      world.gateway.inject(
        `git push refs/heads/${branch}`,
        faults.after(() => killed.kill(), faults.hang()),
      );
      await killed.done;
      const other = await world.clone({ branch: 'develop', at: await world.git('rev-parse', 'HEAD') });
      await run(other);
      await assertReleased(world);
      await run(other, ['rollback', '--yes']);
      assert.deepEqual(await trees(world), before);
    });
  }

  it('refuses a conflict with nothing changed, and releases from no other branch', async () => {
    const world = await gitFlowWorld();
    const other = await hotfix(world, { 'feature.js': 'two\n' });
    const before = await world.snapshot();
    assert.deepEqual(codesOf(await run(world, [], 1)), ['MERGE_CONFLICT']);
    assert.match((await run(other, ['release', 'minor'])).reason, /releases start from develop/);
    assert.deepEqual(await world.snapshot(), before);
  });

  it('follows a tag that was never merged back, and leaves later commits out', async () => {
    const world = await gitFlowWorld();
    const other = await hotfix(world, { 'fix.js': 'fix\n' });
    await other.git('tag', 'v1.4.0');
    await other.push('v1.4.0');
    const later = await world.clone({ branch: 'develop' });
    await later.commit('Later', { 'later.js': 'later\n' });
    world.gateway.inject(
      'git push',
      faults.before(() => later.push()),
    );
    assert.equal((await run(world)).previousVersion, '1.4.0');
    await assertReleased(world, '1.5.0', '1.5.1');
    assert.equal(
      await world.remote.git('diff', '--name-only', '--diff-filter=A', 'main', 'develop'),
      'later.js',
    );
  });

  it('goes by hand, and finish leaves the checkout where it is', async () => {
    const world = await gitFlowWorld();
    await run(world, ['start']);
    await world.commit('Polish it', { 'polish.js': 'shine\n' });
    await run(world, ['publish']);
    const [before, head] = [await trees(world), await world.git('rev-parse', 'HEAD')];
    refuseAnnouncement(world);
    await run(world, ['finish'], 1);
    assert.deepEqual(await trees(world), before);

    assert.equal((await run(await world.clone(), ['finish', '1.1.0'])).released, true);
    await assertReleased(world);
    assert.equal(await show(world, 'develop:polish.js'), 'shine');
    assert.match((await run(world, ['finish'])).reason, /already released/);
    assert.equal(await world.git('rev-parse', 'HEAD'), head);
  });

  it('keeps a step out that was skipped at start, but only of that release', async () => {
    const world = await gitFlowWorld();
    await land(world, 'Mend it [skip forge-release]');
    await run(world, ['start']);
    await world.commit('Polish it');
    await run(world, ['finish']);
    assert.equal((await run(await world.clone({ depth: 1 }), ['resume'])).released, false);
    assert.deepEqual(world.forge.state.releases, []);

    await run(world, ['rollback', '--yes']);
    await world.git('switch', '--quiet', 'develop');
    await pull(world);
    await land(world, 'Again, release v1.1.0');
    await run(world);
    assert.ok((await run(world, ['status'])).items.some(({ step }) => step === 'forge-release'));
  });

  it('works with one branch', async () => {
    const world = await leanWorld({ flow: 'git-flow', developmentBranch: 'main' });
    await land(world, 'Add a feature, release v1.1.0');
    await run(world);
    await land(world, 'Break it');
    await run(world, ['start', 'major']);
    const before = await trees(world);
    refuseAnnouncement(world);
    await run(world, ['finish'], 1);
    assert.deepEqual(await trees(world), before);
    await run(world, ['finish']);
    assert.deepEqual(await tagsOf(world), ['v1.0.0', 'v1.1.0', 'v2.0.0']);
    assert.deepEqual([await versionAt(world, 'v2.0.0'), await versionAt(world, 'main')], ['2.0.0', '2.0.1']);
  });
});

describe('promoteTo', () => {
  it('moves branches back on a withdrawal from another clone', async () => {
    const world = await leanWorld({ promoteTo: ['live', 'new/one'] });
    await world.push('main:live');
    const live = await tip(world, 'live');
    await land(world, 'Add a feature, release v1.1.0');
    await run(world);
    for (const branch of ['live', 'new/one'])
      assert.equal(await tip(world, branch), await tip(world, 'v1.1.0'));
    await run(await world.clone(), ['rollback', '--yes']);
    assert.equal(await tip(world, 'live'), live);
    assert.equal(await world.remote.git('branch', '--list', 'new/one'), '');
  });

  it('goes on after a rollback that could only add a commit', async () => {
    const world = await leanWorld({ promoteTo: 'live' });
    await world.push('main:live');
    await world.remote.git('config', 'receive.denyNonFastForwards', 'true');
    await land(world, 'Add a feature, release v1.1.0');
    const before = await trees(world);
    refuseAnnouncement(world);
    await run(world, [], 1);
    assert.deepEqual(await trees(world), before);
    await run(world);
    assert.equal(await world.remote.git('diff', 'live', 'v1.1.0'), '');
  });

  it('refuses a branch that cannot be fast-forwarded, and the release branch itself', async () => {
    const world = await leanWorld({ promoteTo: 'live' });
    const other = await world.clone();
    await other.commit('Only here');
    await other.push('HEAD:refs/heads/live');
    await land(world, 'Add a feature, release v1.1.0');
    const before = await world.snapshot();
    assert.deepEqual(codesOf(await run(world, [], 1)), ['MERGE_CONFLICT']);
    assert.deepEqual(codesOf(await run(world, ['--releasebot.promoteTo=main'], 2)), ['OPTION_INVALID']);
    assert.deepEqual(await world.snapshot(), before);
  });
});
