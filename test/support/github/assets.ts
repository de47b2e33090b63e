import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { apiUrl, found, invalid, ok, paged, Refusal } from './replies.ts';
import type { Asset, Call, Release, Route, Site } from './state.ts';

const SIZE_LIMIT = 2 ** 31;
const COUNT_LIMIT = 1000;

export const releaseById = (site: Site, { params, canWrite }: Call) =>
  found(site.state.releases.find(({ id, draft }) => id === Number(params[0]) && (canWrite || !draft)));

export const tagInUrls = (release: Release) =>
  release.draft ? release.placeholder : encodeURIComponent(release.tag_name).replaceAll('%2F', '/');

export function showAsset(site: Site, release: Release, { file: _file, ...asset }: Asset) {
  return {
    ...asset,
    url: `${apiUrl(site)}/releases/assets/${asset.id}`,
    browser_download_url: `${site.url}/${site.slug}/releases/download/${tagInUrls(release)}/${encodeURIComponent(asset.name)}`,
  };
}

function storedName(name: string) {
  const dotted = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w+@-]+/g, '.');
  return dotted.replace(/\.$/, '').replace(/^\./, name.startsWith('.') ? 'default.' : '');
}

async function upload(site: Site, call: Call) {
  const { request, url } = call;
  const release = releaseById(site, call);
  const name = storedName(url.searchParams.get('name') ?? '');
  const size = Number(request.headers['content-length']);
  const type = request.headers['content-type'];
  if (Number.isNaN(size)) throw new Refusal(400, 'Bad Content-Length');
  if (!type) throw invalid('ReleaseAsset', 'content_type', 'missing_field');
  if (!name) throw invalid('ReleaseAsset', 'name', 'missing_field');
  if (size >= SIZE_LIMIT)
    throw invalid('ReleaseAsset', 'size', 'custom', `size must be less than ${SIZE_LIMIT}`);
  if (release.immutable) throw new Refusal(422, 'Cannot upload assets to an immutable release.');
  if (release.assets.length >= COUNT_LIMIT) throw invalid('ReleaseAsset', 'file_count', 'custom');
  if (release.assets.some((asset) => asset.name === name))
    throw invalid('ReleaseAsset', 'name', 'already_exists');

  const id = site.nextId();
  const asset: Asset = {
    id,
    name,
    label: url.searchParams.get('label') ?? '',
    content_type: type,
    state: 'starter',
    size: 0,
    digest: null,
    file: join(site.gitDir, 'release-assets', String(id)),
  };
  // Listed from the start, so that an upload which breaks off leaves its stub behind.
  release.assets.push(asset);
  // Uploads race, and the order of their arrival must not show in a snapshot.
  release.assets.sort((a, b) => (a.name < b.name ? -1 : 1));
  if (site.state.brokenUploads > 0) {
    site.state.brokenUploads--;
    throw new Refusal(502, 'Bad Gateway');
  }
  await mkdir(dirname(asset.file), { recursive: true });
  const hash = createHash('sha256');
  await pipeline(
    request.on('data', (chunk) => hash.update(chunk)),
    createWriteStream(asset.file),
  );
  Object.assign(asset, { state: 'uploaded', size, digest: `sha256:${hash.digest('hex')}` });
  return { status: 201, body: showAsset(site, release, asset) };
}

function assetById(site: Site, { params, canWrite }: Call) {
  const visible = site.state.releases.filter(({ draft }) => canWrite || !draft);
  const all = visible.flatMap((release) => release.assets.map((asset) => ({ release, asset })));
  return found(all.find(({ asset }) => asset.id === Number(params[0])));
}

function get(site: Site, call: Call) {
  const { release, asset } = assetById(site, call);
  return ok(showAsset(site, release, asset));
}

function list(site: Site, call: Call) {
  const release = releaseById(site, call);
  const assets = release.assets.map((asset) => showAsset(site, release, asset));
  return paged(assets, call);
}

async function remove(site: Site, call: Call) {
  const { release, asset } = assetById(site, call);
  if (release.immutable) throw new Refusal(422, 'Cannot delete asset from an immutable release');
  release.assets.splice(release.assets.indexOf(asset), 1);
  await rm(asset.file, { force: true });
  return { status: 204 };
}

export const uploadRoutes: Route[] = [['POST', '/releases/(\\d+)/assets', upload]];

export const assetRoutes: Route[] = [
  ['GET', '/releases/(\\d+)/assets', list],
  ['GET', '/releases/assets/(\\d+)', get],
  ['DELETE', '/releases/assets/(\\d+)', remove],
];
