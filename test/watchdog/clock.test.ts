import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { every } from '../support/passing-time.js';
import { headlines, quietReplies, raised, shown } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL, clean, firing } from '../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, prepareRig, START, textOf } from '../support/rig.js';
import { serve } from '../support/servers.js';

describe("the bot's own clock", () => {
  async function withWrongClock() {
    let pings = 0;
    const { url } = await serve((_request, response) => response.end(String(pings++)));
    const rig = await prepareRig({ env: { ...BY_OWN_INTERVAL, AOS_HEARTBEAT_URL: url } });
    const wrong = { by: 0 };
    rig.options.clock = { now: () => rig.now + wrong.by, after: rig.clock.after };
    await rig.start();
    await rig.repeat(3, clean());
    return { rig, wrong, pings: () => pings };
  }

  it.each([
    [-2 * DAY, '2 days behind'],
    [2 * DAY, '2 days ahead of'],
    [20 * MINUTE, '20 min ahead of'],
  ])(
    'that is out by %d ms gets one notice and stops the heartbeat, while alerts are still posted',
    async (by, words) => {
      const { rig, wrong, pings } = await withWrongClock();
      await rig.ask('shelve Pump B 1m');
      await rig.repeat(2, clean());
      const before = pings();
      wrong.by = by;
      await rig.restart();
      await rig.repeat(3, firing());
      expect(rig.cards().map(textOf)).toEqual([
        expect.stringContaining('Active since Jun 10, 9:06 AM CDT · 3 evaluations'),
      ]);
      expect(shown(rig, /^⚠️/).map(textOf)).toEqual([expect.stringContaining(`clock is ${words}`)]);
      expect(await told(rig, 'status')).toContain(`clock is ${words}`);
      expect(pings()).toBe(before);
      wrong.by = 0;
      await rig.repeat(4, clean());
      expect([headlines(rig), shown(rig, /^⚠️/), raised(rig)]).toEqual([['✅ Cleared alert'], [], []]);
      expect(quietReplies(rig, /The clock is right again/)).toHaveLength(1);
      expect(pings()).toBeGreaterThan(before);
    },
  );

  it('that is wrong at the very first start does not turn history into news', async () => {
    const rig = await prepareRig({ env: { AOS_BACKFILL: '7d' } });
    rig.options.clock = { now: () => rig.now - 2 * DAY, after: rig.clock.after };
    rig.api.add(every(HOUR, START - 3 * DAY, START, (at) => (at === START - DAY ? firing() : clean())));
    await rig.start();
    await rig.evaluate(clean());
    expect([rig.cards(), await rig.count('cdf_results')]).toEqual([[], 74]);
  });
});
