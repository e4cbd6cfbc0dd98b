import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../../support/answers.js';
import { downFor, skip } from '../../support/passing-time.js';
import {
  cardOn,
  entriesOn,
  hasAcknowledge,
  laterInterruptions,
  laterPosts,
  shown,
} from '../../support/posted-messages.js';
import { clean, firing, pressure, startAcknowledged, startPlant, WARNING } from '../../support/pump-and-fan.js';
import { alert, DAY, HOUR, MINUTE, manifest, PUMPS, SECOND, textOf } from '../../support/rig.js';
import { machine, startTroubledPlant, stateOf } from '../../support/troubled-plant.js';

describe('a shelf', () => {
  it('from the button is announced, stops reminders, survives a restart and raises what is active at its end', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing(), firing('Pump C'));
    await rig.click(rig.cards()[1], 'Acknowledge');
    expect(await rig.fill(rig.cards()[0], 'Shelve', { duration: '2h', reason: 'bearing swap' })).toBeUndefined();
    expect(textOf(rig.cards()[0])).toMatch(/Shelved alert.*until Jun 10, 11:02 AM CDT: bearing swap/s);
    expect(textOf(rig.cards()[1])).toContain('🔴 Alert');
    expect(shown(rig, /Pump B · Discharge Pressure \(one rule\) until.*by u0operator: bearing swap/)).toHaveLength(1);
    await rig.restart();
    await skip(rig, 119 * MINUTE);
    expect(shown(rig, /Reminder|off the shelf/)).toEqual([]);
    await skip(rig, 2 * MINUTE);
    expect(shown(rig, /the shelf expired\n1 episode is active/)).toHaveLength(1);
    expect(shown(rig, /Back from the shelf/)).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toMatch(/🔴 Alert.*Needs acknowledging/s);
    expect(rig.episodeCards()).toHaveLength(2);
  });

  it('holds back what begins under it, stores the results, and accounts for it all at the end', async () => {
    const rig = await startPlant();
    await rig.ask('subscribe Pump B', { channel: PUMPS });
    expect(await told(rig, 'shelve Pump B 4h bearing swap')).toContain('until Jun 10, 1:01 PM CDT');
    await rig.evaluate(firing());
    await rig.repeat(3, clean());
    await rig.evaluate(firing('Pump B', 'Flow'));
    expect(rig.posts(PUMPS).map(textOf)).toEqual([
      expect.stringMatching(/^🔀/),
      expect.stringContaining('bearing swap'),
    ]);
    expect(await told(rig, 'alerts')).toMatch(/Shelved alert · Flow.*Cleared alert · Discharge/s);
    expect(await told(rig, 'shelved')).toMatch(/1 shelf.*Pump B until/s);
    await downFor(rig, 5 * HOUR);
    expect(rig.cards(PUMPS).map(textOf)).toEqual([expect.stringContaining('🔴 Alert · Flow')]);
    expect(shown(rig, /1 episode came and went meanwhile: Discharge Pressure/, PUMPS)).toHaveLength(1);
    expect(await told(rig, 'shelved')).toContain('Nothing is shelved');
  });

  it('that ran out during downtime does not hide what began after its end', async () => {
    const rig = await startPlant();
    await rig.ask('shelve Pump B 1h seal');
    await downFor(rig, 4 * HOUR, (from) =>
      rig.api.add(
        [firing(), clean(), clean(), clean()].map((content, index) =>
          manifest(from + 2 * HOUR + index * MINUTE, content),
        ),
      ),
    );
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringMatching(/Cleared alert.*Needs acknowledging/s)]);
  });

  it('ends early, and says what another shelf still holds', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await rig.ask('shelve * 8h outage');
    await rig.ask('shelve Pump B 1h seal');
    const ending = await rig.click(await rig.ask('shelved'), 'Unshelve');
    expect(textOf(ending)).toMatch(/Unshelved Pump B.*still under another shelf: the whole plant/s);
    await rig.pass(5 * SECOND);
    expect(shown(rig, /1 active episode stays under another shelf/)).toHaveLength(1);
    const [announcement] = shown(rig, /outage\nWhile it is shelved/);
    await rig.click(announcement, 'Unshelve');
    expect(textOf(rig.cards()[0])).toMatch(/🔴 Alert.*Needs acknowledging/s);
    await expectRefused(rig, () => rig.click(announcement, 'Unshelve'), /already ended/);
  });

  it('can be planned: it holds nothing before its start, and all of it until its end, across a restart', async () => {
    const rig = await startPlant({ AOS_REMIND_AFTER: '30d' });
    expect(await told(rig, 'shelve Pump B from Saturday 06:00 for 8h')).toContain(
      'from Jun 13, 6:00 AM CDT until Jun 13, 2:00 PM CDT',
    );
    await rig.evaluate(firing());
    expect(textOf(rig.cards()[0])).toContain('🔴 Alert');
    await downFor(rig, 2 * DAY + 22 * HOUR);
    await rig.evaluate({ alerts: [alert('Flow')] });
    expect(rig.episodeCards().map(textOf)).toEqual([expect.stringContaining('💤 Shelved alert')]);
    expect(shown(rig, /Flow/)).toEqual([]);
    await skip(rig, 7 * HOUR);
    await rig.pass(5 * SECOND);
    expect(shown(rig, /Back from the shelf/).map(entriesOn)).toEqual([
      ['🔴 Alert · Flow on Pump B', '🔴 Alert · Discharge Pressure'],
    ]);
  });

  it('that is planned is kept when the current one is ended, and can be cancelled', async () => {
    const rig = await startPlant();
    for (const text of ['shelve Pump B from tomorrow 6am for 2h', 'shelve Pump B 1h', 'unshelve Pump B'])
      await rig.ask(text);
    expect(textOf(await rig.click(await rig.ask('shelved'), 'Cancel it'))).toContain('Cancelled');
    await skip(rig, 21.5 * HOUR);
    await rig.evaluate(firing());
    expect(rig.cards()).toHaveLength(1);
  });

  it('from a card leaves a worse tier of the rule alone', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await rig.fill(rig.cards()[0], 'Shelve', { duration: '4h', reason: 'known' });
    const [record] = firing().alerts;
    await rig.evaluate({ ...firing(), alerts: [record, { ...record, rule_percentage: 80 }] });
    expect(laterPosts(rig).map(textOf)).toEqual([expect.stringMatching(/^🔴 Alert.*fires at 80 %.*\[Acknowledge\]/s)]);
  });
});

