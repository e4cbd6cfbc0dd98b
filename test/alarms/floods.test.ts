import { describe, expect, it } from 'vitest';
import {
  ALERTS,
  calculation,
  downFor,
  expectRefused,
  firing,
  HOUR,
  MINUTE,
  manifest,
  many,
  SECOND,
  shown,
  skip,
  startPlant,
  startRig,
  textOf,
  told,
  unsorted,
} from './plant.js';

const floodCard = (rig) => shown(rig, /^🌊 Alarm flood/)[0];

/** Ten cards, and twenty more episodes of Pump B on a flood card. */
async function startFlood() {
  const rig = await startPlant();
  await rig.evaluate(unsorted('Pump B', 30));
  await rig.pass(8 * SECOND);
  return rig;
}

describe('a flood', () => {
  it('begins with the eleventh episode in ten minutes, and not with the eleventh ever', async () => {
    const rig = await startPlant();
    await rig.evaluate(unsorted('Pump B', 10));
    await rig.pass(6 * SECOND);
    await skip(rig, 10 * MINUTE);
    await rig.evaluate(unsorted('Pump C', 10));
    await rig.pass(6 * SECOND);
    expect(rig.posts()).toHaveLength(20);
    await rig.evaluate(firing('Pump D'));
    expect(rig.cards()).toHaveLength(20);
    expect(textOf(floodCard(rig))).toContain('1 episode on 1 asset');
  });

  it.each([
    [1, 1000],
    [50, 20],
    [1000, 1],
  ])(
    'of %i assets with %i alerts each is accounted for in 15 s and 12 posts, at one post a second',
    async (assets, each) => {
      const rig = await startRig({ env: { AOS_AUTO_CHART: 'true' } });
      rig.slack.postBurst = 1;
      await rig.evaluate(
        ...Array.from({ length: assets }, (_, index) => (assets > 1 ? many : unsorted)(`Unit ${index}`, each)),
      );
      await rig.pass(10 * SECOND);
      expect(rig.cards()).toHaveLength(10);
      expect(textOf(floodCard(rig))).toContain('990 active, 990 to acknowledge');
      await rig.pass(15 * SECOND);
      expect(rig.slack.allMessages().length).toBeLessThanOrEqual(12);
      expect(rig.calls('chat.postMessage').filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
    },
  );

  it('lets each episode be opened, read and acknowledged, singly or by the page', async () => {
    const rig = await startFlood();
    await rig.evaluate(many('Fan 1', 2, 50));
    const fan = await rig.click(floodCard(rig), 'Fan 1');
    expect(textOf(fan)).toMatch(/^Fan 1\n2 active.*What to do: Inspect Sensor 50\./s);
    expect(await told(rig, 'flood 1 fan 1')).toBe(textOf(fan));
    expect(textOf(floodCard(rig))).toContain('/aos flood 1');
    const opened = await rig.click(fan, 'Open');
    expect(textOf(await rig.click(opened, 'Acknowledge'))).toContain('Acknowledged by');
    expect(textOf(floodCard(rig))).toContain('22 active, 21 to acknowledge');
    await rig.click(await rig.click(floodCard(rig), 'Open the list'), 'Acknowledge these 8');
    expect(textOf(floodCard(rig))).toContain('22 active, 13 to acknowledge');
    await expectRefused(rig, () => rig.ask('flood 1 Boiler'), /Nothing on that card matches/);
    await expectRefused(rig, () => rig.ask('flood 7'), /no flood 7/);
  });

  it('takes "all" to mean only what the person was shown', async () => {
    const rig = await startFlood();
    const seen = { ...floodCard(rig) };
    await rig.evaluate(unsorted('Pump B', 3, 30));
    expect(textOf(await rig.click(seen, 'Acknowledge all 20'))).toMatch(/20 episodes.*3 others came later/s);
    expect(textOf(floodCard(rig))).toContain('23 active, 3 to acknowledge');
    expect(textOf(rig.cards()[0])).toContain('Needs acknowledging');
    await expectRefused(rig, () => rig.click(seen, 'Acknowledge all 20'), /out of date, so nothing was acknowledged/);
  });

  it('posts about a new asset while it grows, across a restart, and keeps quiet about more of the same', async () => {
    const rig = await startFlood();
    await rig.evaluate(unsorted('Pump B', 5, 30));
    expect(shown(rig, /New in the flood/)).toEqual([]);
    await rig.restart();
    await rig.evaluate(unsorted('Pump B', 5, 35), firing('Boiler', 'Drum Level'));
    expect(shown(rig, /New in the flood/).map(textOf)).toEqual([expect.stringContaining('Drum Level on Boiler')]);
    expect(textOf(floodCard(rig))).toMatch(/31 episodes on 2 assets.*Boiler: 1 active.*Pump B: 30 active/s);
  });

  it('posts about more trouble on an asset that people had acknowledged in full', async () => {
    const rig = await startFlood();
    await rig.click(floodCard(rig), /Acknowledge all/);
    await rig.evaluate(unsorted('Pump B', 1, 30));
    expect(shown(rig, /New in the flood: Pump B/)).toHaveLength(1);
  });

  it('says once that it has ended, and then episodes get cards again', async () => {
    const rig = await startFlood();
    await rig.restart();
    await skip(rig, 9 * MINUTE);
    expect(shown(rig, /has ended/)).toEqual([]);
    await skip(rig, 2 * MINUTE);
    await rig.evaluate(firing());
    expect(shown(rig, /flood has ended.*20 active, 20 to acknowledge/)).toHaveLength(1);
    expect(textOf(floodCard(rig))).toContain('now ended');
    expect(rig.cards()).toHaveLength(11);
  });
});

describe('gathering', () => {
  it('makes one reminder of many, which escalates and can acknowledge them all', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe * escalate <@U0BOSS>');
    await rig.evaluate(unsorted('Pump B', 30));
    await rig.pass(8 * SECOND);
    await skip(rig, 31 * MINUTE);
    const reminders = shown(rig, /Reminder|Escalated/);
    expect(reminders.map(({ text }) => text)).toEqual([expect.stringMatching(/30 episodes.*<@U0BOSS>/)]);
    await rig.click(reminders[0], 'Acknowledge all 30');
    await skip(rig, 3 * HOUR);
    expect(shown(rig, /Reminder|Escalated/)).toHaveLength(1);
    expect(textOf(await rig.home())).toContain('Needs acknowledging (0)');
  });

  it('makes one flood of what came and went during downtime', async () => {
    const rig = await startPlant();
    await downFor(rig, 6 * HOUR, (from) => {
      for (let index = 0; index < 40; index++) {
        const [at, calculations] = [from + index * 5 * MINUTE, [calculation(`Sensor ${index}`)]];
        rig.api.add([manifest(at, { ...unsorted('Pump B', 1, index), calculations })]);
        rig.api.add(
          [1, 2, 3].map((later) => manifest(at + later * MINUTE, { ...unsorted('Pump B', 0), calculations })),
        );
      }
    });
    expect(rig.slack.store.timeline(ALERTS).length).toBeLessThanOrEqual(12);
    expect(rig.cards().map(textOf)).toEqual(Array(10).fill(expect.stringContaining('Cleared alert')));
    expect(textOf(floodCard(rig))).toContain('30 ended, 30 to acknowledge');
  });
});
