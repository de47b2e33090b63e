// Runs inside npm's process, ahead of npm: it loads a command's code, then waits for the arguments.
// The build makes a file of its own from it. If the order never comes, npm never runs.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { NpmConfig, Order } from './standby.ts';

/** The class of @npmcli/config, as far as it is used here. */
type Config = new (options: object) => {
  load(): Promise<void>;
  list: [Record<string, unknown>];
  localPrefix: string;
};

/** Not the standard input, which npm's modules open in a way that cannot be waited on. */
const CHANNEL = 3;
const LOADED_LATE = ['../lib/cli/exit-handler.js', 'spdx-expression-parse', 'chalk', 'supports-color'];

const [node = '', link = '', command = ''] = process.argv;
const script = fs.realpathSync(link);
const fromNpm = createRequire(script);

/** With npm's own reader, but without its logins. */
async function readConfig(): Promise<NpmConfig> {
  const options = { npmPath: dirname(dirname(script)), argv: [node, link], env: { ...process.env } };
  const definitions = fromNpm('@npmcli/config/lib/definitions') as object;
  const config = new (fromNpm('@npmcli/config') as Config)({ ...definitions, ...options });
  await config.load();
  const [levels] = config.list;
  const values: NpmConfig['values'] = {};
  for (const name in levels) if (!/^(?:_|\/\/)/.test(name)) values[name] = levels[name];
  const isMember = Array.isArray(values.workspace) && values.workspace.length > 0;
  return { cwd: isMember ? config.localPrefix : process.cwd(), values };
}

/** An npm that is laid out otherwise does all of this by itself, later. */
function preload(...names: string[]): void {
  try {
    // npm patches fs before it loads anything else, so that a large package cannot run out of file handles.
    (fromNpm('graceful-fs') as { gracefulify(module: typeof fs): void }).gracefulify(fs);
    for (const name of names) fromNpm(name);
  } catch {}
}

preload('../lib/npm.js');
if (command === 'pack') {
  const before = { ...process.env };
  const config = await readConfig().catch(() => null);
  // Reading sets variables, which npm would then take for the user's.
  for (const name of Object.keys(process.env)) if (!(name in before)) delete process.env[name];
  Object.assign(process.env, before);
  fs.writeFileSync(CHANNEL, `${JSON.stringify(config)}\n`);
}
preload(`../lib/commands/${command}.js`, ...LOADED_LATE);

const text = fs.readFileSync(CHANNEL, 'utf8');
fs.closeSync(CHANNEL);
if (!text) process.exit(1);
const { args, settings } = JSON.parse(text) as Order;
process.argv.push(...args);
Object.assign(process.env, settings);
