import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readPagination } from '../../src/analyticsos/pagination.js';
import { listenOnLoopback, sendJson } from '../../src/demo/loopback.js';
import { told } from '../support/answers.js';
import { every } from '../support/passing-time.js';
import { NODE } from '../support/pump-and-fan.js';
import { alert, calculation, MINUTE, manifest, prepareRig, START, startRig, textOf } from '../support/rig.js';

const SIZE = 10;
const slice = (all, from) => all.slice(from, from + SIZE);
const numbered = (url, name, first) => Number(url.searchParams.get(name) ?? first);
const withParameter = (url, name, value) => {
  const next = new URL(url);
  next.searchParams.set(name, value);
  return next.href;
};

/** Each takes all the manifests that a request matches, and gives its page in one framework's way. */
const STYLES = {
  '{count, next, results}': (all, { url }) => {
    const page = numbered(url, 'page', 1);
    const next = page * SIZE < all.length ? withParameter(url, 'page', page + 1) : null;
    return { count: all.length, next, previous: null, results: slice(all, (page - 1) * SIZE) };
  },
  'a Link header over a bare list': (all, { url, headers }) => {
    const from = numbered(url, 'from', 0);
    const links = [`<${withParameter(url, 'from', 0)}>; rel="first"`];
    if (from + SIZE < all.length) links.push(`<${withParameter(url, 'from', from + SIZE)}>; rel="next"`);
    headers.link = links.join(', ');
    return slice(all, from);
  },
  'a relative link that drops the query': (all, { url }) => {
    const from = numbered(url, 'skip', 0);
    return {
      data: slice(all, from),
      _links: from + SIZE < all.length ? { next: { href: `?skip=${from + SIZE}` } } : {},
    };
  },
  'a list of links': (all, { url }) => {
    const from = numbered(url, 'o', 0);
    const next = from + SIZE < all.length ? [{ rel: 'next', href: withParameter(url, 'o', from + SIZE) }] : [];
    return { items: slice(all, from), links: [{ rel: 'self', href: url.href }, ...next] };
  },
  "a link to the server's inner host": (all, { url }) => {
    const from = numbered(url, 'offset', 0);
    const next = withParameter(url, 'offset', from + SIZE).replace(url.host, '127.0.0.1:9');
    return { value: slice(all, from), ...(from + SIZE < all.length && { '@odata.nextLink': next }) };
  },
  'a cursor': (all, { url }) => {
    const from = Number(url.searchParams.get('cursor')?.slice(1) ?? 0);
    return { results: slice(all, from), meta: { next_cursor: from + SIZE < all.length ? `c${from + SIZE}` : '' } };
  },
  'a page token': (all, { url }) => {
    const from = Number(url.searchParams.get('pageToken')?.slice(1) ?? 0);
    return { manifests: slice(all, from), ...(from + SIZE < all.length && { nextPageToken: `t${from + SIZE}` }) };
  },
  'a cursor that the last page has too': (all, { url }) => {
    const from = Number(url.searchParams.get('after')?.slice(1) ?? 0);
    const pageInfo = { endCursor: `e${from + SIZE}`, hasNextPage: from + SIZE < all.length };
    return { edges: slice(all, from).map((node) => ({ node })), pageInfo };
  },
  'a page count': (all, { url }) => {
    const page = numbered(url, 'page', 1);
    return { data: slice(all, (page - 1) * SIZE), pagination: { page, total_pages: Math.ceil(all.length / SIZE) } };
  },
  'pages that count from zero': (all, { url }) => {
    const number = numbered(url, 'page', 0);
    const totalPages = Math.ceil(all.length / SIZE);
    return { content: slice(all, number * SIZE), number, totalPages, last: number + 1 >= totalPages };
  },
  'an offset and a total': (all, { url }) => {
    const offset = numbered(url, 'offset', 0);
    return { items: slice(all, offset), offset, limit: SIZE, total: all.length };
  },
  'a total in a header': (all, { url, headers }) => {
    headers['x-total-count'] = String(all.length);
    return slice(all, (numbered(url, 'page', 1) - 1) * SIZE);
  },
};

const CUT_SHORT = {
  'a flag': (all) => ({ results: slice(all, 0), truncated: all.length > SIZE }),
  'has_more, with no way to ask': (all) => ({ results: slice(all, 0), has_more: all.length > SIZE }),
  'a total': (all) => ({ results: slice(all, 0), total: all.length }),
  'a full limit': (all) => ({ results: slice(all, 0), limit: SIZE }),
  'a warning': (all) => ({ results: slice(all, 0), warnings: all.length > SIZE ? ['Truncated to 10 rows'] : [] }),
  'a cursor that cannot be sent back': (all) => ({
    results: slice(all, 0),
    next_cursor: all.length > SIZE ? 'x' : null,
  }),
};

