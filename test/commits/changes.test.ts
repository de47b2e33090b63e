import assert from 'node:assert/strict';
import { readChanges } from '../../lib/commits/changes.ts';
import { createParser } from '../../lib/commits/parser.ts';
import { historyOf } from './sample.ts';

describe('reading the same commits again', () => {
  it('reuses the changes only for the same list and the same convention', async () => {
    const commits = historyOf('fix: one', 'Fix: two', 'feat: three');
    const [usual, eslint] = [
      await createParser({ preset: 'angular' }),
      await createParser({ preset: 'eslint' }),
    ];
    const first = readChanges(commits, usual);

    assert.equal(readChanges([...commits], usual), first);
    assert.equal(readChanges(commits, eslint)[1].parsed.fields.tag, 'Fix');
    assert.equal(readChanges(commits.slice(0, 2), eslint).length, 2);
    assert.equal(readChanges([commits[0], commits[2]], eslint)[1].message, 'fix: one');
  });
});
