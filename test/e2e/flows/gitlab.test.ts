import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { faults } from '../../support/gateway.ts';
import { createGitLab } from '../../support/gitlab-server.ts';
import { tagsOf } from '../support.ts';
import { codesOf, FORGES, land, leanWorld, pull, reviewedWorld, run } from './support.ts';

/** With a dist folder, in a subgroup. */
async function gitLabWorld() {
  const world = await leanWorld({}, { forge: FORGES.GitLab, slug: 'acme/tools/widget', files: {} });
  await land(world, 'Add a feature, release v1.1.0');
  return Object.assign(world, { gitlab: world.forge as unknown as ReturnType<typeof createGitLab> });
}

describe('GitLab', () => {
  it('releases with assets in a subgroup, and withdraws all of it', async () => {
    const world = await gitLabWorld();
    const before = await world.snapshot();
    let [uploading, most] = [0, 0];
    const count = async () => {
      most = Math.max(most, ++uploading);
      await sleep(50);
      uploading--;
    };
    world.gateway.inject(/PUT .*generic/, faults.before(count), { times: 3 });
    const { assets, releases } = await run(world);
    assert.equal(most, 1, 'GitLab fails uploads that race to create their package.');
    assert.equal(releases[0].url, `${world.gitlab.url}/acme/tools/widget/-/releases/v1.1.0`);
    const sums = assets.find(({ name }) => name === 'widget-1.1.0-SHA256SUMS.txt');
    assert.match(await (await fetch(sums.downloadUrl)).text(), /widget-1\.1\.0-dist\.zip/);

    await run(await world.clone(), ['rollback', '--yes']);
    const after = await world.snapshot();
    assert.deepEqual([after.forge, after.remote.trees], [before.forge, before.remote.trees]);
  });

  it('releases in a pipeline with the job token, once that may push', async () => {
    const world = await gitLabWorld();
    const env = {
      GITLAB_TOKEN: undefined,
      CI_JOB_TOKEN: world.gitlab.jobToken,
      GITLAB_CI: 'true',
      CI_COMMIT_BRANCH: 'main',
      CI_PROJECT_PATH: world.gitlab.slug,
    };
    const runner = await world.clone({ depth: 1, detached: true });
    assert.deepEqual(codesOf(await run(runner, [], 1, env)), ['REMOTE_DENIED']);
    world.gitlab.state.jobTokenMayPush = true;
    const { released, log } = await run(runner, [], 0, env);
    assert.equal(released, true);
    assert.match(log, /A job token has the role of whoever started the job/);
    assert.ok(!log.includes(world.gitlab.jobToken));
  });

  it('warns of undos that would be refused, and says what is left when one is', async () => {
    const world = await gitLabWorld();
    world.gitlab.state.protectedTags.push('stable-*');
    assert.match((await run(world, ['--dry-run'])).log, /cannot delete a protected tag/);
    world.gitlab.state.role = 'developer';
    world.gateway.inject('git push', faults.refuse());
    const { log, remaining } = await run(world, [], 3);
    assert.match(log, /has the Developer role/);
    assert.deepEqual(remaining, ['undo the draft release of v1.1.0']);
  });

  it('refuses to propose with a job token before it pushes', async () => {
    const world = await reviewedWorld({}, { forge: FORGES.GitLab });
    const env = { GITLAB_TOKEN: undefined, CI_JOB_TOKEN: world.forge.jobToken };
    assert.ok(codesOf(await run(world, [], 2, env)).includes('NO_TOKEN'));
    assert.deepEqual(world.gateway.writes(), []);
  });
});

describe('comments', () => {
  for (const [name, forge] of Object.entries(FORGES)) {
    it(`tells each request and issue once on ${name}, and only warns of a failure`, async () => {
      const world = await leanWorld({ comments: true }, { forge });
      for (const issue of [7, 8, 9]) world.forge.state.issues.add(issue);
      await world.git('switch', '--quiet', '--create', 'topic');
      await land(world, 'Mend it\n\nFixes #7, and see #9. Closes #404');
      await world.git('switch', '--quiet', 'main');
      const { apiUrl, slug, token } = world.forge;
      const [path, request] =
        name === 'GitHub'
          ? [`repos/${slug}/pulls`, { head: 'topic', base: 'main', body: 'Closes #8' }]
          : [
              `projects/42/merge_requests`,
              { source_branch: 'topic', target_branch: 'main', description: 'Closes #8' },
            ];
      const reply = await fetch(`${apiUrl}/${path}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
        body: JSON.stringify({ title: 'Mend it', ...request }),
      });
      const { number, iid } = await reply.json();
      await world.forge.merge(number ?? iid, 'merge');
      await pull(world);
      const asking = await land(world, 'release v1.0.1');

      const commentOn =
        (issue) =>
        ({ isWrite, path }) =>
          isWrite && path.includes(`/issues/${issue}/`);
      world.gateway.inject(commentOn(7), faults.drop());
      world.gateway.inject(commentOn(8), faults.refuse());
      const { released, log } = await run(world);
      assert.equal(released, true);
      assert.match(log, /No comment was left on issue 8/);
      await run(await world.clone({ at: asking }));

      const { comments } = await world.forge.snapshot();
      assert.deepEqual(new Set(comments.map(({ issue }) => issue)), new Set([number ?? iid, 7, 8]));
      assert.deepEqual(
        comments.map(({ body }) => /Released in \[`v1\.0\.1`\]/.test(body)),
        [true, true, true],
      );
      assert.deepEqual(await tagsOf(world), ['v1.0.0', 'v1.0.1']);
    });
  }
});
