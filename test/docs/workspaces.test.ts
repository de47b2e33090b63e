import assert from 'node:assert/strict';
import { answer } from '../e2e/versions/support.ts';
import { toJson } from '../support/files.ts';
import { createWorld } from '../support/world.ts';
import { inMemory, plan, planFromChanges, versionsOf, workspaceOf } from '../workspace/project.ts';
import { argumentsOf, blocksOf, configsOf, rowsOf, spansOf, statedIn, wordsOf } from './pages.ts';

const PAGE = 'docs/workspaces.md';

describe(PAGE, () => {
  const [[range]] = statedIn(PAGE, /its range on `@acme\/ui` is `(\S+)`/);
  const acme = workspaceOf({
    '@acme/core': {},
    '@acme/ui': { version: '1.4.2' },
    '@acme/app': { version: '2.0.0', dependencies: { '@acme/ui': range } },
  });
  const [changeFile] = blocksOf(PAGE, 'md');

  it('prints its table, and writes and checks change files by its commands', async () => {
    const files = Object.fromEntries(
      Object.entries(acme).map(([path, manifest]) => [path, toJson(manifest)]),
    );
    const world = await createWorld({
      forge: 'none',
      tag: '@acme/ui@1.4.2',
      config: configsOf(PAGE)[0],
      files: { ...files, 'package-lock.json': null },
    });
    await world.git('tag', '@acme/app@2.0.0');
    const [commit, next] = blocksOf(PAGE, 'sh')[0].split('\n');
    await world.commit(wordsOf(commit).at(-1), { 'packages/ui/dark.css': '' });
    assert.equal(await answer(world, argumentsOf(next)), blocksOf(PAGE, '')[0].trimEnd());

    world.write({ 'releasebot.config.json': statedIn(PAGE, /needs only `(.*?)`/)[0][0] });
    const [, write, , check] = rowsOf(PAGE, 'Command').map(([cell]) => argumentsOf(spansOf(cell)[0]));
    assert.equal((await world.run(check)).code, 1);
    const { json } = await world.run([...write, '--json']);
    assert.equal(world.read(json.path), changeFile.replace(/.*core.*\n/, ''));
    assert.equal((await world.run(check)).code, 0);

    const [[enter, first]] = statedIn(
      PAGE,
      /^`(releasebot pre enter \w+)` writes .*? such as `[\d.]+(-\S+)`/,
    );
    await answer(world, argumentsOf(enter));
    await world.commit('Add the change file');
    assert.ok((await answer(world, ['next'])).includes(`@acme/ui@1.5.0${first}`));
  });

  it('has a change file that releases both of its packages, and is used up', async () => {
    const files = inMemory({ ...acme, '.changeset/theme.md': changeFile });
    const planned = await planFromChanges(files);
    assert.deepEqual(versionsOf(planned), {
      '@acme/app': '2.0.1',
      '@acme/core': '1.0.1',
      '@acme/ui': '1.5.0',
    });
    files.apply(planned.edits);
    assert.equal(files.read('.changeset/theme.md'), undefined);
  });

  it('moves each kind of range as its table says', async () => {
    const rows = rowsOf(PAGE, 'Written as').filter(([written]) => !written.includes('catalog:'));
    for (const [written, releasedBy, after] of rows) {
      for (const form of spansOf(written)) {
        const specifier = form.endsWith(':') ? `${form}../ui` : form;
        const files = inMemory({
          ...workspaceOf({ ui: {}, app: { dependencies: { ui: specifier } } }),
          ...(written.includes('pnpm') && {
            'pnpm-workspace.yaml': 'packages: [packages/*]\nlinkWorkspacePackages: true\n',
          }),
        });
        const follows = async (bump) => 'app' in versionsOf(await plan(files, { ui: bump }));
        assert.equal(await follows('major'), /^(?:A version outside|Any)/.test(releasedBy), form);
        if (releasedBy.startsWith('A prerelease')) assert.ok(await follows('2.0.0-rc.1'), form);
        assert.equal(await follows('patch'), releasedBy.startsWith('Any') || form === '1.0.0', form);

        files.apply((await plan(files, { ui: 'major' })).edits);
        const moved = after.startsWith('The same') ? specifier.replace('1.0.0', '2.0.0') : spansOf(after)[0];
        assert.equal(JSON.parse(files.read('packages/app/package.json')).dependencies.ui, moved ?? specifier);
      }
    }
  });

  it('numbers a fixed and a linked group as its table says', async () => {
    const [[a, bump, b, fixed, linked]] = statedIn(
      PAGE,
      /`a` at (\S+) gets a (\w+), and `b` is at (\S+) \| Both go to (\S+) \| `a` goes to (\S+),/,
    );
    const files = inMemory(workspaceOf({ a: { version: a }, b: { version: b } }));
    const group = async (kind) => versionsOf(await plan(files, { a: bump }, { [kind]: [['a', 'b']] }));
    assert.deepEqual([await group('fixed'), await group('linked')], [{ a: fixed, b: fixed }, { a: linked }]);
  });
});
