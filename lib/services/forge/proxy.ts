import { BlockList, isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { messageOf, ReleaseError, UsageError } from '../../errors.ts';
import { keepSecret } from '../secrets.ts';

const bare = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

function isInRange(host: string, range: string): boolean {
  const [address = '', bits] = range.split('/');
  const family = isIP(host) === 6 ? 'ipv6' : 'ipv4';
  if (!isIP(host) || isIP(host) !== isIP(address)) return false;
  const list = new BlockList();
  try {
    if (bits) list.addSubnet(address, Number(bits), family);
    else list.addAddress(address, family);
  } catch {
    return false;
  }
  return list.check(host, family);
}

/** An entry of NO_PROXY is `*`, a range of addresses, or a name, which may have a port and covers its subdomains. */
function covers(entry: string, { hostname, port }: URL): boolean {
  if (entry === '*' || isInRange(bare(hostname), entry)) return true;
  const name = entry.replace(/^\*?\./, '');
  return [hostname, `${hostname}:${port || 443}`].some((host) => `.${host}`.endsWith(`.${name}`));
}

/** Only for HTTPS: over plain HTTP, a proxy would see the token. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): URL | undefined {
  const address = env.https_proxy || env.HTTPS_PROXY;
  const exceptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().match(/[^\s,]+/g) ?? [];
  if (!address || url.protocol !== 'https:' || exceptions.some((entry) => covers(entry, url)))
    return undefined;
  const proxy = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (proxy?.protocol === 'http:' || proxy?.protocol === 'https:') return proxy;
  const advice = `Correct it, or add ${url.hostname} to NO_PROXY.`;
  throw new UsageError('FORGE_ADDRESS', 'HTTPS_PROXY is not an http or https URL.', advice, {
    fate: 'refused',
  });
}

/** Not `import()`, which reads every export of the module, and so loads all of Node's WebSocket client. */
export function clientFor({ protocol }: URL) {
  return protocol === 'https:'
    ? process.getBuiltinModule('node:https')
    : process.getBuiltinModule('node:http');
}

/** A connection to the host of `url`, through the proxy. Nothing of the request has been sent when it fails. */
export async function openTunnel(proxy: URL, url: URL, signal: AbortSignal): Promise<Socket> {
  const path = `${url.hostname}:${url.port || 443}`;
  const headers: Record<string, string> = { host: path };
  if (proxy.username) {
    const login = unescape(`${proxy.username}:${proxy.password}`);
    keepSecret(login);
    headers['proxy-authorization'] = `Basic ${Buffer.from(login).toString('base64')}`;
  }
  const host = bare(proxy.hostname);
  // Without a name of its own, the proxy's certificate would be checked against the Host header.
  const options = { host, port: proxy.port, servername: isIP(host) ? '' : host, agent: false, signal };
  return new Promise((resolve, reject) => {
    const fail = (why: string, fate: 'busy' | 'refused'): void => {
      const message = `The proxy ${proxy.origin} gave no connection to ${path}: ${why}.`;
      reject(new ReleaseError('FORGE_UNREACHABLE', message, 'Check HTTPS_PROXY and NO_PROXY.', { fate }));
    };
    clientFor(proxy)
      .request({ ...options, method: 'CONNECT', path, headers })
      .on('error', (error) => fail(messageOf(error), 'busy'))
      .on('connect', ({ statusCode = 0 }, socket) => {
        if (statusCode < 300) return resolve(socket);
        socket.destroy();
        fail(`it answered ${statusCode}`, statusCode >= 500 || statusCode === 429 ? 'busy' : 'refused');
      })
      .end();
  });
}
