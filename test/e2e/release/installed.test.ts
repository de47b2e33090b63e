import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkout, toJson } from '../../support/files.ts';
import { NO_NPM, STEPS, succeeds, versionAt, worldAsking } from './support.ts';

const USES_THE_TYPES = `
const options: releasebot.Options = { distBranch: null, rollbackStrategy: 'stack', distAssetUpdateFunction: (text, _, commit) => text + commit.version };
const skips: boolean = releasebot.config('releasebot.commit').skipTaskCheck('test');
releasebot.task('hello', 'Says hello', () => skips);
void releasebot.release(options).then(({ version }): string | null => version);
// @ts-expect-error There is no such strategy.
void releasebot.plan({ rollbackStrategy: 'heap' });
// @ts-expect-error There is no such option.
releasebot.defineConfig({ distBrunch: 'pages' });
`;

describe('the installed package', function () {
  this.timeout(600_000);

  for (const runner of ['cli', 'grunt', 'gulp'] as const) {
    it(`releases through ${runner}, everywhere and in order`, async () => {
      const world = await worldAsking({ installed: true });
      world.write({ 'README.md': 'uncommitted\n', 'untracked.txt': 'untracked\n' });

      const { stdout } = await succeeds(world.run([], { runner }));

      for (const step of STEPS)
        assert.match(stdout, new RegExp(`^ {2}ok {4}${step} .*\\([\\d.]+ m?s\\)$`, 'm'));
      assert.ok(stdout.includes(`Released v1.1.0\n  ${world.forge.url}/acme/widget/releases/tag/v1.1.0\n`));
      const writes = world.gateway.writes();
      // The uploads go side by side.
      assert.deepEqual(writes.toSpliced(1, 3, ...writes.slice(1, 4).sort()), [
        'forge POST /releases',
        'forge POST /releases/:id/assets widget-1.1.0-SHA256SUMS.txt',
        'forge POST /releases/:id/assets widget-1.1.0-dist.tar.gz',
        'forge POST /releases/:id/assets widget-1.1.0-dist.zip',
        'git push refs/heads/gh-pages refs/heads/main refs/tags/v1.1.0',
        'registry publish sample@1.1.0',
        'forge PATCH /releases/:id',
      ]);
      assert.deepEqual((await world.remote.git('log', '-2', '--format=%an <%ae> %s', 'main')).split('\n'), [
        'releasebot <releasebot@example.org> releasebot: Bumping the version to 1.1.1 [skip ci]',
        'releasebot <releasebot@example.org> releasebot: Updating package.json to 1.1.0 [skip ci]',
      ]);
      for (const file of ['package.json', 'package-lock.json', 'bower.json'])
        assert.deepEqual(
          [await versionAt(world, 'v1.1.0', file), world.readJson(file).version],
          ['1.1.0', '1.1.1'],
        );
      const { forge, registry } = await world.snapshot();
      assert.deepEqual([forge.latest, registry[world.name].distTags], ['v1.1.0', { latest: '1.1.0' }]);
      assert.equal(await world.git('rev-parse', 'HEAD'), await world.remote.git('rev-parse', 'main'));
      assert.equal(await world.git('status', '--porcelain'), ' M README.md\n?? untracked.txt');
    });
  }

  it('releases when it was installed from a git URL', async () => {
    const world = await worldAsking({ installed: 'git' });
    await succeeds(world.run([], NO_NPM));
    assert.equal(world.forge.latest().tag_name, 'v1.1.0');
  });

  it('has type declarations that compile in ES modules and in CommonJS', async () => {
    const compilerOptions = {
      module: 'nodenext',
      strict: true,
      noEmit: true,
      types: ['node'],
      typeRoots: [join(checkout, 'node_modules/@types')],
    };
    const files = {
      'tsconfig.json': toJson({ compilerOptions, include: ['*.mts', '*.cts'] }),
      'named.mts': `import * as releasebot from 'releasebot';${USES_THE_TYPES}`,
      'default.mts': `import task from 'releasebot';\nconst run: () => Promise<void> = task;\nvoid task.plan().then(run);`,
      'required.cts': `import releasebot = require('releasebot');\nconst run: () => Promise<void> = releasebot;\nvoid releasebot.plan({ draft: true }).then(run);`,
      'named.cts': `import { type Options, plan } from 'releasebot';\nconst options: Options = { draft: true };\nvoid plan(options);`,
    };
    const world = await worldAsking({ installed: true, forge: 'none', files });
    await succeeds(world.exec(process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')]));
  });
});
