import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../bench/support/release.js';
import { told } from '../support/answers.js';
import { ANA, BEN, forecast, HAND_OFF_RELEASE, machine, startRelease, units } from '../support/released-bot.js';
import { DAY, HOUR, MINUTE, START, textOf } from '../support/rig.js';

const FIVE_NODES = ['Flow', 'Heat', 'Noise', 'Speed', 'Torque'];

describe.each(RELEASES)('after an upgrade from %s', (release) => {
  it('old cards go on being edited, keep their acknowledgements, and turn green', async () => {
    const plant = await startRelease(release);
    await plant.report(machine('Pump', 'Flow', 'Heat'), machine('Fan', 'Flow'));
    const cards = [plant.card('Pump'), plant.card('Pump', 'Heat'), plant.card('Fan')];
    await plant.acknowledge(cards[0]);
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    expect(cards.map(textOf)).toEqual([
      expect.stringMatching(/^🔴 Alert · Flow on Pump.*Acknowledged by <@U0ANA>.*3 evaluations/s),
      expect.stringMatching(/^🔴 Alert · Heat on Pump.*Needs acknowledging.*3 evaluations/s),
      expect.stringMatching(/^🔴 Alert · Flow on Fan.*Needs acknowledging.*3 evaluations/s),
    ]);
    await plant.report(machine('Pump'), machine('Fan'));
    expect(cards.map(textOf)).toEqual(Array(3).fill(expect.stringMatching(/^✅ Cleared alert/)));
    expect(plant.rig.posts()).toHaveLength(3);
  });

  it("a new alert on an old machine is told once, and joins its case and the case's owner", async () => {
    const plant = await startRelease(release);
    await plant.report(machine('Pump', 'Flow'));
    const card = plant.card('Pump');
    await plant.acknowledge(card);
    await plant.upgrade();
    await plant.report(machine('Pump', 'Flow', 'Heat'));
    expect(plant.postedSince()).toEqual([expect.stringMatching(/Heat on Pump.*Inspect Heat.*\[Acknowledge/s)]);
    expect(textOf(card)).toMatch(/Heat.*2 episodes/s);
    expect(await plant.rig.query('select case_id, episodes, owner from case_findings')).toEqual([
      { case_id: 1, episodes: 2, owner: ANA.user },
    ]);
  });

  it('an alert that ended long before gets a new case and card when it is back', async () => {
    const plant = await startRelease(release);
    await plant.report(machine('Pump', 'Flow'));
    await plant.report(machine('Pump'));
    await plant.wait(2 * DAY);
    await plant.report();
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    await plant.report(machine('Pump', 'Flow'));
    expect(plant.postedSince()).toEqual([expect.stringMatching(/^🔴 Alert · Flow on Pump.*Episode 2/s)]);
    expect(await plant.rig.query('select previous_case_id from case_findings where ended_at is null')).toEqual([
      { previous_case_id: 1 },
    ]);
  });

  it('a flood is not told again, can be listed, and counts its episodes as they end', async () => {
    const plant = await startRelease(release);
    await plant.report(...units(14, 'Flow'));
    const flood = plant.post(/Alarm flood/);
    await plant.upgrade();
    await plant.wait(15 * MINUTE);
    expect(plant.postedSince()).toEqual([]);
    expect(await told(plant.rig, 'flood 1')).toMatch(/4 episodes on 4 assets.*4 active.*Inspect Flow/s);
    await plant.report(...units(14));
    await plant.goOn(1);
    expect(textOf(flood)).toContain('4 ended');
  });

  it('forecasts are told only of the steps that they had not reached', async () => {
    const plant = await startRelease(release);
    const left = { Far: 20 * DAY, Week: 3 * DAY, Day: 10 * HOUR, Hours: HOUR, Nearly: DAY + HOUR / 2 };
    await plant.report(...Object.entries(left).map(([asset, ms]) => forecast(asset, START + ms)));
    await plant.acknowledge(plant.card('Week', 'Heat'));
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    await plant.wait(30 * MINUTE);
    expect(plant.postedSince()).toEqual([expect.stringMatching(/within a day.*Heat on Nearly/s)]);
    expect(textOf(plant.card('Week', 'Heat'))).toContain('Acknowledged by');
  });

  it('a forecast that had come true is not told again, and one that comes true later is', async () => {
    const plant = await startRelease(release);
    await plant.report(forecast('Early', START + HOUR), forecast('Late', START + HOUR));
    await plant.report(forecast('Early', START + HOUR, 560));
    expect(plant.postedSince([]).join()).toContain('came true');
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    await plant.report(forecast('Late', START + HOUR, 560));
    expect(plant.postedSince()).toEqual([expect.stringMatching(/came true.*Heat on Late/s)]);
  });

  it('chatter stays on its card, and stays acknowledged', async () => {
    const plant = await startRelease(release);
    const chatter = async (times) => {
      for (let count = 0; count < times; count++) {
        await plant.report(machine('Pump', 'Flow'));
        await plant.report(machine('Pump'));
      }
    };
    await chatter(4);
    const card = plant.post(/chatter/i);
    await plant.acknowledge(card);
    await plant.upgrade();
    await chatter(2);
    await plant.report(machine('Pump', 'Flow'));
    expect(plant.postedSince()).toEqual([]);
    expect(textOf(card)).toMatch(/^🔴 Alert.*Acknowledged by <@U0ANA>/s);
  });

  it('shelves hold until their end, and then what is active is told once', async () => {
    const plant = await startRelease(release);
    await plant.report(machine('Pump', 'Flow'));
    await plant.rig.ask('shelve Pump 1h overhaul');
    await plant.rig.ask('shelve Fan 1h overhaul');
    await plant.report(machine('Fan', 'Flow'));
    await plant.upgrade();
    await plant.wait(50 * MINUTE);
    expect(plant.postedSince()).toEqual([]);
    await plant.wait(10 * MINUTE);
    await plant.goOn(1);
    const calling = plant.postedSince().filter((text) => text.includes('[Acknowledge'));
    expect(calling.sort()).toEqual([
      expect.stringMatching(/Back from the shelf.*Flow on Pump/s),
      expect.stringMatching(/^🔴 Alert · Flow on Fan/),
    ]);
  });
});

describe("after an upgrade, an asset's shared card", () => {
  async function startShared() {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', ...FIVE_NODES));
    return { plant, shared: plant.post(/More on Pump/) };
  }

  it("takes its case's new alerts, can be listed, and turns green", async () => {
    const { plant, shared } = await startShared();
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    expect(await told(plant.rig, 'flood 1')).toMatch(/2 episodes.*Speed.*Torque/s);
    await plant.report(machine('Pump', ...FIVE_NODES, 'Wear'));
    expect(plant.postedSince()).toEqual([expect.stringMatching(/^🔴 Alert · Wear on Pump/)]);
    for (const node of ['Speed', 'Torque', 'Wear']) expect(textOf(shared)).toContain(`Inspect ${node}`);
    await plant.report(machine('Pump'));
    expect(textOf(shared)).toMatch(/^✅/);
  });

  it('gives no episode to the wrong owner when its episodes have two', async () => {
    const { plant, shared } = await startShared();
    await plant.rig.ask(`ack ${await plant.episode('Pump', 'Speed')}`, ANA);
    await plant.rig.ask(`ack ${await plant.episode('Pump', 'Torque')}`, BEN);
    await plant.upgrade();
    expect(plant.postedSince()).toEqual([]);
    expect(textOf(shared)).toMatch(/Speed.*Torque/s);
    expect(textOf(shared)).not.toContain('Owner');
    expect(await told(plant.rig, 'mine', BEN)).toMatch(/Torque/);
    expect(await told(plant.rig, 'mine', ANA)).not.toMatch(/Torque/);
  });
});
