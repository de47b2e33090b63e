import assert from 'node:assert/strict';
import { decide, versionFor } from '../support.ts';

const dated = (calendarFormat, versions, rest = {}, timezone = 'UTC') =>
  versionFor(
    [...versions.map((version) => `@${version}`), 'a'],
    { strategy: 'calendar', calendarFormat, timezone },
    rest,
  );

describe('the calendar strategy', () => {
  for (const [format, versions, version] of [
    ['YYYY.MM.DD', [], '2025.3.7'],
    ['YYYY.0M.0D', ['1.4.0'], '2025.03.07'],
    ['YYYY.0M.0D', ['2025.03.07'], '2025.03.07.1'],
    ['YYYY.0M.0D', ['2025.03.07', '2025.03.07.1'], '2025.03.07.2'],
    ['YYYY0M0D', [], '20250307'],
    ['YYYY-0M-0D', ['2025-03-07'], '2025-03-07.1'],
    ['YYYY.M.MICRO', ['2025.2.4'], '2025.3.0'],
    ['YYYY.M.MICRO', ['2025.3.9', '2025.3.10'], '2025.3.11'],
    ['YYYY.M.MICRO', ['2025.3.0-beta.1'], '2025.3.0'],
    ['YY.MINOR.MICRO', ['25.1.3'], '25.2.0'],
    ['MAJOR.0Y.MICRO', ['4.24.7'], '4.25.0'],
    ['YYYY.0W', [], '2025.10'],
  ] as const) {
    it(`${format} after [${versions.join(', ')}] gives ${version}`, async () => {
      assert.equal(await dated(format, versions), version);
    });
  }

  it('reads the day in the time zone', async () => {
    const date = new Date('2025-12-31T23:30:00Z');
    assert.equal(await dated('YYYY.MM.DD', [], { date }), '2025.12.31');
    assert.equal(await dated('YYYY.MM.DD', [], { date }, 'Asia/Tokyo'), '2026.1.1');
  });

  it("takes a week's own year", async () => {
    assert.equal(await dated('YYYY.WW', [], { date: new Date('2025-12-31') }), '2026.1');
    assert.equal(await dated('YYYY.WW', [], { date: new Date('2027-01-01') }), '2026.53');
  });

  it('releases nothing without a new commit', async () => {
    assert.equal(await versionFor(['a', '@2025.3.0'], { strategy: 'calendar' }), undefined);
  });

  it('refuses for npm what is not always a semantic version', async () => {
    const npm = { needsSemver: true, date: new Date('2025-12-20') };
    assert.equal(await dated('YYYY.MM.DD', [], npm), '2025.12.20');
    await assert.rejects(dated('YYYY.0M.0D', [], npm), { message: /calendarFormat.*2005\.01\.05/ });
    await assert.rejects(dated('YYYY.MM', [], npm), { message: /calendarFormat/ });
  });

  it('names an unknown token in full', async () => {
    await assert.rejects(dated('YYYY.MM-MODIFIER', []), { message: /unknown token "MODIFIER"/ });
  });

  it('lets a second release of one day wait, where npm would refuse its counter', async () => {
    const options = { strategy: 'calendar', calendarFormat: 'YYYY.MM.DD', defaultBump: 'patch' };
    const on = (day) => decide(['@2025.12.20', 'a'], options, { needsSemver: true, date: new Date(day) });
    assert.match((await on('2025-12-20')).reason, /^2025\.12\.20 is out.*wait for a later date/);
    assert.equal((await on('2025-12-21')).version, '2025.12.21');
    assert.equal(await dated('YYYY.MM.DD', ['2025.3.7'], { packageName: 'ui' }), undefined);
  });
});
