import assert from 'node:assert/strict';
import { readVersionSource } from '../../lib/files/version-files.ts';
import { projectOf, released } from './project.ts';

const replaced = async (text, spec, version, request) =>
  (await released({ 'a.md': text }, { files: 'a.md', ...spec }, version, request))['a.md'];

describe('editVersionFiles', () => {
  it('applies several specs to one file, and leaves out what is excluded', async () => {
    const chart = (version) => `version: ${version}\nappVersion: v${version}\n`;
    const files = { 'a/Chart.yaml': chart('1.0.0'), 'b/Chart.yaml': chart('1.0.0') };
    const specs = ['./a/Chart.yaml', { files: ['*/Chart.yaml', '!b/**'], path: 'appVersion' }];
    assert.deepEqual(await released(files, specs), { ...files, 'a/Chart.yaml': chart('1.1.0') });
  });

  it('moves manifests and paths to the next version, but not searched text', async () => {
    const files = { VERSION: '1.0.0', 'a.yml': 'v: 1.0.0', 'a.md': '1.0.0' };
    const specs = ['VERSION', { files: 'a.yml', path: 'v' }, 'a.md'];
    const result = await released(files, specs, '1.0.1-SNAPSHOT', { purpose: 'next' });
    assert.deepEqual(result, { VERSION: '1.0.1-SNAPSHOT', 'a.yml': 'v: 1.0.1-SNAPSHOT', 'a.md': '1.0.0' });
  });

  it('reports all problems together', async () => {
    const files = {
      'a.json': '{',
      'a.md': 'Needs cart 3.0.0',
      'pom.xml': '<project><version>1.0</version><modules><module>gone</module></modules></project>',
    };
    const specs = ['docs/*.txt', 'a.json', 'a.md', { files: 'a.md', path: 'a' }, 'pom.xml'];
    const error = await released(files, specs).catch((thrown) => thrown);
    assert.deepEqual(
      error.errors.map(({ code }) => code),
      [
        'VERSION_FILE_MISSING',
        'FILE_SYNTAX',
        'VERSION_NOT_FOUND',
        'VERSION_FILE_SPEC',
        'VERSION_FILE_MISSING',
      ],
    );
    assert.match(error.message, /docs\/\*\.txt[^]*a\.json[^]*a\.md[^]*gone\/pom\.xml/);
  });

  it('finds only our own version in a file that it does not know', async () => {
    const result = await released({ 'a.md': 'cart 11.0.0, 1.0.0.1, shop 1.0.0' }, 'a.md');
    assert.equal(result['a.md'], 'cart 11.0.0, 1.0.0.1, shop 1.1.0');
  });

  it("asks a plugin's format before its own", async () => {
    const locate = ({ path }) => [{ path, start: 6, end: 11, value: '1.0.0' }];
    const formats = [{ name: 'second word', matches: (path) => path === 'VERSION', locate }];
    assert.equal(
      (await released({ VERSION: '9.9.9 1.0.0' }, 'VERSION', '1.1.0', { formats })).VERSION,
      '9.9.9 1.1.0',
    );
  });
});

