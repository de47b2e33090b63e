import type { IncomingMessage } from 'node:http';
import type { SiteOf } from '../site.ts';

export interface Asset {
  id: number;
  name: string;
  label: string;
  content_type: string;
  state: 'uploaded' | 'starter';
  size: number;
  digest: string | null;
  /** Where its bytes are on disk. */
  file: string;
}

export interface Release {
  id: number;
  tag_name: string;
  target_commitish: string;
  name: string | null;
  body: string | null;
  draft: boolean;
  prerelease: boolean;
  immutable: boolean;
  created_at: string;
  published_at: string | null;
  assets: Asset[];
  /** Stands for the tag in a draft's URLs. */
  placeholder: string;
  tagHistory: 'unseen' | 'present' | 'deleted';
}

export interface Pull {
  number: number;
  title: string;
  body: string | null;
  state: 'open' | 'closed';
  draft: boolean;
  head: { ref: string; sha: string };
  base: { ref: string; sha: string };
  created_at: string;
  updated_at: string;
  merged_at: string | null;
  merge_commit_sha: string;
  /** The commits that merging it brought to the base branch. */
  landed: string[];
}

export const createState = (immutable: boolean) => ({
  /** Whether releases that are published from now on become immutable. */
  immutable,
  releases: [] as Release[],
  latestId: undefined as number | undefined,
  burntTags: new Set<string>(),
  /** This many of the next uploads answer 502 and leave an empty `starter` asset. */
  brokenUploads: 0,
  /** Lets a draft ask to be the latest and keep a tag that is not named again, as other release tools expect. */
  lenientDrafts: false,
  pulls: [] as Pull[],
  /** The numbers of the issues that exist. */
  issues: new Set<number>(),
  comments: [] as { id: number; issue: number; body: string; created_at: string }[],
  /** Rule types by branch, as the rules endpoint reports them. Enforcing them is up to a hook. */
  rules: {} as Record<string, string[]>,
});

/** What every route shares. */
export type Site = SiteOf<ReturnType<typeof createState>>;

export interface Call {
  request: IncomingMessage;
  url: URL;
  /** The route's groups, decoded. */
  params: string[];
  // oxlint-disable-next-line typescript/no-explicit-any -- whatever the client sent
  body: Record<string, any>;
  canWrite: boolean;
}

export interface Reply {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

/** A method, the path below the repository as a regular expression, and the answer. */
export type Route = [
  method: string,
  path: string,
  answer: (site: Site, call: Call) => Reply | Promise<Reply>,
];
