import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readManifests } from '../../src/analyticsos/manifests.js';
import { openDatabase } from '../../src/store/open.js';
import { Ingester } from '../../src/sync/ingest.js';
import { statesOf, told } from '../support/answers.js';
import { migratedSqlitePath } from '../support/databases.js';
import { runsOf } from '../support/long-runs.js';
import { every, run } from '../support/passing-time.js';
import { headlines, laterPosts } from '../support/posted-messages.js';
import { clean, firing, from, startAcknowledgedNoReminders } from '../support/pump-and-fan.js';
import { alert, calculation, DAY, HOUR, MINUTE, manifest, SECOND, START, startRig, textOf } from '../support/rig.js';
import { IN_ALARM, NORMAL } from '../support/worked-example.js';

const STEP = 2 * 3_600_000;
const FIRST_AT = Date.UTC(2026, 0, 1);
const clock = { now: () => FIRST_AT + 1000 * STEP };

/** A: the alert. c: clean. m: the node's data is missing. */
const histories = fc.array(fc.constantFrom('A', 'A', 'c', 'c', 'c', 'm'), { minLength: 1, maxLength: 40 });

/** The rule as the docs word it, one evaluation at a time. */
function expectedEpisodes(history, clearAfter) {
  const episodes = [];
  let cleanInARow = 0;
  for (const [index, mark] of history.entries()) {
    const open = episodes.find(({ cleared }) => cleared === null);
    if (mark === 'A') {
      cleanInARow = 0;
      if (open) Object.assign(open, { last: index, sightings: open.sightings + 1 });
      else episodes.push({ first: index, last: index, sightings: 1, cleared: null });
    } else if (mark === 'c' && open && ++cleanInARow === clearAfter) {
      open.cleared = index;
    }
  }
  return episodes;
}

async function store(history, batches, clearAfter, origin) {
  const db = await openDatabase(await migratedSqlitePath());
  const ingester = new Ingester(db, clock, { clearAfter, zone: 'UTC' });
  const manifestAt = (index) =>
    manifest(FIRST_AT + index * STEP, {
      calculations: history[index] === 'm' ? [] : [calculation('N')],
      alerts: history[index] === 'A' ? [alert('N')] : [],
    });
  for (const batch of batches) {
    await ingester.ingest(readManifests(batch.map(manifestAt), ''), { origin, syncUser: '' }, 'oldest first');
  }
  const rows = await db.selectFrom('episodes').selectAll().orderBy('first_at').execute();
  await db.destroy();
  const indexOf = (at) => (at === null ? null : (at - FIRST_AT) / STEP);
  const episodes = rows.map((row) => ({
    first: indexOf(row.first_at),
    last: indexOf(row.last_at),
    sightings: row.sightings,
    cleared: indexOf(row.cleared_at),
  }));
  return { episodes, announced: rows.map(({ visibility }) => visibility === 'due') };
}

function inBatches(length, size, overlap = 0) {
  const indices = Array.from({ length }, (_, index) => index);
  return indices
    .filter((index) => index % size === 0)
    .map((start) => indices.slice(Math.max(0, start - overlap), start + size));
}

const cases = [histories, fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 9 })];
const seeded = { seed: 20_261, numRuns: runsOf(120) };

const NEW_ALERT = /^🔴 Alert.*episode 2\nWhat to do: Stop the pump.*Needs acknowledging.*\[Acknowledge\]/s;

it('gives the episodes of the documented rule, however results are batched or repeated, and announces them all', () =>
  fc.assert(
    fc.asyncProperty(...cases, async (history, clearAfter, size) => {
      const { episodes, announced } = await store(history, inBatches(history.length, size, 2), clearAfter, 'live');
      expect(episodes).toEqual(expectedEpisodes(history, clearAfter));
      expect(announced).not.toContain(false);
    }),
    seeded,
  ));

it('gives the same episodes for a backfill that runs newest first, and announces only the active one', () =>
  fc.assert(
    fc.asyncProperty(...cases, async (history, clearAfter, size) => {
      const { episodes, announced } = await store(
        history,
        inBatches(history.length, size, 1).reverse(),
        clearAfter,
        'history',
      );
      expect(episodes).toEqual(expectedEpisodes(history, clearAfter));
      expect(announced).toEqual(episodes.map(({ cleared }) => cleared === null));
    }),
    seeded,
  ));

