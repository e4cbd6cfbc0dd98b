import { describe, expect, it } from 'vitest';
import { every, run } from '../support/passing-time.js';
import { everSaid, headlines } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL, clean, firing, NO_REMINDERS, NODE, punctual } from '../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  HOUR,
  MINUTE,
  manifest,
  prepareRig,
  START,
  startRig,
  textOf,
} from '../support/rig.js';
import { EXAMPLE_NODE, IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('a late result', () => {
  it('is found by the sweep, is announced as past, and replaces no newer value', async () => {
    const rig = await prepareRig();
    rig.api.add(every(5 * MINUTE, START - 6 * HOUR, START, () => NORMAL));
    await rig.start();
    rig.api.add([
      manifest(START - 3 * HOUR - MINUTE, {
        calculations: [calculation(EXAMPLE_NODE, 999)],
        alerts: [alert(EXAMPLE_NODE)],
      }),
    ]);
    await rig.repeat(5, NORMAL);
    expect(rig.cards()).toEqual([]);
    await rig.repeat(26, NORMAL);
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('Past: it had already ended')]);
    expect(textOf(await rig.ask(`node ${EXAMPLE_NODE}`))).toMatch(/^50 PSI.*50 to 999/ms);
  });

  it("in a silent source's gap is fetched when the source returns, beyond the reach of the sweep", async () => {
    const rig = await startRig();
    const other = { ...NORMAL, asset: 'Other' };
    await rig.repeat(3, NORMAL, other);
    rig.api.add(every(HOUR, START + HOUR, START + 3 * DAY, () => other));
    await rig.pass(3 * DAY, 6 * HOUR);
    rig.api.add(
      every(10 * MINUTE, START + 10 * MINUTE, START + 3 * DAY, (at) => (at === START + HOUR ? IN_ALARM : NORMAL)),
    );
    await rig.evaluate(NORMAL, other);
    expect(await rig.count("cdf_results where external_asset_id = 'Pump B'")).toBe(3 + 432 + 1);
    expect(rig.episodeCards()).toHaveLength(1);
  });

  it('that is added to a stored evaluation is stored too', async () => {
    const rig = await startRig();
    const at = await rig.evaluate(NORMAL);
    rig.api.add([manifest(at, { calculations: [calculation('Second')], alerts: [alert(EXAMPLE_NODE)] })]);
    await rig.repeat(2, NORMAL);
    expect([
      await rig.count(`cdf_results where timestamp_evaluation_end = ${at}`),
      await rig.count('mofn_alerts'),
      rig.episodeCards().length,
    ]).toEqual([2, 1, 1]);
  });
});

it.each([3, 1])(
  'alerts added 3 minutes after their calculations make one active card, clearing after %d',
  async (clearAfter) => {
    const rig = await startRig({ env: { ...NO_REMINDERS, AOS_CLEAR_AFTER: String(clearAfter) } });
    await rig.repeat(5, clean());
    await run(rig, 20, MINUTE, (at) => [manifest(at, clean()), manifest(at - 3 * MINUTE, { alerts: [alert(NODE)] })]);
    // The last three still look clean when the source stops.
    await rig.pass(10 * MINUTE);
    expect(headlines(rig)).toEqual(['🔴 Alert']);
    expect(everSaid(rig)).not.toMatch(/cleared/i);
    await rig.repeat(8, clean());
    expect(headlines(rig)).toEqual(['✅ Cleared alert']);
  },
);

describe('a source that publishes late', () => {
  it('has the backlog of a three-day outage fetched, and its alert posted as past', async () => {
    const rig = await prepareRig({ env: { ...BY_OWN_INTERVAL, ...NO_REMINDERS } });
    const lag = 15 * MINUTE;
    rig.api.add(every(HOUR, START - 6 * HOUR - lag, START - lag, () => clean()));
    await rig.start();
    await run(rig, 72, HOUR, punctual);
    rig.api.add(
      every(HOUR, START + HOUR - lag, rig.now - lag, (at) =>
        Math.abs(at - START - 9 * HOUR) < 2.5 * HOUR ? firing() : clean(),
      ),
    );
    await run(rig, 6, 5 * MINUTE, punctual);
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringMatching(/Past: .*5 evaluations/s)]);
  });

  it('by two days is fetched as it publishes, and is not called silent', async () => {
    const rig = await prepareRig({ env: { ...BY_OWN_INTERVAL, ...NO_REMINDERS, AOS_BACKFILL: '30d' } });
    rig.api.add(every(DAY, START - 9 * DAY, START - 2 * DAY, () => clean()));
    await rig.start();
    await run(rig, 23, HOUR, punctual);
    await run(rig, 1, HOUR, (at) => [punctual(at), manifest(at - 2 * DAY, firing())]);
    await run(rig, 3, HOUR, punctual);
    expect([headlines(rig), rig.posts().length]).toEqual([['🔴 Alert'], 1]);
  });

  it('has a record that it adds a week afterwards found within a day', async () => {
    const rig = await prepareRig({ env: { AOS_BACKFILL: '30d' } });
    rig.api.add(every(HOUR, START - 9 * DAY, START, () => clean()));
    await rig.start();
    rig.api.add([manifest(START - 7 * DAY, { alerts: [alert(NODE)] })]);
    await run(rig, 24, HOUR, (at) => manifest(at, clean()));
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('Past: ')]);
  });
});

it("an evaluation that was listed empty and filled in later does not delay its source's all-clears", async () => {
  const rig = await startRig();
  await rig.repeat(3, clean());
  const at = await rig.evaluate({});
  await rig.evaluate(firing());
  rig.api.add([manifest(at, firing())]);
  await rig.evaluate(firing());
  expect(textOf(rig.cards()[0])).toContain('3 evaluations');
  await rig.repeat(3, clean());
  expect(textOf(rig.cards()[0])).toContain('Cleared alert');
});
