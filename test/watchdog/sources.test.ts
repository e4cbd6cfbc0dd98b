import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { startPaging } from '../support/destinations.js';
import { downFor } from '../support/passing-time.js';
import { interruptions, laterInterruptions, quietReplies, shown } from '../support/posted-messages.js';
import { BY_OWN_INTERVAL, clean, firing, startPlant } from '../support/pump-and-fan.js';
import { calculation, HOUR, MINUTE, manifest, SECOND, startRig, textOf } from '../support/rig.js';

const fan = clean('Fan 1', 'Vibration');

describe('a silent source', () => {
  it('is noticed after several of its own intervals, marks only its cards, and is said to recover', async () => {
    const rig = await startPlant(BY_OWN_INTERVAL);
    const loudFan = firing('Fan 1', 'Vibration');
    await rig.repeat(2, firing(), loudFan);
    await rig.repeat(4, loudFan);
    expect(shown(rig, /gone silent/)).toEqual([]);
    await rig.repeat(2, loudFan);
    await rig.restart();
    await rig.evaluate(loudFan);
    expect(shown(rig, /1 source has gone silent\nPump B.*every 1 min/)).toHaveLength(1);
    expect(shown(rig, /No fresh data/).map(textOf)).toEqual([expect.stringContaining('on Pump B')]);
    await rig.evaluate(firing(), loudFan);
    expect(quietReplies(rig, /Recovered and reporting again: Pump B/)).toHaveLength(1);
    expect(shown(rig, /gone silent|No fresh data/)).toEqual([]);
  });

  it('shares one notice with many, and "Dismiss all" covers only those shown', async () => {
    const rig = await startRig({ env: { AOS_STALE_AFTER: '2m' } });
    await rig.evaluate(...Array.from({ length: 30 }, (_, index) => clean(`Unit ${index}`)), fan);
    await rig.repeat(3, fan);
    const seen = { ...rig.posts()[0] };
    await rig.pass(3 * MINUTE);
    await rig.pass(3 * SECOND);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('31 sources have gone silent')]);
    await expectRefused(rig, () => rig.click(seen, 'Dismiss all 30'), /out of date/);
    await rig.click(rig.posts()[0], 'Dismiss all 31');
    expect(shown(rig, /gone silent/)).toEqual([]);
  });

  it('can be dismissed for good, and is watched again if it reports again', async () => {
    const rig = await startPlant({ AOS_STALE_AFTER: '2m' });
    await rig.repeat(3, fan);
    await expectRefused(rig, () => rig.ask('dismiss Fan 1'), /not a silent source.*Pump B/);
    expect(await told(rig, 'dismiss Pump B')).toContain('Dismissed Pump B');
    await rig.restart();
    await rig.repeat(3, fan);
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('dismissed as retired')]);
    expect(textOf(await rig.home())).not.toContain('silent');
    await rig.evaluate(clean(), fan);
    await rig.repeat(3, fan);
    expect(shown(rig, /gone silent/)).toHaveLength(1);
  });

  it("is not blamed for the bot's own downtime", async () => {
    const rig = await startRig({ env: BY_OWN_INTERVAL });
    await rig.repeat(3, clean());
    await downFor(rig, 3 * HOUR, (from) =>
      rig.api.add(Array.from({ length: 180 }, (_, index) => manifest(from + index * MINUTE, clean()))),
    );
    expect(rig.posts()).toEqual([]);
  });
});

describe('a machine that is shelved and switched off', () => {
  const fan = clean('Fan 1', 'Vibration');

  it.each([
    ['sends nothing', []],
    ['sends nulls', [{ calculations: [calculation('Discharge Pressure', null)] }]],
  ])('and %s gets its notice only when the shelf ends', async (_name, off) => {
    const rig = await startPlant(BY_OWN_INTERVAL);
    await rig.repeat(2, clean(), fan);
    await rig.ask('shelve Pump B 15m overhaul');
    await rig.repeat(14, fan, ...off);
    expect(shown(rig, /^⚠️/)).toEqual([]);
    await rig.repeat(2, fan, ...off);
    expect(shown(rig, /^⚠️.*Pump B/s)).toHaveLength(1);
  });

  it('gets no notice if it reports again before the shelf ends', async () => {
    const rig = await startPlant(BY_OWN_INTERVAL);
    await rig.repeat(2, clean(), fan);
    await rig.ask('shelve Pump B 12m overhaul');
    await rig.repeat(9, fan);
    await rig.repeat(5, clean(), fan);
    expect(shown(rig, /^(⚠️|✅)/)).toEqual([]);
  });
});

