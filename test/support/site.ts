/** A forge's stand-in, as its routes see it. */
export interface SiteOf<State> {
  state: State;
  gitDir: string;
  slug: string;
  url: string;
  defaultBranch: string;
  nextId(): number;
  /** A time that never repeats, so that sorting by it is stable. */
  now(): string;
}
