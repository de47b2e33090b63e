import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapAhead, mapLimited } from '../../lib/engine/limit.ts';

/** Work that takes as many milliseconds as its item says, and fails for 1. */
function watched() {
  const seen = { begun: [], ended: [], most: 0 };
  async function work(item) {
    seen.most = Math.max(seen.most, seen.begun.push(item) - seen.ended.length);
    await sleep(item);
    seen.ended.push(item);
    if (item === 1) throw new Error('It is 1.');
    return -item;
  }
  return { seen, work };
}

describe('work side by side', () => {
  it('gives its results in order, with no more at once than allowed', async () => {
    const [limited, ahead] = [watched(), watched()];
    const items = [30, 2, 20, 3, 4];
    const streamed = [];
    for await (const value of mapAhead(items, 3, ahead.work)) streamed.push(value);

    assert.deepEqual(await mapLimited(items, 3, limited.work), [-30, -2, -20, -3, -4]);
    assert.deepEqual([streamed, limited.seen.most, ahead.seen.most], [[-30, -2, -20, -3, -4], 3, 3]);
  });

  it('starts no more after a failure, and lets what has begun end', async () => {
    const { seen, work } = watched();
    await assert.rejects(mapLimited([40, 1, 2, 3], 2, work), /It is 1/);
    assert.deepEqual(
      [seen.begun, seen.ended],
      [
        [40, 1],
        [1, 40],
      ],
    );
  });

  it('throws a failure that came early only in its turn', async () => {
    const results = mapAhead([20, 1], 2, watched().work);
    assert.equal((await results.next()).value, -20);
    await assert.rejects(results.next(), /It is 1/);
  });
});
