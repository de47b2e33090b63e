import assert from 'node:assert/strict';
import { appendFileSync, existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest } from '../../support/cleanup.ts';
import { writeFiles } from '../../support/files.ts';
import { faults } from '../../support/gateway.ts';
import { listen, sendJson } from '../../support/http.ts';
import { uniqueName } from '../../support/registry.ts';
import { exits, logOf, NO_NPM, succeeds, worldAsking } from './support.ts';

const PLAIN = { forge: 'none', files: { dist: null } } as const;
const UUID = '123e4567-e89b-12d3-a456-426614174000';

/** For a prepack script, to note its environment in the world's HOME. */
const NOTE_ENV = `require('fs').writeFileSync(process.env.HOME + '/seen.json', JSON.stringify(process.env))`;
const seenBy = (world) => JSON.parse(readFileSync(join(world.home, 'seen.json'), 'utf8'));
const noting = (files = {}) =>
  worldAsking({
    forge: 'none',
    packageJson: { scripts: { prepack: 'node note.cjs' } },
    files: { dist: null, 'note.cjs': NOTE_ENV, ...files },
  });

/** The environment in which `npm` is a script that calls the real one, as under a version manager. */
function behindShim(world) {
  const content = `#!/bin/sh\nPATH='${world.env.PATH}' exec npm "$@"\n`;
  writeFiles(world.home, { 'shims/npm': { content, mode: 0o755 } });
  return { PATH: `${join(world.home, 'shims')}${delimiter}${world.env.PATH}` };
}

function processesIn(folder: string) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/cwd`) === folder;
    } catch {
      return false;
    }
  });
}

describe('npm, started ahead of its turn', () => {
  before(function () {
    if (process.platform === 'win32') this.skip();
  });

  it('packs the same bytes, and gives scripts the same settings, as a plain npm pack', async () => {
    const world = await noting({ '.npmrc': 'omit=dev\n' });
    const run = await succeeds(world.run(['--verbose']));
    const inRelease = seenBy(world);

    assert.match(logOf(run), /npm pack was started ahead[^]*npm publish was started ahead/);
    await world.git('switch', '--quiet', '--detach', 'v1.1.0');
    const { stdout } = await world.exec('npm', ['pack', '--json', '--dry-run', '--foreground-scripts=false']);
    const { versions } = await world.registry.packument(world.name);
    assert.ok(stdout.includes(versions['1.1.0'].dist.integrity), stdout);
    const plain = seenBy(world);
    const differing = Object.keys({ ...plain, ...inRelease }).filter(
      (name) => plain[name] !== inRelease[name],
    );
    const byFlag =
      /^(?:COLOR|npm_config_(?:color|dry_run|foreground_scripts|json|loglevel|pack_destination|update_notifier))$/;
    assert.deepEqual(
      differing.filter((name) => !byFlag.test(name)),
      [],
    );
  });

  it('gives way to a new npm once a hook has changed the environment', async () => {
    const hook = `module.exports = { hooks: { 'before:npm-publish': () => void (process.env.FROM_HOOK = 'yes') } };`;
    const world = await noting({ 'releasebot.config.cjs': hook });
    const run = await succeeds(world.run(['--verbose']));

    assert.doesNotMatch(logOf(run), /npm pack was started ahead/);
    assert.equal(seenBy(world).FROM_HOOK, 'yes');
  });

  it('ends without publishing when releasebot alone is killed', async function () {
    if (!existsSync('/proc/self/cwd')) this.skip();
    const world = await worldAsking({ files: PLAIN.files });
    const folder = realpathSync(world.dir);
    const run = world.start();
    let waiting: string[] = [];
    const kill = () => {
      waiting = processesIn(folder).filter((pid) =>
        readFileSync(`/proc/${pid}/cmdline`).includes('\0publish'),
      );
      run.child.kill('SIGKILL');
    };
    world.gateway.inject('git push', faults.before(kill));
    await run.done;

    assert.equal(waiting.length, 1);
    while (processesIn(folder).includes(waiting[0])) await sleep(20);
    assert.equal(await world.registry.packument(world.name), undefined);
  });

  it('is left to a shim, which alone knows which npm to run', async () => {
    const world = await worldAsking(PLAIN);
    const run = await succeeds(world.run(['--verbose'], { env: behindShim(world) }));

    assert.doesNotMatch(logOf(run), /started ahead/);
    assert.equal((await world.registry.packument(world.name))['dist-tags'].latest, '1.1.0');
  });

  it('finds the registry of a scope whose address npm hides, and never takes the default for it', async () => {
    const scope = `@${uniqueName()}`;
    const world = await worldAsking({ ...PLAIN, name: `${scope}/widget` });
    const asked: string[] = [];
    const feed = await listen((request, response) => {
      asked.push(`${request.method} ${request.url}`);
      if (request.method === 'PUT') return request.resume().on('end', () => sendJson(response, 201, {}));
      return request.url.endsWith('/whoami')
        ? sendJson(response, 200, { username: 'tester' })
        : sendJson(response, 404, {});
    });
    afterTest(() => feed.close());
    appendFileSync(join(world.home, '.npmrc'), `${scope}:registry=${feed.url}/${UUID}/\n`);

    const refused = await exits(1, world.run([], { env: behindShim(world) }));
    assert.match(refused.stderr, /NPM_CONFIG +npm does not tell its setting @.*:registry/);

    // With a login of the user's own, it is npm that asks who they are.
    appendFileSync(
      join(world.home, '.npmrc'),
      `${feed.url.slice('http:'.length)}/${UUID}/:_authToken=of-the-feed\n`,
    );
    const run = await succeeds(world.run(['--verbose', '--npm-publish'], NO_NPM));
    assert.ok(asked.includes(`GET /${UUID}/-/whoami`), asked.join('\n'));
    assert.ok(asked.includes(`PUT /${UUID}/${scope}%2fwidget`), asked.join('\n'));
    assert.deepEqual(
      world.gateway.requests.filter(({ service }) => service === 'registry'),
      [],
    );
    assert.doesNotMatch(logOf(run), new RegExp(`${UUID}|--registry`));
  });
});