describe('data that comes and goes', () => {
  const both = { calculations: [calculation('Flow'), calculation('Level')] };

  it.each([
    ['a sensor', { calculations: [calculation('Flow')] }],
    ['a source', clean('Fan 1', 'Vibration')],
  ])('from %s is one notice, until it stays away for an hour', async (_what, without) => {
    const rig = await startPlant({ AOS_STALE_AFTER: '5m' });
    const fan = clean('Fan 1', 'Vibration');
    const withNode = (content) =>
      content.asset ? [fan] : [fan, { calculations: [...content.calculations, ...clean().calculations] }];
    for (let turn = 0; turn < 4; turn++) {
      await rig.repeat(4, ...withNode(both));
      await rig.repeat(8, ...withNode(without));
    }
    expect(interruptions(rig).map(textOf)).toEqual([expect.stringMatching(/^⚠️.*coming and going/s)]);
    await rig.repeat(62, ...withNode(without));
    expect(laterInterruptions(rig)).toEqual([expect.stringContaining('has now lasted an hour')]);
  });
});

describe('a machine of high priority that sends nothing', () => {
  async function silent() {
    const plant = await startPaging({ AOS_STALE_AFTER: '5m' });
    const goOn = (minutes) => plant.rig.repeat(minutes, clean('Fan 1', 'Vibration'));
    await goOn(7);
    return { ...plant, goOn, notice: shown(plant.rig, /gone silent/)[0] };
  }

  it('is paged once, until it reports again', async () => {
    const { rig, pager, statuses, goOn } = await silent();
    await goOn(25);
    expect(pager.incidents).toMatchObject([
      { status: 'triggered', payload: { severity: 'critical', summary: expect.stringContaining('Pump B') } },
    ]);
    await rig.evaluate(clean());
    expect(statuses()).toEqual(['resolved']);
  });

  it.each([
    ['acknowledged', ({ rig, notice }) => rig.click(notice, 'Acknowledge')],
    ['dismissed', ({ rig, notice }) => rig.click(notice, 'Dismiss Pump B')],
    ['shelved', ({ rig }) => rig.ask('mute Pump B 1d')],
    ['given a lower priority', ({ rig }) => rig.ask('priority Pump B medium')],
  ])('is not paged once it is %s', async (_what, answer) => {
    const plant = await silent();
    await answer(plant);
    await plant.goOn(12);
    expect(plant.statuses()).toEqual([]);
  });

  it('is paged once, though its sources are on two notices', async () => {
    const { rig, statuses, goOn, notice } = await silent();
    await rig.repeat(17, clean('Fan 1', 'Vibration'), { ...clean(), analytics_configuration_id: 'new model' });
    expect([statuses(), textOf(notice)]).toEqual([[], expect.not.stringContaining('needs acknowledging')]);
    await goOn(20);
    expect([shown(rig, /gone silent/).length, statuses()]).toEqual([2, ['triggered']]);
  });

  it.each([
    ['acknowledged', ({ rig, notice }) => rig.click(notice, 'Acknowledge')],
    ['paged', () => {}],
  ])('does not keep another machine that falls silent from being paged, after it was %s', async (_what, answer) => {
    const plant = await startPaging({ AOS_STALE_AFTER: '5m' });
    const { rig, pager } = plant;
    const [fan, kiln] = [clean('Fan 1', 'Vibration'), clean('Kiln', 'Shell')];
    await rig.repeat(7, fan, kiln);
    await rig.ask('priority Kiln high');
    await answer({ rig, notice: shown(rig, /gone silent/)[0] });
    await rig.repeat(6, fan, kiln);
    await rig.repeat(20, fan);
    expect(pager.incidents.at(-1)).toMatchObject({
      status: 'triggered',
      payload: { summary: expect.stringMatching(/1 source has gone silent: Kiln/) },
    });
  });

  it('no longer asks to be acknowledged once its priority is lowered', async () => {
    const { rig, goOn, notice } = await silent();
    await rig.ask('priority Pump B medium');
    await goOn(1);
    expect(textOf(notice)).not.toContain('needs acknowledging');
  });

  it('shows who answered its page in PagerDuty', async () => {
    const { rig, pager, notice, goOn } = await silent();
    await goOn(11);
    pager.act(pager.incidents[0], 'acknowledge', 'Dana');
    await rig.pass(15 * SECOND);
    expect(textOf(notice)).toContain('Acknowledged by Dana');
  });
});
