import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { stoppedClock } from '../support/stand-in-clients.js';

const ALL = { include_cdf: 'True', include_mofn: 'True', include_predictions: 'True' };
const at = (time) => ({ timestamp_evaluation_end: time });

async function start() {
  const clock = stoppedClock();
  const api = await startAnalyticsOsStandIn({ clock });
  onTestFinished(() => api.close());
  const credentials = {
    grant_type: 'client_credentials',
    client_id: api.clientId,
    client_secret: api.clientSecret,
    audience: api.audience,
  };
  const requestToken = (changes = {}) =>
    fetch(api.tokenUrl, { method: 'POST', body: new URLSearchParams({ ...credentials, ...changes }) });
  const { access_token } = await (await requestToken()).json();
  const get = (query = ALL) =>
    fetch(`${api.origin}/result-manager/api/v1/eval-manifest?${new URLSearchParams(query)}`, {
      headers: { authorization: `Bearer ${access_token}` },
    });
  return { api, clock, requestToken, get, results: async (query) => (await get(query)).json() };
}

test('tokens need the right credentials, and expire on the clock', async () => {
  const { api, clock, requestToken, get } = await start();
  expect((await requestToken({ client_secret: 'wrong' })).status).toBe(401);
  expect((await requestToken({ audience: 'wrong' })).status).toBe(403);
  expect(api.tokensIssued).toBe(1);
  await get();
  clock.time += 86_400_000;
  await get();
  expect(api.requests.map((request) => request.status)).toEqual([200, 401]);
});

test('filters by user and by inclusive bounds, whatever the time format', async () => {
  const { api, results } = await start();
  api.add([at(3001), at('3000'), at('1970-01-01T00:00:02'), at(1000), at(999), at('soon')]);
  api.add([at(2000)], 'other');
  const window = { ...ALL, start_timestamp_ms: 1000, end_timestamp_ms: 3000 };
  expect(await results(window)).toEqual([at(1000), at('1970-01-01T00:00:02'), at('3000'), at('soon')]);
  expect(await results({ ...window, user_id: 'other' })).toEqual([at(2000)]);
});

test('leaves out the kinds of result that were not asked for', async () => {
  const { api, results } = await start();
  api.add([{ ...at(1), cdf_results: [], mofn_alerts: [], forecasts: [{ predictive_threshold_cdf_result: [] }] }]);
  expect(await results({ include_mofn: 'True', include_cdf: 'False' })).toEqual([{ ...at(1), mofn_alerts: [] }]);
});

test('generates and rewrites replies, and refuses a window that is too wide', async () => {
  const { api, get, results } = await start();
  const window = { ...ALL, start_timestamp_ms: 0, end_timestamp_ms: 10 };
  api.generate = (_from, to) => [at(to)];
  api.rewrite = (manifests) => ({ data: manifests });
  const replied = once(api.events, 'reply');
  expect(await results(window)).toEqual({ data: [at(10)] });
  expect(await replied).toMatchObject([{ request: { from: 0, to: 10 }, manifests: [at(10)] }]);
  api.maxWindowMs = 9;
  expect((await get(window)).status).toBe(413);
});

test.each([{ kind: 'body', body: '<html>' }, { kind: 'cut-off' }, { kind: 'reset' }])(
  'the fault %o spoils one reply, and not the next',
  async (fault) => {
    const { api, results } = await start();
    api.add([at(1)]);
    api.fail(fault);
    await expect(results()).rejects.toThrow();
    expect(await results()).toEqual([at(1)]);
  },
);

test('a status fault carries Retry-After', async () => {
  const { api, get } = await start();
  api.fail({ kind: 'status', status: 429, retryAfter: 9 });
  const response = await get();
  expect([response.status, response.headers.get('retry-after')]).toEqual([429, '9']);
});

test('a held request overlaps the next', async () => {
  const { api, results } = await start();
  api.fail({ kind: 'hold', until: once(api.events, 'reply') });
  await Promise.all([results(), results()]);
  expect(api.mostConcurrent).toBe(2);
});
