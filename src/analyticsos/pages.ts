import { createHash } from 'node:crypto';
import { ApiError, type Remedy, type Reply } from './http.js';
import type { Note } from './json.js';
import { MOST_PAGES, MOST_RESPONSE_BYTES } from './limits.js';
import { type Paging, readPaging } from './paging.js';

/** Follows a reply to its last page, or fails: a part must never pass for the whole. */

export interface Answer {
  reply: Reply;
  body: unknown;
  manifests: unknown[];
}

type Ask = (url: URL) => Promise<Answer>;

function incomplete(why: string, remedy: Remedy = 'size'): ApiError {
  const message = `The reply from AnalyticsOS is incomplete: ${why}. "aos-bot doctor" outlines it.`;
  return Object.assign(new ApiError(message, remedy), { mayBeWindow: true });
}

/**
 * Always on the API's own origin, since the token goes with it. A server behind a proxy often names its inner host,
 * so a link to the same path elsewhere is asked for here. Any other is not followed.
 */
function urlOf(way: Paging['next'][number], first: URL, current: URL): URL | undefined {
  const url = new URL(current);
  if (typeof way !== 'string') {
    url.searchParams.set(...way);
    return url;
  }
  const link = URL.canParse(way, current.href) ? new URL(way, current) : undefined;
  const isSamePath = link?.pathname.replace(/\/$/, '') === first.pathname;
  if (!link || (link.origin !== first.origin && !isSamePath)) return undefined;
  Object.assign(url, { pathname: link.pathname, search: link.search });
  // A link such as "?page=2" would otherwise ask for every record ever made, with none of their results.
  for (const [name, value] of isSamePath ? first.searchParams : [])
    if (!url.searchParams.has(name)) url.searchParams.set(name, value);
  return url;
}

const digestOf = ({ manifests }: Answer): string => createHash('sha1').update(JSON.stringify(manifests)).digest('hex');

/** Tries each way in turn, since a parameter's name is a guess. One that is ignored brings a page that is known. */
async function turnPage(urls: URL[], ask: Ask, seen: Set<string>): Promise<[URL, Answer] | undefined> {
  for (const url of urls) {
    const answer = await ask(url).catch((error: unknown) => {
      if (error instanceof ApiError && error.remedy === 'person' && error.mayBeWindow) return undefined;
      throw error;
    });
    if (answer && (answer.manifests.length === 0 || !seen.has(digestOf(answer)))) return [url, answer];
  }
  return undefined;
}

export async function readAllPages(
  first: URL,
  ask: Ask,
  note?: Note,
): Promise<{ manifests: unknown[]; bytes: number; pages: number }> {
  const [lists, seen, asked] = [[] as unknown[][], new Set<string>(), new Set([first.href])];
  let [url, answer] = [first, await ask(first)];
  let [received, bytes, firstTotal]: [number, number, number?] = [0, 0];
  for (;;) {
    const { reply, body, manifests } = answer;
    const pages = lists.push(manifests);
    received += manifests.length;
    bytes += reply.text.length;
    const { next, missing, total } = readPaging({ ...reply, body, count: manifests.length, received, pages }, note);
    firstTotal ??= total;
    // Results that arrive meanwhile shift the pages, and one may then fall between two.
    if (total !== undefined && total !== firstTotal && total > manifests.length)
      throw incomplete('it changed between its pages', 'retry');
    const short = received < (firstTotal ?? 0) ? `it counts ${firstTotal} manifests, and ${received} came` : undefined;
    if ((missing ?? short) === undefined) return { manifests: lists.flat(), bytes, pages };
    if (pages >= MOST_PAGES || bytes > MOST_RESPONSE_BYTES) throw incomplete('it has too many pages');
    seen.add(digestOf(answer));
    const urls = next.flatMap((way) => urlOf(way, first, url) ?? []);
    const turned = await turnPage(
      urls.filter(({ href }) => !asked.has(href)),
      ask,
      seen,
    );
    const isElsewhere = urls.length === 0 && next.length > 0;
    if (!turned)
      throw incomplete(
        `${missing ?? short}, and ${isElsewhere ? 'its next page is on another host' : 'the rest could not be fetched'}`,
      );
    [url, answer] = turned;
    asked.add(url.href);
  }
}
