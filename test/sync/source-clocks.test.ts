import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { run } from '../support/passing-time.js';
import { everSaid, headlines, raised } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL, clean, firing, NODE } from '../support/pump-and-fan.js';
import {
  alert,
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
import { syncCursor } from '../support/stored-history.js';
import { EXAMPLE_NODE, NORMAL } from '../support/worked-example.js';

describe("a source's clock", () => {
  it.each([10 * MINUTE, HOUR, 9 * HOUR, -5 * HOUR])(
    'that is steadily out by %d ms gives one red card with reminders, and no notice',
    async (by) => {
      const rig = await prepareRig({ env: BY_OWN_INTERVAL });
      const both = (content) => (at) => [manifest(at + by, content), manifest(at, { ...clean(), asset: 'Punctual' })];
      rig.api.add(Array.from({ length: 20 }, (_, back) => both(clean())(START - back * MINUTE)).flat());
      await rig.start();
      await run(rig, 1, MINUTE, both(firing()));
      expect(headlines(rig)).toEqual(['🔴 Alert']);
      await run(rig, 34, MINUTE, both(firing()));
      expect([rig.posts().length, raised(rig)]).toEqual([2, [expect.stringContaining('Reminder')]]);
      expect(everSaid(rig)).not.toMatch(/cleared|Past/i);
      await run(rig, 3, MINUTE, both(clean()));
      expect(headlines(rig)).toEqual(['✅ Cleared alert']);
    },
  );

  it('that jumps ahead in the middle of an alarm leaves it on its card', async () => {
    const rig = await startRig();
    await rig.repeat(5, firing());
    await run(rig, 5, MINUTE, (at) => manifest(at + 50 * MINUTE, firing()));
    expect(headlines(rig)).toEqual(['🔴 Alert']);
    await run(rig, 3, MINUTE, (at) => manifest(at + 50 * MINUTE, clean()));
    expect(headlines(rig)).toEqual(['✅ Cleared alert']);
  });

  it.each([
    ['begins', clean(), firing(), ['🔴 Alert']],
    ['ends', firing(), clean(), ['✅ Cleared alert']],
  ])('that is put right is followed at once, as an alarm %s', async (_name, before, after, cards) => {
    const rig = await startRig({ env: BY_OWN_INTERVAL });
    await run(rig, 15, MINUTE, (at) => manifest(at + 10 * MINUTE + 7 * SECOND, before));
    await rig.repeat(3, { ...after, calculations: [calculation(NODE, 7)] });
    expect(headlines(rig)).toEqual(cards);
    expect(await told(rig, `node ${NODE}`)).toMatch(/^7 PSI/m);
    expect(rig.posts()).toHaveLength(1);
  });

  it('that gives a time in the future moves no cursor and freezes no value, and its alert is still posted once', async () => {
    const rig = await startRig();
    const future = manifest(START + 400 * DAY, {
      calculations: [calculation(EXAMPLE_NODE, 999)],
      alerts: [alert(EXAMPLE_NODE)],
    });
    rig.api.rewrite = (manifests) => [future, ...manifests];
    await rig.repeat(5, NORMAL);
    const at = await rig.evaluate({ calculations: [calculation(EXAMPLE_NODE, 7)] });
    expect(await syncCursor(rig)).toBe(at);
    expect(textOf(await rig.ask(`node ${EXAMPLE_NODE}`))).toMatch(/^7 PSI/m);
    expect(rig.episodeCards()).toHaveLength(1);
    expect(textOf(await rig.ask('status'))).toContain('is in the future');
  });
});
