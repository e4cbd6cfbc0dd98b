import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { plantBody } from '../../bench/speed/plant.js';
import { ManualClock } from '../../bench/support/manual-clock.js';
import { ApiError } from '../../src/analyticsos/http.js';
import { readManifests } from '../../src/analyticsos/manifests.js';
import { CorrectedClock } from '../../src/runtime/corrected-clock.js';
import { createLogger } from '../../src/runtime/logger.js';
import { openDatabase } from '../../src/store/open.js';
import { Ingester } from '../../src/sync/ingest.js';
import { UserSync } from '../../src/sync/user-sync.js';
import { migratedSqlitePath } from '../support/databases.js';
import { always } from '../support/faults.js';
import { runsOf } from '../support/long-runs.js';
import { every, run } from '../support/passing-time.js';
import { clean, firing, NO_REMINDERS, punctual } from '../support/pump-and-fan.js';
import {
  calculation,
  DAY,
  HOUR,
  MINUTE,
  manifest,
  prepareRig,
  SECOND,
  START,
  startRig,
  textOf,
} from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

const [HISTORY, LIVE] = [180, 40];
const minuteAt = (index) => START + (index - HISTORY) * MINUTE;

/** Syncs through an API with one evaluation a minute, which fails for some minutes and refuses wide windows. */
async function sync({ bad, widest, offset }) {
  const own = new ManualClock(START + offset);
  const clock = new CorrectedClock(own);
  const db = await openDatabase(await migratedSqlitePath());
  const times = Array.from({ length: HISTORY + LIVE }, (_, index) => minuteAt(index) + 30 * SECOND);
  const client = {
    requests: 0,
    async results(_user, from, to) {
      this.requests++;
      const refuse = (remedy) => Promise.reject(Object.assign(new ApiError('Refused.', remedy), { mayBeWindow: true }));
      if (to - from > widest) return refuse('size');
      if (bad.some((index) => minuteAt(index) <= own.time && from < minuteAt(index + 1) && to >= minuteAt(index)))
        return refuse('retry');
      const found = times.filter((at) => at >= from && at <= Math.min(to, own.time));
      return {
        ...readManifests(
          found.map((at) => manifest(at, { calculations: [calculation('N')] })),
          '',
        ),
        bytes: 100,
        pages: 1,
      };
    },
  };
  const syncer = new UserSync('', {
    db,
    clock,
    client,
    ingester: new Ingester(db, clock, { clearAfter: 3 }),
    logger: createLogger('silent', String),
    scrub: String,
    backfillMs: HISTORY * MINUTE + offset,
    retentionMs: Infinity,
    stopping: new AbortController().signal,
    observer: {},
  });
  for (let minute = 0; minute <= LIVE + 10; minute++) {
    syncer.request();
    for (const seconds of [1, 1, 1, 1, 56]) {
      await syncer.loop.running;
      own.jump(seconds * SECOND);
    }
  }
  await syncer.loop.stop();
  const stored = (await db.selectFrom('evaluations').select('at').orderBy('at').execute()).map(({ at }) => at);
  const refetches = await db
    .selectFrom('refetches')
    .select('from_at')
    .where('reason', '=', 'set aside')
    .orderBy('from_at')
    .execute();
  await db.destroy();
  return { times, stored, setAside: refetches.map(({ from_at }) => from_at), requests: client.requests };
}

it('stores every minute that the API can serve, and records each that it cannot for a refetch, once', () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        bad: fc.uniqueArray(fc.oneof(fc.nat(HISTORY + LIVE - 1), fc.integer({ min: HISTORY - 3, max: HISTORY + 3 })), {
          maxLength: 5,
        }),
        widest: fc.constantFrom(Infinity, 2 * HOUR, 7 * MINUTE),
        offset: fc.constantFrom(0, 17 * SECOND),
      }),
      async (api) => {
        const { times, stored, setAside, requests } = await sync(api);
        expect(stored).toEqual(times.filter((_, index) => !api.bad.includes(index)));
        expect(setAside).toEqual(api.bad.map(minuteAt).sort((a, b) => a - b));
        expect(requests).toBeLessThan(800);
      },
    ),
    { seed: 42, numRuns: runsOf(40) },
  ));

