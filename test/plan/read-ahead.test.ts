import assert from 'node:assert/strict';
import fc from 'fast-check';
import { readAhead } from '../../lib/plan/read-ahead.ts';
import { Git } from '../../lib/services/git/git.ts';
import { readCommits } from '../../lib/services/git/history.ts';
import { folderWith } from '../support/folder.ts';

const activity = { signal: new AbortController().signal, debug() {}, progress() {} };
const lineFormat = '* %s';

/** Each commit gets a branch. `back` says how many commits before it each of its parents is. */
async function repositoryOf(commits: { back: number[]; isTagged?: boolean; message?: string }[]) {
  const git = new Git({ executable: 'git', cwd: folderWith() });
  const stream = commits.map(({ back, isTagged, message = 'work' }, index) => {
    const parents = [...new Set(back)]
      .filter((count) => count <= index)
      .map((count) => `:${index + 1 - count}`);
    return [
      `commit refs/heads/c${index}\nmark :${index + 1}`,
      `committer Test Author <author@example.test> ${1_600_000_000 + index} +0000`,
      `data ${Buffer.byteLength(message)}\n${message}`,
      ...parents.map((parent, place) => `${place === 0 ? 'from' : 'merge'} ${parent}`),
      isTagged ? `reset refs/tags/t${index}\nfrom :${index + 1}\n` : '',
    ].join('\n');
  });
  await git.text(['init', '--template=']);
  await git.text(['fast-import', '--quiet'], stream.join('\n'));
  const hashes = (await git.text(['rev-parse', ...commits.map((_, index) => `c${index}`)])).split('\n');
  return { git, hashes };
}

describe('reading the history ahead', () => {
  it('gives just what git gives for the range, or nothing', async () => {
    const commit = fc.record({
      back: fc.array(fc.constantFrom(1, 1, 1, 2, 3), { minLength: 1, maxLength: 2 }),
      isTagged: fc.constantFrom(false, false, false, true),
    });
    const outcomes = { used: 0, usedAcrossMerge: 0, refused: 0 };
    for (const commits of fc.sample(fc.array(commit, { minLength: 7, maxLength: 7 }), {
      seed: 8,
      numRuns: 25,
    })) {
      const { git, hashes } = await repositoryOf(commits);
      const source = hashes[5];
      const ahead = readAhead(git, { source, lineFormat }, activity);
      for (const since of [undefined, ...hashes]) {
        const found = await ahead({ source, since, lineFormat });
        outcomes[found ? 'used' : 'refused']++;
        if (!found) continue;
        if (since && found.some(({ parents }) => parents.length > 1)) outcomes.usedAcrossMerge++;
        assert.deepEqual(
          found,
          await readCommits(git, { from: [source], not: since ? [since] : [] }, lineFormat),
        );
      }
    }
    assert.ok(
      Object.values(outcomes).every((count) => count >= 3),
      JSON.stringify(outcomes),
    );
  });

  it('answers only the question that it has guessed', async () => {
    const { git, hashes } = await repositoryOf([{ back: [], isTagged: true }, { back: [1] }, { back: [1] }]);
    const query = { source: hashes[2], since: hashes[0], lineFormat };
    const ahead = readAhead(git, query, activity);

    assert.equal((await ahead(query)).length, 2);
    assert.equal(await ahead({ ...query, source: hashes[1] }), undefined);
    assert.equal(await ahead({ ...query, lineFormat: '%h' }), undefined);
  });

  it('keeps messages whole that arrive in many pieces', async () => {
    const messages = [
      'ä€😀'.repeat(120_000),
      '',
      ...Array.from({ length: 500 }, (_, index) => '€'.repeat(index)),
    ];
    const { git, hashes } = await repositoryOf(messages.map((message) => ({ back: [1], message })));
    const commits = await readCommits(git, { from: [hashes.at(-1)], not: [] }, '');

    assert.deepEqual(commits.map(({ message }) => message).reverse(), messages);
  });
});
