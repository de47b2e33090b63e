import assert from 'node:assert/strict';
import { ReleaseHistory } from '../../lib/notes/history.ts';
import { commitOf, hashOf, historyOf } from '../commits/sample.ts';

function group(commits, tagged) {
  const tags = Object.entries(tagged).map(([version, name]) => ({
    tag: `v${version}`,
    version,
    commit: hashOf(name),
  }));
  const { unreleased, releases } = new ReleaseHistory(commits).group(tags);
  const names = (list) => list.map(({ message }) => message).join(' ');
  return [
    names(unreleased),
    ...releases.map((release) => [release.tag, release.previousTag, names(release.commits)]),
  ];
}

describe('grouping commits by release', () => {
  it('gives an old commit to the release that merged it', () => {
    const commits = [
      commitOf('top', { parents: ['merge'] }),
      commitOf('merge', { parents: ['second', 'side'] }),
      commitOf('second', { parents: ['first'] }),
      commitOf('side', { parents: ['first'] }),
      commitOf('first', { parents: ['root'] }),
      commitOf('root'),
    ];
    assert.deepEqual(
      group(commits, { '1.1.0': 'second', '1.2.0': 'merge', '1.0.0': 'first', '9.0.0': 'elsewhere' }),
      [
        'top',
        ['v1.2.0', 'v1.1.0', 'merge side'],
        ['v1.1.0', 'v1.0.0', 'second'],
        ['v1.0.0', undefined, 'first root'],
      ],
    );
  });

  it('prefers the stable tag of a commit', () => {
    assert.deepEqual(group(historyOf('a', 'b'), { '1.0.0': 'a', '1.0.0-rc.1': 'a', '1.0.1': 'b' }), [
      '',
      ['v1.0.1', 'v1.0.0', 'b'],
      ['v1.0.0', undefined, 'a'],
      ['v1.0.0-rc.1', undefined, ''],
    ]);
  });
});
