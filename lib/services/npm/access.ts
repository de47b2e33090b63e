import type { PackageAddress } from './registry.ts';

/** What npm would not show of an address. A UUID may be a token. */
export function secretsIn(url: string): string[] {
  const tokens = url.match(/\b(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|npms?_\w{36,})\b/gi) ?? [];
  return [URL.parse(url)?.password ?? '', ...tokens].filter(Boolean);
}

/** releasebot 0.1 took NPM_TOKEN to be `user:password` in base64. */
export function authKey(token: string): string {
  const decoded = Buffer.from(token, 'base64');
  const isBasic =
    decoded.toString('base64') === token && /^[!-9;-~]+:[ -~]+$/.test(decoded.toString('latin1'));
  return isBasic ? '_auth' : '_authToken';
}

/** What sends npm to a registry, with our token if there is one. Any user of a machine can read the flags. */
export function accessTo(
  { name, registry }: PackageAddress,
  url: string,
  token: string | undefined,
  isIndirect: boolean,
): { flags: string[]; settings: NodeJS.ProcessEnv } {
  const scope = name.startsWith('@') ? [`--${name.split('/')[0]}:registry=${url}`] : [];
  // npm finds a package's address in its own configuration, but `whoami` goes to the default registry.
  const isShown = Boolean(registry) || secretsIn(url).length === 0;
  const flags = isShown ? [`--registry=${url}`, ...scope] : [];
  const settings = isShown ? {} : { npm_config_registry: url, NPM_CONFIG_REGISTRY: url };
  if (!token) return { flags, settings };
  const { host, pathname } = new URL(url);
  const key = `//${host}${pathname.replace(/\/?$/, '/')}:${authKey(token)}`;
  if (!isIndirect || process.platform === 'win32')
    return { flags, settings: { ...settings, [`npm_config_${key}`]: token } };
  // A shim that runs in sh drops a variable with such a name. npm fills in the flag by itself.
  return {
    flags: [...flags, `--${key}=\${RELEASEBOT_NPM_TOKEN}`],
    settings: { ...settings, RELEASEBOT_NPM_TOKEN: token },
  };
}
