import { describe, expect, it } from 'vitest';
import { expectRefused, told } from '../support/answers.js';
import { downFor, skip } from '../support/passing-time.js';
import { shown } from '../support/posted-messages.js';
import { clean, firing, startPlant } from '../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, PUMPS, prediction, START, startRig, textOf } from '../support/rig.js';

const digests = (rig, channel = undefined) => shown(rig, /Shift handover/, channel);

describe('the shift handover', () => {
  it('says what is open, what came and went, who acknowledged it, and what may cross next shift', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await rig.click(rig.cards()[0], 'Acknowledge', { user: 'U0ANA' });
    await rig.repeat(3, clean());
    await rig.ask('shelve Fan 1 1d new belt');
    const predictions = [prediction('Soon', START + 5 * HOUR), prediction('Next Week', START + 7 * DAY)];
    await rig.evaluate({ asset: 'Motor', predictions }, firing('Fan 1', 'Vibration'));
    const [open, past, crossings] = (await told(rig, 'digest')).split(/Came and went|Crossings expected/);
    expect(open).toMatch(
      /Open now \(2\)\n.*Soon.*and 1 more \(Next Week\).*needs acknowledging\n.*Vibration.* · shelved\n/,
    );
    expect(past).toMatch(/\(1\)\n.*Discharge Pressure on Pump B.*acknowledged by <@U0ANA>/);
    expect(crossings).toMatch(/\(1\)\n.*Soon.*most likely 2:00 PM/);
  });

  it("is posted in its channel at the plant's times, across a restart, until it is turned off", async () => {
    const rig = await startPlant();
    expect(await told(rig, 'digest at 18:00 6:00', { channel: PUMPS })).toContain('The next is on Jun 10, 6:00 PM CDT');
    await rig.evaluate(firing());
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.repeat(3, clean());
    await rig.restart();
    await skip(rig, START + 9 * HOUR - MINUTE - rig.now);
    expect(digests(rig, PUMPS)).toEqual([]);
    await skip(rig, MINUTE + 5000);
    await skip(rig, 12 * HOUR);
    expect(digests(rig, PUMPS).map(textOf)).toEqual([
      expect.stringContaining('Came and went (1)'),
      expect.stringMatching(/Came and went \(0\).*Covers Jun 10, 6:00 PM CDT to Jun 11, 6:00 AM CDT/s),
    ]);
    expect(await told(rig, 'digest off <#C0PUMPS|pump-crew>')).toContain('That channel no longer');
    await skip(rig, DAY);
    expect([digests(rig, PUMPS).length, digests(rig).length]).toEqual([2, 0]);
  });

  it('is posted once for all the times that downtime missed', async () => {
    const rig = await startPlant();
    await rig.ask('digest at 06:00 18:00');
    await downFor(rig, 3 * DAY);
    expect(digests(rig)).toHaveLength(1);
  });

  it.each([
    ['02:30', '2026-03-08', Date.UTC(2026, 2, 8, 5)],
    ['01:30', '2026-03-08', Date.UTC(2026, 2, 8, 5)],
    ['02:30', '2026-11-01', Date.UTC(2026, 10, 1, 4)],
    ['01:30', '2026-11-01', Date.UTC(2026, 10, 1, 4)],
  ])('is posted once at %s on %s, as New York changes its clocks', async (time, _date, midnight) => {
    const rig = await startRig({ at: midnight, env: { AOS_TIMEZONE: 'America/New_York' } });
    await rig.ask(`digest at ${time}`);
    await rig.pass(2 * HOUR, 15 * MINUTE);
    await rig.restart();
    await rig.pass(4 * HOUR, 15 * MINUTE);
    expect(digests(rig)).toHaveLength(1);
    await skip(rig, DAY);
    expect(digests(rig)).toHaveLength(2);
  });

  it('refuses bad times, and a channel that it cannot post in', async () => {
    const rig = await startPlant();
    await rig.ask('digest at 06:00 18:00');
    for (const [text, answer, channel] of [
      ['digest at 25:00', /not a time/],
      ['digest at 06:00 6', /not a time/],
      ['digest at', /Give from 1/],
      ['digest tomorrow', /not understood/],
      ['digest off 06:00', /stops every time/],
      ['digest off', /no digest times/, PUMPS],
      ['digest at 06:00', /cannot post in this channel/, 'C0OFFICE'],
    ])
      await expectRefused(rig, () => rig.ask(text, { channel }), answer);
  });

  it('lists an old alert that was closed by hand in this shift', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    await skip(rig, 2 * DAY);
    await rig.ask('close 1 model retired', { user: 'U0ANA' });
    expect(await told(rig, 'digest')).toMatch(/Came and went \(1\)\n.*closed by <@U0ANA>/);
  });
});