const fleet = (count, content) =>
  Array.from({ length: count }, (_, index) => ({
    asset: `Pump ${index}`,
    calculations: [calculation(NODE)],
    ...content(index),
  }));

it.each(Object.entries(STYLES))('every page of a reply is stored when the API pages by %s', async (_name, style) => {
  const rig = await prepareRig();
  rig.api.rewrite = style;
  rig.api.add(every(10 * MINUTE, START - 1000 * MINUTE, START, () => ({ calculations: [calculation(NODE)] })));
  await rig.start();
  await rig.evaluate(...fleet(25, (index) => ({ alerts: index === 24 ? [alert(NODE)] : [] })));
  expect(await rig.count('cdf_results')).toBe(101 + 25);
  expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('Pump 24')]);
  expect(await told(rig, 'status')).not.toContain('⚠️');
});

describe('a reply that is cut short', () => {
  it.each(Object.entries(CUT_SHORT))('and shows it by %s is asked for in narrower windows', async (_name, style) => {
    const rig = await prepareRig({ env: { AOS_BACKFILL: '4h' } });
    rig.api.rewrite = style;
    rig.api.add(every(2 * MINUTE, START - 200 * MINUTE, START, () => ({ calculations: [calculation(NODE)] })));
    await rig.start();
    await rig.evaluate({ alerts: [alert(NODE)] });
    expect([await rig.count('cdf_results'), rig.episodeCards().length]).toEqual([101, 1]);
  });

  it('even in the narrowest window fails the sync, says why, and loses nothing', async () => {
    const rig = await startRig();
    const at = await rig.evaluate({ calculations: [calculation(NODE)] });
    rig.api.rewrite = (results) => ({ results: results.slice(0, 1), truncated: true });
    await rig.evaluate(...fleet(3, () => ({ alerts: [alert(NODE)] })));
    expect(await told(rig, 'status')).toMatch(/Sync is failing.*incomplete: it says that it is cut short/);
    expect(await rig.query('select cursor_at from sync_state')).toEqual([{ cursor_at: at }]);
    rig.api.rewrite = undefined;
    await rig.repeat(2, {});
    expect(rig.episodeCards()).toHaveLength(3);
  });

  it('by a page that fails is fetched again from its first', async () => {
    const rig = await startRig();
    rig.api.rewrite = STYLES['a page count'];
    let requests = 0;
    rig.api.fail({ kind: 'status', status: 503 }, { when: () => ++requests === 3 });
    await rig.evaluate(...fleet(25, () => ({})));
    expect(await rig.count('cdf_results')).toBe(25);
  });
});

it('the token goes to no other origin, whatever a link says', async () => {
  const heard = [];
  const other = await listenOnLoopback(0, async (request, response) => {
    heard.push(request.headers);
    sendJson(response, 200, []);
  });
  onTestFinished(other.close);
  const rig = await startRig();
  rig.api.rewrite = (results) => ({ results, next: `${other.origin}/more` });
  await rig.evaluate({ calculations: [calculation(NODE)] });
  expect(await told(rig, 'status')).toContain('its next page is on another host');
  expect(heard).toEqual([]);
});

describe('a reply that is whole', () => {
  const one = manifest(START);
  const pagingOf = (body, headers = {}) =>
    readPagination({ body, headers, status: 200, count: 1, received: 1, pages: 1 });

  it.each([
    [{ results: [one], count: 1, next: null, status: 'ok' }],
    [{ results: [one], rate_limit: { limit: 1, remaining: 99 }, truncated: false, warnings: [] }],
    [{ results: [one], total_pages: 1, page: 1, has_more: false, cursor: 'bookmark' }],
    [{ ...one, count: 500, limit: 1, status: 'partial load' }],
  ])('is not taken for one page of several: example %#', (body) => {
    expect(pagingOf(body, { 'x-ratelimit-remaining': '99', 'x-request-id': '7' }).missing).toBeUndefined();
  });

  it('never has a next page without saying what is missing, whatever lies beside its results', () => {
    const keys = fc.constantFrom('next', 'links', 'cursor', 'page', 'total', 'meta', 'has_more', 'limit', 'status');
    fc.assert(
      fc.property(fc.dictionary(keys, fc.jsonValue()), fc.string(), (beside, link) => {
        const { next, missing } = pagingOf({ ...beside, results: [one] }, { link });
        return next.length === 0 || missing !== undefined;
      }),
      { seed: 45, numRuns: 500 },
    );
  });
});