describe('an acknowledged alert whose shelf ends', () => {
  it.each([
    ['stays acknowledged if nothing changed', 89.7, []],
    ['is posted again if it got worse meanwhile', 20, [expect.stringContaining('Back from the shelf')]],
  ])('%s', async (_what, result_percentage, expected) => {
    const rig = await startAcknowledged(pressure(120, { ...WARNING, result_percentage }));
    await rig.ask('mute * 1h');
    await rig.evaluate(pressure(120, WARNING));
    await skip(rig, 61 * MINUTE);
    expect(laterInterruptions(rig).filter((text) => !/^💤|is off the shelf/.test(text))).toEqual(expected);
    expect(hasAcknowledge(rig.posts()[0])).toBe(expected.length > 0);
  });
});

describe('a wide shelf', () => {
  it('can have one machine unshelved, whose alerts are then posted, while the rest and any new machine stay shelved', async () => {
    const rig = await startTroubledPlant('mute * 14d');
    expect(await told(rig, 'unmute Pump B')).toMatch(/Unshelved Pump B.*the whole plant except Pump B stays/s);
    await rig.ask('name Pump B as Booster');
    await rig.restart();
    await rig.evaluate(
      machine('Pump B', ['Seal'], ['Seal']),
      machine('Pump A', ['Seal'], ['Seal']),
      machine('Kiln', ['Shell'], ['Shell']),
    );
    await rig.pass(10 * SECOND);
    expect(shown(rig, /Seal on Booster/).length).toBeGreaterThan(0);
    expect(shown(rig, /Seal on Pump A|Shell/)).toEqual([]);
    expect(textOf(cardOn(rig, 'Fan 1'))).toMatch(/^💤/);
    expect(await told(rig, 'shelved')).toMatch(/^1 shelf/);
  });

  it('that is ended for all but one machine holds back no machine that appears later', async () => {
    const rig = await startTroubledPlant('mute all 14d', 'unmute all except fan 1');
    await rig.evaluate(machine('Kiln', ['Shell'], ['Shell']));
    await rig.pass(10 * SECOND);
    expect([textOf(cardOn(rig, 'Kiln')), textOf(cardOn(rig, 'Fan 1'))]).toEqual([
      expect.stringMatching(/^🔴/),
      expect.stringMatching(/^💤/),
    ]);
  });

  it("stays when an episode's own shelf under it is ended", async () => {
    const rig = await startTroubledPlant('mute pump b 2h', 'mute episode 1 1h', 'unmute episode 1');
    expect(await stateOf(rig)).toEqual(['shelf on Pump B, now to Wed 11:00']);
  });

  it.each([
    ['mute pump b 2h', 'unmute pump b pressure', ['Pump B Temperature, Pump B Vibration']],
    ['mute vibration 2h', 'unmute fan 1', ['Pump A Vibration, Pump B Vibration']],
    ['mute pump a and b 2h', 'unmute pump a', ['Pump B']],
    ['mute pump b 2h', 'unmute episode 1', ['Pump B Temperature, Pump B Vibration']],
    ['mute all 2h', 'unmute all except fan 1', ['Fan 1']],
    ['mute all except fan 1 2h', 'unmute pump a and b', []],
  ])('after "%s" and "%s" covers %j', async (shelve, unshelve, left) => {
    const rig = await startTroubledPlant(shelve, unshelve);
    expect(await stateOf(rig)).toEqual(left.map((what) => `shelf on ${what}, now to Wed 11:00`));
  });
});
