import assert from 'node:assert/strict';
import { checkOptions } from '../../lib/config/check-options.ts';
import { versionFor } from '../version/support.ts';
import { blocksOf, configsOf, rowsOf, spansOf, statedIn } from './pages.ts';

const PAGE = 'docs/conventional-commits.md';
const BUMPS = { '2.0.0': 'major', '1.1.0': 'minor', '1.0.1': 'patch' };

async function bumpOf(message, options = {}) {
  const version = await versionFor(['@1.0.0', message], {
    strategy: 'conventional',
    ...checkOptions(options, PAGE),
  });
  return BUMPS[version] ?? version ?? false;
}

describe(PAGE, () => {
  const [rules, parser] = configsOf(PAGE);

  it('releases each commit of its table as it says', async () => {
    for (const [commits, release] of rowsOf(PAGE, 'Commit')) {
      for (const text of spansOf(commits).filter((span) => span.includes(':'))) {
        const message = text.endsWith('...') ? text : `Work\n\n${text.replace(/:$/, ': it differs')}`;
        const named = /major|minor|patch/;
        assert.equal(await bumpOf(message), (named.exec(release) ?? named.exec(text))?.[0] ?? 'major', text);
      }
    }
    assert.equal(await bumpOf('docs: explain it'), false);
  });

  it('reads the lines of its squash commit', async () => {
    assert.equal(await bumpOf(blocksOf(PAGE, '')[0]), statedIn(PAGE, /This is a (\w+) release/)[0][0]);
  });

  it('has rules that each match a commit', async () => {
    const messages = [
      'docs(README): a',
      'refactor(core-io): a',
      'chore: Security update',
      'feat(no-release): a',
    ];
    assert.deepEqual(
      await Promise.all(messages.map((message) => bumpOf(message, rules))),
      rules.releaseRules.map(({ release }) => release),
    );
    const [[rule, message, bump, cure]] = statedIn(
      PAGE,
      /So `(.*?)` makes `(.*?)` a (\w+) too, unless you add `(.*?)`/,
    );
    assert.equal(await bumpOf(message, { releaseRules: [JSON.parse(rule)] }), bump);
    assert.equal(
      await bumpOf(message, { releaseRules: [JSON.parse(rule.replace('}', `, ${cure} }`))] }),
      'major',
    );
  });

  it('reads the subject of each preset, with its fields and releases', async () => {
    for (const [presets, example, fields, releases] of rowsOf(PAGE, '`preset`')) {
      const [subject] = spansOf(example);
      for (const preset of spansOf(presets)) {
        assert.ok(await bumpOf(subject, { preset }), subject);
        const releaseRules = spansOf(fields).map((field) => ({ [field]: '*', release: 'major' }));
        assert.equal(await bumpOf(subject, { preset, releaseRules }), 'major', subject);
        for (const [, bump, words] of releases.matchAll(/(Major|Minor|Patch): ([^.]*)/g))
          for (const word of spansOf(words))
            assert.equal(
              await bumpOf(subject.replace(/:\w+:|\w+/, word), { preset }),
              bump.toLowerCase(),
              word,
            );
      }
    }
  });

  it('has parser options that read a ticket and a keyword', async () => {
    assert.equal(await bumpOf('APP-1 feat: a', parser), 'minor');
    assert.equal(await bumpOf('APP-1 fix: a\n\nINCOMPATIBLE: it differs', parser), 'major');
  });
});
