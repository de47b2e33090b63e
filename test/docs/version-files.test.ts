import assert from 'node:assert/strict';
import { builtInFormats } from '../../lib/files/formats/index.ts';
import { readVersionSource } from '../../lib/files/version-files.ts';
import { answer } from '../e2e/versions/support.ts';
import { projectOf, released } from '../files/project.ts';
import { createWorld } from '../support/world.ts';
import { argumentsOf, blocksOf, configsOf, found, rowsOf, spansOf, statedIn } from './pages.ts';

const PAGE = 'docs/version-files.md';

const shop = (version, inText = version) => ({
  'pom.xml': `<project><artifactId>shop</artifactId><version>${version}</version></project>\n`,
  'charts/shop/Chart.yaml': `version: ${version}\nappVersion: ${version}\n`,
  'README.md': `shop@${inText} or shop@${inText}, with cart@1.0.0\n`,
});
const edited = async (path, text, version, spec = {}) =>
  (await released({ [path]: text }, { files: path, ...spec }, version))[path];

describe(PAGE, () => {
  const [config, { versionSource }] = configsOf(PAGE);

  it('has a first example that edits each of its files, and leaves searched text at the release', async () => {
    assert.deepEqual(await released(shop('1.0.0'), config.versionFiles), shop('1.1.0'));
    const next = `1.1.1${config.nextVersionSuffix}`;
    assert.deepEqual(
      await released(shop('1.1.0'), config.versionFiles, next, { purpose: 'next' }),
      shop(next, '1.1.0'),
    );
  });

  it('lists only files that are known by name', () => {
    const names = rowsOf(PAGE, 'File').flatMap(([cell]) => cell.replace(/`|^Other /g, '').split(', '));
    const unknown = names.filter(
      (name) => !builtInFormats.some((format) => format.matches(name.replace('*', 'a'))),
    );
    assert.deepEqual(unknown, []);
  });

  it('keeps the rules of each format', async () => {
    const [[full, numbers]] = statedIn(PAGE, /numbers only, so (\S+) is written as (\S+)\./);
    assert.equal(
      await edited('CMakeLists.txt', 'project(a VERSION 1.0.0)', full),
      `project(a VERSION ${numbers})`,
    );
    const [[before, after]] = statedIn(PAGE, /each new version: (\S+) becomes (\S+)\./);
    assert.equal(await edited('pubspec.yaml', `version: ${before}`, '1.1.0'), `version: ${after}`);
    for (const [suffix, written] of statedIn(PAGE, /`(-\w+)` becomes `(\S+)`/))
      assert.equal(
        await edited('a.py', '__version__ = "1.0.0"', `1.1.0${suffix}`),
        `__version__ = "1.1.0${written}"`,
      );
  });

  it('finds one place by each path', async () => {
    const texts = [
      ['a.xml', /^package/, '<package><metadata><version>HERE</version></metadata></package>'],
      ['a.xml', /^widget/, '<widget id="1.0.0" version="HERE"/>'],
      ['a.xml', /^list/, '<list><entry>1.0.0</entry><entry>HERE</entry></list>'],
      ['a.yaml', /^info/, 'version: 1.0.0\ninfo:\n  version: HERE'],
      ['a.toml', /^servers/, '[[servers]]\ntag = "HERE"\n[[servers]]\ntag = "1.0.0"'],
      ['a.json', /^labels/, '{ "labels": { "app.kubernetes.io/version": "HERE" } }'],
    ] as const;
    for (const path of rowsOf(PAGE, '`path`').flatMap(([cell]) => spansOf(cell))) {
      const [file, , text] = texts.find(([, start]) => start.test(path));
      assert.equal(
        await edited(file, text.replace('HERE', '1.0.0'), '1.1.0', { path }),
        text.replace('HERE', '1.1.0'),
      );
    }
  });

  it('fills in each placeholder of a replacement', async () => {
    const fill = (replace, version = '1.2.3-rc.1+7') => edited('a.txt', '1.0.0', version, { replace });
    const usable = rowsOf(PAGE, 'Placeholder').filter(([, , inReplace]) => inReplace);
    for (const placeholder of usable.flatMap(([cell]) => found(cell, /`(\{\{.*?)`/g)))
      assert.match(await fill(placeholder), /^(?:[\w.:+-]+|\{)$/, placeholder);
    const [[first, second, a, b, version]] = statedIn(
      PAGE,
      /^\| `(\S+)`, `(\S+)` \| (\S+) and (\S+), for (\S+) \|/,
    );
    assert.deepEqual([await fill(first, version), await fill(second, version)], [a, b]);
  });

  it('reads each spelling of a version from its header file', async () => {
    for (const [written, version] of statedIn(PAGE, /`(v?\d[^`]*)` (?:reads )?as (\S+\d)/)) {
      const files = projectOf({ [versionSource.files]: `#define SHOP_VERSION "${written}"\n` });
      assert.equal(await readVersionSource(versionSource, { files }), version);
    }
  });

  it('edits the files by each command, and in a Gulp stream', async () => {
    const gulpfile = `const gulp = require('gulp');
      const releasebot = require('releasebot');
      exports.bump = () => ${blocksOf(PAGE, 'js')[0]}`;
    const files = { ...shop('1.0.0'), 'gulpfile.js': gulpfile, 'src/a.js': '// @version: 1.0.0\n' };
    const world = await createWorld({ forge: 'none', config, files });
    await world.commit('release v+patch');
    const written = [];
    for (const [command] of rowsOf(PAGE, 'Command')) {
      await answer(world, argumentsOf(spansOf(command)[0]));
      written.push(found(world.read('pom.xml'), /<version>(.*)<\/version>/g)[0]);
      await world.git('checkout', '--quiet', '.');
    }
    assert.deepEqual(written, ['1.0.1', '1.1.0', '1.2.0', '1.0.0']);
    await world.run(['bump'], { runner: 'gulp' });
    assert.equal(world.read('src/a.js'), '// @version: 1.1.0\n');
  });
});