describe('search and replace', () => {
  for (const [text, spec, expected] of [
    ['10.0.0.1 <!-- v0.9.0-rc.1--> 1.0.0', {}, '10.0.0.1 <!-- v2.3.4-rc.5+b6--> 1.0.0'],
    ['1.0.0 1x0x0 11.0.0 1.0.0.', { search: '{{version}}', replace: 'N', flags: 'g' }, 'N 1x0x0 11.0.0 N.'],
    [
      'V1.0 v1.0.0',
      { search: /v{{major}}\.{{minor}} {{tag}}/i, replace: '{{major}}/{{minor}}/{{patch}}' },
      '2/3/4',
    ],
    [
      '1.0.0',
      { replace: '{{prerelease}} {{prefixedPrerelease}} {{build}} {{prefixedBuild}}' },
      'rc.5 -rc.5 b6 +b6',
    ],
    ['1.0.0', { replace: '{{versionWithoutBuild}} {{versionWithoutPrerelease}}' }, '2.3.4-rc.5 2.3.4'],
    [
      '2.3.4-rc.5+b6',
      { search: '{{newVersion}}', replace: '{{latestVersion}} {{latestTag}}' },
      '1.0.0 v1.0.0',
    ],
    [
      'a=1.0.0;',
      { search: '(a=){{semver}}(?<end>;)', replace: '$1{{major}}${end}${1}$$$&' },
      'a=2;a=$a=1.0.0;',
    ],
    ['{{x}}', { search: '{{{}}{x}}', replace: '{{{}}{version}}' }, '{{version}}'],
    ['1.0.0', { replace: '{{now}} {{now:yyyy-MM-dd}}' }, '2031-03-02T15:04:05Z 2031-03-02'],
    ['1.0.0', { replace: "{{now:EEE do MMMM yy 'at' h:mm a}}" }, 'Sun 2nd March 31 at 3:04 PM'],
    ['# Next\r\nx\r\n', { search: '# Next\\n', replace: '$&# {{major}}\n' }, '# Next\r\n# 2\r\nx\r\n'],
  ]) {
    it(`turns ${JSON.stringify(text)} into ${JSON.stringify(expected)}`, async () => {
      assert.equal(await replaced(text, spec, '2.3.4-rc.5+b6'), expected);
    });
  }

  it('takes any version for the old one before the first release', async () => {
    const from = { version: '', tag: '' };
    assert.equal(await replaced('at 0.0.1', { search: '{{version}}' }, '1.0.0', { from }), 'at 1.0.0');
  });

  it('searches and writes in a named encoding', async () => {
    const spec = { search: 'Versión {{semver}}', replace: 'Edición {{version}}', encoding: 'latin1' };
    assert.deepEqual(
      await replaced(Buffer.from('Versión 1.0.0', 'latin1'), spec),
      Buffer.from('Edición 1.1.0', 'latin1'),
    );
  });

  it('refuses a faulty spec, and one that matches nothing', async () => {
    for (const spec of [
      { search: '(' },
      { search: '{{verson}}' },
      { replace: '$1' },
      { replace: '{{now:YYYY}}' },
    ]) {
      await assert.rejects(replaced('1.0.0', spec), { code: 'VERSION_FILE_SPEC' });
    }
    await assert.rejects(replaced('1.0.0', { search: 'v{{semver}}' }), { code: 'VERSION_NOT_FOUND' });
  });
});

describe('readVersionSource', () => {
  const files = projectOf({ 'a.h': 'cart 7.0.0\n#define SHOP "v1.2"\n' });
  const read = (search) => readVersionSource({ files: 'a.h', search }, { files });

  it('takes the group named version, else the first, else the whole match', async () => {
    assert.equal(await read('(SHOP) "(?<version>.*)"'), '1.2.0');
    assert.equal(await read('SHOP "(.*)"'), '1.2.0');
    assert.equal(await read(undefined), '7.0.0');
  });

  it("reads Python's spelling in a file of any kind", async () => {
    const project = { files: projectOf({ 'a.py': 'RELEASE = "v1.2b3"', VERSION: '1.2.3rc1\n' }) };
    assert.equal(await readVersionSource({ files: 'a.py', search: '"(.*)"' }, project), '1.2.0-beta.3');
    assert.equal(await readVersionSource('VERSION', project), '1.2.3-rc.1');
  });

  it('refuses a missing file, no match, and a match that is no version', async () => {
    await assert.rejects(readVersionSource('VERSION', { files }), { code: 'VERSION_FILE_MISSING' });
    await assert.rejects(read('absent'), { code: 'VERSION_NOT_FOUND' });
    await assert.rejects(read('SHOP'), { code: 'VERSION_UNFIT' });
  });
});
