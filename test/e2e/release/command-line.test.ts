import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { describeFiles } from '../../support/files.ts';
import { faults } from '../../support/gateway.ts';
import { createGitHub } from '../../support/github-server.ts';
import { exits, logOf, NO_NPM, STEPS, succeeds, worldAsking } from './support.ts';

const NO_TOKENS = { env: { GH_TOKEN: undefined, NPM_TOKEN: undefined } };

/** Takes in uploads at about 8 MB a second. */
function slowForge(options) {
  const forge = createGitHub(options);
  const uploads = { now: 0, most: 0 };
  async function* slowly(chunks) {
    uploads.most = Math.max(uploads.most, ++uploads.now);
    for await (const chunk of chunks) yield await sleep(chunk.length / 8000, chunk);
    uploads.now--;
  }
  function handle(request, response) {
    if (!request.url.includes('/uploads/')) return forge.handle(request, response);
    const { url, method, headers } = request;
    return forge.handle(Object.assign(Readable.from(slowly(request)), { url, method, headers }), response);
  }
  return { ...forge, handle, uploads };
}

describe('the command line', () => {
  it('releases nothing, says why and stays off the network at each gate', async () => {
    const world = await worldAsking();
    const say = (message: string) => ({ args: [`--commitMessage=${message}`], env: {} });
    for (const [{ args, env }, reason] of [
      [say('Upgrade to semantic-release v25.0.1'), /holds no trigger/],
      [say('Revert "release v1.1.0"'), /only quotes/],
      [say('Update a\n\n> release v1.1.0'), /only quotes/],
      [say('release v1.2'), /warning .*release v\d\.\d\.\d/],
      ...['skip ci', 'ci skip', 'no ci', 'skip release', 'skip releasebot'].map((marker) => [
        say(`release v1.1.0 [${marker}]`),
        new RegExp(`holds \\[${marker}\\]`),
      ]),
      [
        { args: [], env: { GITHUB_ACTIONS: 'true', GITHUB_EVENT_NAME: 'pull_request' } },
        /pull-request build/,
      ],
      [{ args: [], env: { GITLAB_CI: 'true', CI_COMMIT_TAG: 'v1.1.0' } }, /build of a tag/],
    ]) {
      const run = await succeeds(world.run(args, { env }));
      assert.match(run.stdout, /^Nothing to do\./);
      assert.match(logOf(run), reason);
    }
    assert.deepEqual(world.gateway.requests, []);
  });

  it('prints only the version for next and only the notes for notes, without token or network', async () => {
    const world = await worldAsking();
    const answer = async (...args: string[]) => (await succeeds(world.run(args, NO_TOKENS))).stdout;
    assert.equal(await answer('next'), '1.1.0\n');
    assert.equal(await answer('notes'), '  * Add a feature, release v1.1.0\n');
    assert.equal(await answer('next', '--commit-message', 'Nothing'), '');
    assert.equal(await answer('notes', '--commitMessage', 'Nothing'), '');
    assert.equal(await answer('--releasebot.commitMessage=Release v+.0.0', 'next'), '2.0.0\n');
    assert.deepEqual(world.gateway.requests, []);
  });

  for (const depth of [undefined, 1]) {
    it(`changes not one byte in a dry run of a ${depth ? 'shallow' : 'full'} clone`, async () => {
      const world = await worldAsking();
      const clone = await world.clone({ depth });
      await world.commit('Move on, so that there is something to fetch', { 'later.txt': '' });
      await world.push();
      const everyByte = () =>
        [join(clone.dir, '..'), join(clone.dir, '.git'), world.remote.gitDir, join(world.home, 'tmp')].map(
          (folder) => describeFiles(folder),
        );
      const before = everyByte();

      const { stdout, stderr } = await succeeds(
        clone.run(['--dry-run'], depth ? NO_TOKENS : { env: { NODE_DISABLE_COMPILE_CACHE: '1' } }),
      );

      assert.deepEqual(everyByte(), before);
      assert.deepEqual(world.gateway.writes(), []);
      assert.match(
        stdout,
        /^Dry run of \S+ 1\.1\.0, after 1\.0\.0, then 1\.1\.1\n[^]*\* Add a feature[^]*\+ {2}"version": "1\.1\.0"/,
      );
      for (const step of STEPS) assert.match(stdout, new RegExp(`^ {2}${step} +\\S`, 'm'));
      assert.equal(/checks of forge-release are left out/.test(stderr), Boolean(depth));
    });
  }

  it('prints one document with --json, every command and request with --verbose, and outputs for Actions', async () => {
    const world = await worldAsking();
    const [outputs, summary] = ['outputs', 'summary'].map((name) => join(world.root, name));
    const env = {
      GITHUB_ACTIONS: 'true',
      CI: 'true',
      GITHUB_REF: 'refs/heads/main',
      GITHUB_SHA: world.source,
      GITHUB_OUTPUT: outputs,
      GITHUB_STEP_SUMMARY: summary,
      GH_TOKEN: undefined,
      GITHUB_TOKEN: world.forge.token,
      NPM_TOKEN: undefined,
      NODE_AUTH_TOKEN: world.registry.token,
    };

    const { stdout, stderr } = await succeeds(world.run(['--json', '--verbose'], { env }));

    const { released, version, tag, nextVersion, previousVersion, steps, assets, errors } =
      JSON.parse(stdout);
    assert.deepEqual(
      [released, version, tag, nextVersion, previousVersion, errors],
      [true, '1.1.0', 'v1.1.0', '1.1.1', '1.0.0', []],
    );
    assert.deepEqual(
      steps.map(({ name, status }) => [name, status]),
      STEPS.map((name) => [name, 'done']),
    );
    assert.deepEqual(
      assets.map(({ name }) => name.slice('widget-1.1.0-'.length)),
      ['dist.zip', 'dist.tar.gz', 'SHA256SUMS.txt'],
    );
    for (const sign of [/\$ git push/, /\$ npm publish/, /POST .*\/releases/]) assert.match(stderr, sign);
    for (const token of [world.forge.token, world.registry.token])
      assert.ok(!(stdout + stderr).includes(token));
    assert.equal(stripVTControlCharacters(stderr).replaceAll('\r', ''), stderr);
    const { id } = world.forge.latest();
    const { url } = world.forge;
    assert.equal(
      readFileSync(outputs, 'utf8'),
      `released=true\nversion=1.1.0\ntag=v1.1.0\nid=${id}\nhtml_url=${url}/acme/widget/releases/tag/v1.1.0\nupload_url=${url}/api/uploads/repos/acme/widget/releases/${id}/assets{?name,label}\n`,
    );
    assert.match(readFileSync(summary, 'utf8'), /^### Released v1\.1\.0\n[^]*\| npm-publish \| done \|/);
    assert.ok(readFileSync(summary, 'utf8').includes(assets[0].downloadUrl));
  });

  it('exits with 3, and says what finishes it, when the forge fails after npm has the package', async () => {
    const world = await worldAsking();
    world.gateway.inject('forge PATCH', faults.refuse());
    const { stdout } = await exits(3, world.run());
    assert.match(stdout, /Incomplete\. This remains:\n {2}finish forge-release\n.*releasebot resume/);
  });

  it('sends long uploads side by side, shows their progress as one, and does not cut them off while they move', async () => {
    const world = await worldAsking({
      forge: slowForge,
      config: { assets: '*.bin', distDir: null, asyncTimeout: 4000 },
    });
    world.write({ 'big.bin': randomBytes(48e6), 'less.bin': randomBytes(12e6) });
    const { stdout } = await succeeds(world.run([], NO_NPM));
    assert.match(stdout, /^ {2}\.\.\. {3}forge-release +\d+% of 60\.0 MB$/m);
    assert.deepEqual(
      world.forge
        .latest()
        .assets.map(({ size }) => size)
        .sort((a, b) => a - b),
      [12e6, 48e6],
    );
    assert.equal(world.forge.uploads.most, 2);
  });

  it('gives up on a step that makes no progress, and undoes it', async () => {
    const world = await worldAsking({ config: { asyncTimeout: 3000, rollbackAsyncTimeout: 30_000 } });
    const before = await world.snapshot();
    world.gateway.inject('dist.zip', faults.hang(), { times: Infinity });
    const { stderr } = await exits(1, world.run([], NO_NPM));
    assert.match(stderr, /error TIMEOUT[^]*asyncTimeout/);
    assert.deepEqual(await world.snapshot(), before);
  });
});
