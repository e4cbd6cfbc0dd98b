import { createHash } from 'node:crypto';
import { ApiError, type ApiRemedy, type ApiReply } from './http.js';
import type { NoteFieldRole } from './json.js';
import { MOST_PAGES, MOST_RESPONSE_BYTES } from './limits.js';
import { type Pagination, readPagination } from './pagination.js';

/**
 * Fetches every page of a reply, or fails, so that part of a reply is never stored as if it were the whole. The planner
 * then halves the window. A reply that is cut short with no sign of it cannot be detected.
 */

/** One page of a reply, parsed. */
export interface ParsedReply {
  reply: ApiReply;
  body: unknown;
  manifests: unknown[];
}

type FetchPage = (url: URL) => Promise<ParsedReply>;

function incomplete(why: string, remedy: ApiRemedy = 'size'): ApiError {
  const message = `The reply from AnalyticsOS is incomplete: ${why}. "aos-bot doctor" outlines it.`;
  return Object.assign(new ApiError(message, remedy), { mayBeWindow: true });
}

/**
 * The URL of the next page, always on the API's own origin, since the token is sent with it. A server behind a proxy
 * often links to its inner host, so a link to the same path on another host is requested from the API's origin. Any
 * other link to another host gives undefined.
 */
function urlOf(linkOrParameter: Pagination['next'][number], first: URL, current: URL): URL | undefined {
  const url = new URL(current);
  if (typeof linkOrParameter !== 'string') {
    url.searchParams.set(...linkOrParameter);
    return url;
  }
  const link = URL.canParse(linkOrParameter, current.href) ? new URL(linkOrParameter, current) : undefined;
  const isSamePath = link?.pathname.replace(/\/$/, '') === first.pathname;
  if (!link || (link.origin !== first.origin && !isSamePath)) return undefined;
  Object.assign(url, { pathname: link.pathname, search: link.search });
  // Keep the first request's parameters. A bare "?page=2" would drop the time bounds and the `include_*` flags.
  for (const [name, value] of isSamePath ? first.searchParams : [])
    if (!url.searchParams.has(name)) url.searchParams.set(name, value);
  return url;
}

const digestOf = ({ manifests }: ParsedReply): string =>
  createHash('sha1').update(JSON.stringify(manifests)).digest('hex');

/**
 * Tries each URL until one returns a new or empty page, since the name of the pagination parameter is a guess. If the
 * API ignores a parameter, it returns a page that is already in `seen`.
 */
async function fetchNextPage(
  urls: URL[],
  fetchPage: FetchPage,
  seen: Set<string>,
): Promise<[URL, ParsedReply] | undefined> {
  for (const url of urls) {
    const parsed = await fetchPage(url).catch((error: unknown) => {
      if (error instanceof ApiError && error.remedy === 'person' && error.mayBeWindow) return undefined;
      throw error;
    });
    if (parsed && (parsed.manifests.length === 0 || !seen.has(digestOf(parsed)))) return [url, parsed];
  }
  return undefined;
}

export async function readAllPages(
  first: URL,
  fetchPage: FetchPage,
  note?: NoteFieldRole,
): Promise<{ manifests: unknown[]; bytes: number; pages: number }> {
  const [lists, seen, asked] = [[] as unknown[][], new Set<string>(), new Set([first.href])];
  let [url, parsed] = [first, await fetchPage(first)];
  let [received, bytes, firstTotal]: [number, number, number?] = [0, 0];
  for (;;) {
    const { reply, body, manifests } = parsed;
    const pages = lists.push(manifests);
    received += manifests.length;
    bytes += reply.text.length;
    const { next, missing, total } = readPagination({ ...reply, body, count: manifests.length, received, pages }, note);
    firstTotal ??= total;
    // Results that arrive between requests shift the pages, so a manifest could be skipped.
    if (total !== undefined && total !== firstTotal && total > manifests.length)
      throw incomplete('it changed between its pages', 'retry');
    const short = received < (firstTotal ?? 0) ? `it counts ${firstTotal} manifests, and ${received} came` : undefined;
    if ((missing ?? short) === undefined) return { manifests: lists.flat(), bytes, pages };
    if (pages >= MOST_PAGES || bytes > MOST_RESPONSE_BYTES) throw incomplete('it has too many pages');
    seen.add(digestOf(parsed));
    const urls = next.flatMap((linkOrParameter) => urlOf(linkOrParameter, first, url) ?? []);
    const nextPage = await fetchNextPage(
      urls.filter(({ href }) => !asked.has(href)),
      fetchPage,
      seen,
    );
    const isElsewhere = urls.length === 0 && next.length > 0;
    if (!nextPage)
      throw incomplete(
        `${missing ?? short}, and ${isElsewhere ? 'its next page is on another host' : 'the rest could not be fetched'}`,
      );
    [url, parsed] = nextPage;
    asked.add(url.href);
  }
}
