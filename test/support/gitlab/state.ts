import type { Call as AnyCall, Reply } from '../github/state.ts';
import type { SiteOf } from '../site.ts';

export const ROLES = { reporter: 20, developer: 30, maintainer: 40 };
export type Role = keyof typeof ROLES;

export interface Link {
  id: number;
  name: string;
  url: string;
  direct_asset_path?: string;
  link_type: string;
}

export interface Release {
  tag_name: string;
  name: string;
  description: string | null;
  released_at: string;
  links: Link[];
}

export interface PackageFile {
  id: number;
  file_name: string;
  size: number;
  file_sha256: string;
  /** Where its bytes are on disk. */
  file: string;
}

export interface Package {
  id: number;
  name: string;
  version: string;
  files: PackageFile[];
}

export interface MergeRequest {
  iid: number;
  title: string;
  description: string | null;
  state: 'opened' | 'closed' | 'merged';
  source_branch: string;
  target_branch: string;
  source_project_id: number;
  sha: string;
  merge_commit_sha: string | null;
  squash_commit_sha: string | null;
  created_at: string;
  updated_at: string;
  /** The commits that merging it brought to the target branch. */
  landed: string[];
}

export const PROJECT_ID = 42;

export const createState = () => ({
  /** The role of the token's owner, who is also the one that started the job. */
  role: 'maintainer' as Role,
  packagesEnabled: true,
  duplicatesAllowed: true,
  jobTokenMayPush: false,
  /** Patterns such as `v*`. Only a maintainer releases such a tag, and no push moves or deletes it. */
  protectedTags: [] as string[],
  releases: [] as Release[],
  packages: [] as Package[],
  mergeRequests: [] as MergeRequest[],
  /** The numbers of the issues that exist. */
  issues: new Set<number>(),
  notes: [] as { id: number; kind: string; iid: number; body: string; system: boolean }[],
});

/** What every route shares. */
export type Site = SiteOf<ReturnType<typeof createState>>;

export type Call = Omit<AnyCall, 'canWrite'>;

/** A method, the path below the project as a regular expression, who may ask, and the answer. */
export type Route = [
  method: string,
  path: string,
  access: { role: Role; jobToken: boolean },
  answer: (site: Site, call: Call) => Reply | Promise<Reply>,
];

export const anyToken = (role: Role) => ({ role, jobToken: true });
export const noJobToken = (role: Role) => ({ role, jobToken: false });