it('in any order at all, counts each alert once, in an episode that spans it, with at most one active', () =>
  fc.assert(
    fc.asyncProperty(
      histories.chain((history) =>
        fc.tuple(fc.constant(history), fc.shuffledSubarray([...history.keys()], { minLength: history.length })),
      ),
      async ([history, order]) => {
        const { episodes } = await store(
          history,
          order.map((index) => [index]),
          3,
          'live',
        );
        const alerts = [...history.keys()].filter((index) => history[index] === 'A');
        expect(
          episodes.map(({ first, last }) => alerts.filter((index) => index >= first && index <= last).length),
        ).toEqual(episodes.map(({ sightings }) => sightings));
        expect(episodes.reduce((sum, { sightings }) => sum + sightings, 0)).toBe(alerts.length);
        expect(episodes.slice(0, -1).map(({ cleared }) => cleared)).not.toContain(null);
        // If the newest evaluation with data has the alert, the last episode is active whatever the order.
        if (history.findLast((mark) => mark !== 'm') === 'A') expect(episodes.at(-1).cleared).toBe(null);
      },
    ),
    seeded,
  ));

describe('a new spell is a new episode, with a post of its own', () => {
  it('when the model that follows a retired one alerts two weeks later', async () => {
    const rig = await startAcknowledgedNoReminders(firing(), { AOS_FOLLOW_UP_AFTER: 'off' });
    await run(rig, 14, DAY, (at) => manifest(at, from('v2', clean())));
    await rig.evaluate(from('v2', firing()));
    expect(laterPosts(rig).map(textOf)).toEqual([expect.stringMatching(NEW_ALERT)]);
    expect(await told(rig, 'episode 1')).toMatch(/🔴 Alert.*Acknowledged by/s);
    await rig.repeat(3, from('v2', clean()));
    expect(await statesOf(rig, 1, 2)).toEqual(['🔴 Alert', '✅ Cleared alert']);
  });

  it.each([
    ['with its return', 0],
    ['ten minutes later', 10],
    ['three hours later', 180],
  ])('when a gateway returns in alarm, and uploads three clean days %s', async (_name, minutes) => {
    const rig = await startAcknowledgedNoReminders(firing(), { AOS_FOLLOW_UP_AFTER: 'off' });
    const other = (at) => manifest(at, { ...clean(), asset: 'Other' });
    await run(rig, 6, 12 * HOUR, other);
    const backlog = every(10 * MINUTE, START + 10 * MINUTE, rig.now, () => clean());
    await run(rig, minutes / 5, 5 * MINUTE, (at) => manifest(at, firing()));
    rig.api.add(backlog);
    await run(rig, minutes > 20 ? 13 : 3, 5 * MINUTE, (at) => manifest(at, firing()));
    expect(textOf(laterPosts(rig).at(-1))).toMatch(NEW_ALERT);
    expect([await told(rig, 'episode 1'), await told(rig, 'episode 2')]).toEqual([
      expect.stringMatching(/Cleared alert.*Acknowledged by <@U0ANA>.*3 evaluations · cleared Jun 10, 9:30 AM/s),
      expect.stringMatching(/🔴 Alert.*Needs acknowledging.*Active since Jun 13/s),
    ]);
  });

  it("when a daily model alerts at a time inside a fast model's cleared episode", async () => {
    const rig = await startAcknowledgedNoReminders();
    await rig.repeat(3, clean());
    rig.api.add([manifest(START + 2 * MINUTE + SECOND, from('daily', firing()))]);
    await rig.repeat(5, clean());
    expect(await statesOf(rig, 1, 2)).toEqual(['✅ Cleared alert', '🔴 Alert']);
    expect(laterPosts(rig).map(textOf)).toEqual([expect.stringMatching(NEW_ALERT)]);
    await run(rig, 3, DAY, (at) => manifest(at, from('daily', clean())));
    expect(await statesOf(rig, 1, 2)).toEqual(['✅ Cleared alert', '✅ Cleared alert']);
  });
});

it('an alert that is acknowledged, clears and is back the next day gets a new card that is not acknowledged', async () => {
  const rig = await startRig();
  await rig.evaluate(IN_ALARM);
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.repeat(3, NORMAL);
  await rig.pass(DAY, 6 * HOUR);
  await rig.evaluate(IN_ALARM);
  expect(rig.cards().map((card) => textOf(card).includes('Acknowledged by'))).toEqual([true, false]);
});

it('a late alert that undoes a clearing reopens the same card', async () => {
  const rig = await startAcknowledgedNoReminders();
  const at = await rig.evaluate(clean());
  await rig.repeat(2, clean());
  expect(headlines(rig)).toEqual(['✅ Cleared alert']);
  rig.api.add([manifest(at + 90 * SECOND, firing())]);
  await rig.evaluate(clean());
  expect(headlines(rig)).toEqual(['🔴 Alert']);
  expect(textOf(rig.thread(rig.cards()[0]).at(-1))).toContain('Not over after all');
});
