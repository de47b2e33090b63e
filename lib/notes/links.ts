import { findReferences, ownIssueNumber, type Reference, referencesOf } from '../commits/references.ts';
import { escapeLine } from './escape.ts';

export interface ForgeLinks {
  kind: 'github' | 'gitlab';
  /** The repository's page, without a final slash. */
  webUrl: string;
}

export interface Linker {
  commitUrl: (hash: string) => string | undefined;
  compareUrl: (from: string, to: string) => string | undefined;
  /** Escapes a line and links its references. */
  inline: (line: string) => string;
  /** Links to what a message closes and to what it only mentions, but for those that `shown` holds. */
  references: (message: string, shown: string) => { closes: string[]; mentions: string[] };
}

const ISSUE_ADDRESS = /\/(?:issues|pull|merge_requests)\/\d+/;

export function link(label: string, url: string | undefined): string {
  return url ? `[${label}](${url})` : label;
}

function encodeParentheses(url: string): string {
  return url.replaceAll('(', '%28').replaceAll(')', '%29');
}

export function createLinker(
  forge: ForgeLinks | undefined,
  trackerLinks: { pattern: RegExp; url: string }[],
): Linker {
  const trackers = trackerLinks.map(({ pattern, url }) => ({
    pattern: new RegExp(pattern, `${pattern.flags}g`),
    url,
  }));
  const pages = forge?.kind === 'gitlab' ? '/-' : '';
  const [commitsUrl, issuesUrl, comparisonsUrl] = ['commit', 'issues', 'compare'].map(
    (page) => forge && `${encodeParentheses(forge.webUrl)}${pages}/${page}/`,
  );
  const encodeTag = (tag: string) => encodeParentheses(encodeURIComponent(tag)).replaceAll('%2F', '/');

  function urlOf({ url, repository, number }: Reference): string | undefined {
    if (url) return encodeParentheses(url);
    if (!forge) return undefined;
    if (!repository) return `${issuesUrl}${number}`;
    return `${new URL(forge.webUrl).origin}/${repository}${pages}/issues/${number}`;
  }

  function linkReferences(text: string): string {
    let linked = '';
    let position = 0;
    for (const reference of findReferences(text, trackers)) {
      // An address links itself, and "!" or a backslash would turn a link into something else.
      const before = text.charAt(reference.index - 1);
      if (reference.text === reference.url || before === '!' || before === '\\') continue;
      linked += text.slice(position, reference.index) + link(reference.text, urlOf(reference));
      position = reference.index + reference.text.length;
    }
    return linked + text.slice(position);
  }

  function references(message: string, shown: string): { closes: string[]; mentions: string[] } {
    const found = referencesOf(message, trackers);
    const closes: string[] = [];
    const mentions: string[] = [];
    const seen = new Set<string>();
    for (const { text } of findReferences(shown, trackers)) seen.add(text);
    // An issue that is both mentioned and closed counts as closed.
    if (found.length > 1) found.sort((a, b) => Number(b.closes) - Number(a.closes));
    for (const reference of found) {
      const isAddress = reference.text === reference.url;
      if (isAddress && !reference.closes && !ISSUE_ADDRESS.test(reference.text)) continue;
      const number = ownIssueNumber(reference, forge?.webUrl);
      const label = number ? `#${number}` : reference.text;
      if (seen.has(label) || seen.has(reference.text)) continue;
      seen.add(label);
      const text = isAddress && !number ? label : link(number ? label : escapeLine(label), urlOf(reference));
      (reference.closes ? closes : mentions).push(text);
    }
    // A list that has been pushed to keeps spare room, which adds up over thousands of commits.
    return { closes: closes.slice(), mentions };
  }

  return {
    commitUrl: (hash) => commitsUrl && commitsUrl + hash,
    compareUrl: (from, to) => comparisonsUrl && `${comparisonsUrl}${encodeTag(from)}...${encodeTag(to)}`,
    inline: (line) => escapeLine(line, linkReferences),
    references,
  };
}
