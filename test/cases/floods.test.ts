import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { cutOffSlack } from '../support/faults.js';
import { downFor, skip } from '../support/passing-time.js';
import { entriesOn, interruptions, labels, shown } from '../support/posted-messages.js';
import {
  clean,
  firing,
  many,
  startPlant,
  startPlantAfter,
  tripping,
  units,
  unsorted,
} from '../support/pump-and-fan.js';
import { ALERTS, calculation, HOUR, MINUTE, manifest, SECOND, startRig, textOf } from '../support/rig.js';

const floodCards = (rig) => shown(rig, /^🌊 Alarm flood/);
const floodCard = (rig) => floodCards(rig)[0];

/** Ten cards, and twenty more episodes of Pump B on a flood card. */
async function startFlood() {
  const rig = await startPlant();
  await rig.evaluate(unsorted('Pump B', 30));
  await rig.pass(8 * SECOND);
  return rig;
}

describe('a flood', () => {
  it('begins with the eleventh post in ten minutes, and not with the eleventh ever', async () => {
    const rig = await startPlant();
    await rig.evaluate(unsorted('Pump B', 10));
    await rig.pass(6 * SECOND);
    await skip(rig, 10 * MINUTE);
    await rig.evaluate(unsorted('Pump C', 10));
    await rig.pass(6 * SECOND);
    expect(rig.posts()).toHaveLength(20);
    await rig.evaluate(firing('Pump D'), firing('Pump E'));
    expect(rig.cards()).toHaveLength(20);
    expect(textOf(floodCard(rig))).toContain('2 episodes on 2 assets');
  });

  it.each([
    [1, 1000, 990],
    [50, 20, 800],
    [1000, 1, 990],
  ])(
    'of %i assets with %i alerts each is accounted for in 15 s and 12 posts, at one post a second',
    async (assets, each, flooded) => {
      const rig = await startRig({ env: { AOS_AUTO_CHART: 'true' } });
      rig.slack.postBurst = 1;
      await rig.evaluate(
        ...Array.from({ length: assets }, (_, index) => (assets > 1 ? many : unsorted)(`Unit ${index}`, each)),
      );
      await rig.pass(10 * SECOND);
      expect(rig.cards()).toHaveLength(10);
      expect(textOf(floodCard(rig))).toContain(`${flooded} active, ${flooded} to acknowledge`);
      expect(rig.cards().flatMap(entriesOn)).toHaveLength(1000 - flooded);
      await rig.pass(15 * SECOND);
      expect(rig.slack.allMessages().length).toBeLessThanOrEqual(12);
      expect(rig.calls('chat.postMessage').filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
    },
  );

  it('lets each episode be opened, read and acknowledged, singly or by the page', async () => {
    const rig = await startPlant();
    await rig.evaluate(unsorted('Pump B', 30), many('Fan 1', 2, 50));
    await rig.pass(8 * SECOND);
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
    expect(textOf(await rig.click(seen, 'Acknowledge all 20'))).toContain('You acknowledged 20 episodes');
    expect(floodCards(rig).map((card) => textOf(card).split('\n')[1])).toEqual([
      '20 active',
      '3 active, 3 to acknowledge',
    ]);
    expect(textOf(rig.cards()[0])).toContain('Needs acknowledging');
    await expectRefused(rig, () => rig.click(seen, 'Acknowledge all 20'), /out of date, so nothing was acknowledged/);
  });

  it('makes one more post of each later sync with news, across a restart, and none of a sync without', async () => {
    const rig = await startFlood();
    await rig.evaluate(unsorted('Pump B', 35));
    await rig.evaluate(unsorted('Pump B', 35));
    await rig.restart();
    await rig.evaluate(unsorted('Pump B', 40), firing('Boiler', 'Drum Level'));
    expect(rig.posts().slice(10).map(textOf)).toEqual([
      expect.stringContaining('20 episodes on 1 asset'),
      expect.stringMatching(/5 episodes on 1 asset.*Inspect Sensor 30\..*\[Acknowledge all 5\]/s),
      expect.stringMatching(/6 episodes on 2 assets.*Drum Level on Boiler.*Stop the pump.*\[Acknowledge all 6\]/s),
    ]);
  });

  it('posts about more trouble on an asset that people had acknowledged in full', async () => {
    const rig = await startFlood();
    await rig.click(floodCard(rig), /Acknowledge all/);
    await rig.evaluate(unsorted('Pump B', 1, 30));
    expect(rig.posts().slice(11).map(textOf)).toEqual([
      expect.stringMatching(/Sensor 30 on Pump B.*What to do: Inspect Sensor 30\..*\[Acknowledge\]/s),
    ]);
  });

  it('lasts across a restart, ends without a word after ten minutes, and then cases get cards again', async () => {
    const rig = await startFlood();
    await rig.restart();
    await skip(rig, 7 * MINUTE);
    await rig.evaluate(firing('Pump C'), firing('Pump D'));
    expect([rig.cards().length, floodCards(rig).length]).toEqual([10, 2]);
    await skip(rig, 3 * MINUTE);
    await rig.evaluate(firing('Pump E'), firing('Pump F'));
    expect([rig.cards().length, rig.slack.allMessages().length]).toEqual([12, 14]);
  });

  it("is made of thirty machines' short alerts that waited out two hours without Slack", async () => {
    const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
    const mend = cutOffSlack(rig);
    for (let unit = 0; unit < 30; unit++) {
      await rig.evaluate(firing(`Unit ${unit}`), clean(`Unit ${unit - 1}`));
      await skip(rig, 3 * MINUTE);
    }
    mend();
    await rig.pass(2 * MINUTE);
    expect([rig.cards().length, interruptions(rig).length]).toEqual([10, 11]);
    expect(textOf(rig.posts().at(-1))).toContain('Alarm flood · 20 episodes on 20 assets');
  });

  it('gives a high priority a card of its own, and a thousand of them notify without a thousand posts', async () => {
    const rig = await startPlantAfter('priority trip high');
    await rig.evaluate(...units(40, 1));
    await rig.pass(10 * SECOND);
    await rig.evaluate(tripping('Turbine'));
    expect(labels(rig).at(-1)).toBe('🔴 High priority alert · Speed on Turbine');
    await rig.evaluate(...Array.from({ length: 1000 }, (_, index) => tripping(`Mill ${index}`)));
    await rig.pass(20 * SECOND);
    await rig.evaluate(tripping('Crusher'));
    expect(rig.slack.store.timeline(ALERTS).at(-1).text).toContain('High priority alert · Speed on Crusher');
    expect(rig.slack.allMessages().length).toBeLessThan(25);
  });

  it.each([
    [1, 1000],
    [2, 500],
    [4, 250],
    [7, 143],
  ])('of %i machines with %i alerts each keeps within 12 posts', async (count, each) => {
    const rig = await startPlant({ AOS_AUTO_CHART: 'true' });
    await rig.evaluate(clean(), ...units(count, each));
    await rig.pass(20 * SECOND);
    await skip(rig, 12 * MINUTE);
    expect(rig.slack.allMessages().length).toBeLessThanOrEqual(12);
    expect(labels(rig).map((label) => label.split(' on ')[1])).toEqual(units(count, 0).map(({ asset }) => asset));
  });
});

describe('calls that share a post', () => {
  it('make one reminder of many, which escalates and can acknowledge them all', async () => {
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

  it('make one flood card of what came and went during downtime', async () => {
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