describe('what a live sync asks for', () => {
  it('is only what is newer than the last stored result, and the warnings of the minutes before it', async () => {
    const rig = await startRig();
    await rig.repeat(10, NORMAL);
    const last = await rig.evaluate(NORMAL);
    await rig.evaluate(NORMAL);
    const [whole, probe, ...others] = rig.api.requests.filter(({ at }) => at > last);
    expect([whole.includes.cdf, whole.from, others]).toEqual([true, last + 1, []]);
    expect([probe.includes.cdf, probe.includes.mofn]).toEqual([false, true]);
    expect(last - probe.from).toBeGreaterThanOrEqual(5 * MINUTE);
  });

  it('follows a source that lags the others, without waiting for the sweep', async () => {
    const rig = await prepareRig();
    const lagging = (at, content) => manifest(at - 20 * MINUTE, { ...content, asset: 'Remote' });
    rig.api.add([manifest(START, NORMAL), lagging(START - MINUTE, NORMAL), lagging(START, NORMAL)]);
    await rig.start();
    rig.api.add([lagging(START + MINUTE, IN_ALARM)]);
    await rig.evaluate(NORMAL);
    expect(rig.episodeCards()).toHaveLength(1);
  });

  it("is not held up by another user's failure, or by its hanging", async () => {
    const rig = await startRig({ env: { AOS_USER_IDS: 'north, south,east' } });
    let release;
    rig.api.fail({ kind: 'status', status: 403 }, { ...always, when: ({ user }) => user === 'north' });
    rig.api.fail(
      {
        kind: 'hold',
        until: new Promise((resolve) => {
          release = resolve;
        }),
      },
      { when: ({ user }) => user === 'south' },
    );
    rig.api.add([manifest(START + MINUTE, IN_ALARM)], 'east');
    rig.clock.jump(MINUTE);
    await expect.poll(() => rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('User east')]);
    release();
  });
});

it.each([
  ['its start', (start, _end, from, to) => from <= start && start <= to],
  ['both its times', (start, end, from, to) => from <= start && end <= to],
])('a seven-day evaluation is fetched from an API that goes by %s', async (_name, isWithin) => {
  const rig = await prepareRig({ env: NO_REMINDERS });
  const long = (at, content) => manifest(at, { ...content, timestamp_evaluation_start: at - 7 * DAY });
  const published = Array.from({ length: 6 }, (_, back) => long(START - back * 6 * HOUR, clean()));
  rig.api.generate = (from, to) =>
    published.filter((one) => isWithin(one.timestamp_evaluation_start, one.timestamp_evaluation_end, from, to));
  await rig.start({ AOS_BACKFILL: '30d' });
  await run(rig, 2, 6 * HOUR, (at) => {
    published.push(long(at, firing()));
    return punctual(at);
  });
  expect(rig.episodeCards().map(textOf)).toEqual([expect.stringMatching(/🔴 Alert.*2 evaluations/s)]);
  expect(await rig.count("cdf_results where external_asset_id = 'Pump B'")).toBe(8);
});

describe("a request's window", () => {
  it('narrows to windows that the API accepts, and misses nothing', async () => {
    const rig = await prepareRig();
    rig.api.maxWindowMs = 25 * MINUTE;
    rig.api.add(every(5 * MINUTE, START - 2 * DAY, START, () => NORMAL));
    await rig.start();
    await rig.evaluate(IN_ALARM);
    expect([await rig.count('cdf_results'), rig.episodeCards().length, rig.api.mostConcurrent]).toEqual([578, 1, 1]);
  });

  it('is halved when a window times out', async () => {
    const rig = await prepareRig({ requestTimeoutMs: 1500 });
    rig.api.fail({ kind: 'hold', until: new Promise(() => {}) }, { when: ({ from, to }) => to - from > 10 * HOUR });
    rig.api.add(every(HOUR, START - 2 * DAY, START, () => NORMAL));
    await rig.start();
    const spans = rig.api.requests.map(({ from, to }) => to - from);
    const hung = spans.findIndex((span) => span > 10 * HOUR);
    expect(spans[hung + 1] / spans[hung]).toBeCloseTo(0.5);
    expect(await rig.count('cdf_results')).toBe(49);
  });

  it("keeps a backfill's replies near 2 MB, though the probes between them are far smaller", async () => {
    const rig = await prepareRig({ at: START + MINUTE, env: { AOS_BACKFILL: '5h' } });
    rig.api.generate = (from, to, user, includes) => plantBody({ from, to, user, includes }, { newest: START });
    await rig.start();
    const { requests } = rig.api;
    const firstProbe = requests.findIndex(({ includes }) => includes.predictions && !includes.cdf);
    expect(firstProbe).toBeGreaterThan(0);
    const largest = Math.max(...requests.slice(firstProbe).map(({ bytes }) => bytes));
    expect(largest).toBeGreaterThan(1e6);
    expect(largest).toBeLessThan(3e6);
  });

  it('is asked for again after Retry-After, or with a back-off if there is none', async () => {
    const rig = await startRig();
    const before = rig.api.requests.length;
    rig.api.fail({ kind: 'status', status: 429, retryAfter: 200 });
    rig.api.fail({ kind: 'status', status: 503 }, { times: 2 });
    await rig.pass(5 * MINUTE + 10 * SECOND, 500);
    const [limited, ...retries] = rig.api.requests.slice(before);
    expect(retries[0].at - limited.at).toBeGreaterThanOrEqual(200 * SECOND);
    expect([retries[1].at - retries[0].at, retries[2].at - retries[1].at, retries[2].status]).toEqual([500, 1000, 200]);
  });
});
