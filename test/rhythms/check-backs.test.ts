import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { interruptions } from '../support/posted-messages.js';
import { DAY, HOUR, textOf } from '../support/rig.js';
import { pump, RUNNING, SHAKES, startPump } from '../support/running-pump.js';

const dateOf = async (rig) => (await rig.query('select later_until from cases'))[0].later_until;
const chicago = (time) => Date.parse(`${time}-05:00`);

async function startWaiting(...commands) {
  const rig = await startPump();
  await rig.evaluate(SHAKES);
  for (const command of ['ack 1', ...commands]) await rig.ask(command);
  await rig.pass(5000);
  return rig;
}

describe('a check-back', () => {
  it('says that its call waits for a longer shelf, and makes it then', async () => {
    const rig = await startWaiting('mute Pump B 3d');
    expect(await told(rig, 'later Pump B tomorrow')).toContain('when the shelf ends, on Jun 13, 9:01 AM CDT');
    const calls = () => interruptions(rig).filter(({ text }) => text.includes('Time to check back'));
    await rig.pass(3 * DAY - HOUR, 6 * HOUR);
    expect(calls()).toEqual([]);
    await rig.pass(2 * HOUR, HOUR);
    expect(calls()).toHaveLength(1);
  });

  it('does not promise a call when the case has no card', async () => {
    const rig = await startPump(['mute Pump B 3d']);
    await rig.evaluate(SHAKES);
    expect(await told(rig, 'later Pump B tomorrow')).toContain('It has no card to call you under');
  });

  it('stops the follow-ups until its date, calls once then, and lets them go on', async () => {
    const rig = await startWaiting();
    await rig.ask('later Pump B Jun 15 waiting for the bearing', { user: 'U0ANA' });
    await rig.pass(chicago('2026-06-15T07:00') - rig.now, 4 * HOUR);
    expect(interruptions(rig)).toHaveLength(1);
    for (const text of [textOf(rig.cards()[0]), await told(rig, 'digest'), await told(rig, 'why 1')])
      expect(text).toContain('Jun 15, 8:00 AM CDT: waiting for the bearing');
    await rig.pass(2 * HOUR, HOUR);
    const [, call, ...others] = interruptions(rig);
    expect(others).toEqual([]);
    expect(call.text).toMatch(/Time to check back on this: waiting for the bearing.*<@U0OPERATOR> <@U0ANA>/);
    await rig.pass(DAY + 2 * HOUR, 2 * HOUR);
    expect(interruptions(rig).slice(2).map(textOf)).toEqual([expect.stringContaining('Follow-up')]);
  });

  it('does not hold back news', async () => {
    const rig = await startWaiting('later 1 3 weeks');
    await rig.evaluate(pump({ vibration: 11, flow: 20 }));
    expect(textOf(interruptions(rig)[1])).toContain('Flow on Pump B is too low');
  });

  it('keeps a quiet case open until its date', async () => {
    const rig = await startWaiting('later 1 Jun 15');
    await rig.repeat(3, RUNNING);
    await rig.pass(4 * DAY, 6 * HOUR);
    expect(interruptions(rig)).toHaveLength(1);
    expect(await told(rig, 'digest')).toContain('check back on Jun 15');
    await rig.pass(DAY, 6 * HOUR);
    expect(textOf(interruptions(rig)[1])).toContain('Time to check back');
  });

  it('is set from the card, within 90 days, and can be cancelled', async () => {
    const rig = await startWaiting();
    const fill = (days) =>
      rig.fill(rig.cards()[0], 'Check back later', {
        date: String(Math.floor((rig.now + days * DAY) / 1000)),
        waiting_for: 'parts',
      });
    expect(await fill(120)).toEqual({ date: expect.stringContaining('within the next 90 days') });
    expect(await fill(20)).toBeUndefined();
    expect(textOf(rig.cards()[0])).toMatch(/No follow-ups until .* Jun 30.*: parts/);
    await rig.ask('later Pump B off');
    await rig.pass(DAY + 2 * HOUR, 2 * HOUR);
    expect(textOf(rig.cards()[0])).not.toContain('No follow-ups');
    expect(textOf(interruptions(rig)[1])).toContain('Follow-up');
    expect(await told(rig, 'log')).toMatch(/cancelled the check-back for.*set a check-back for/s);
  });

  it('reads its date as it was meant, or changes nothing', async () => {
    const rig = await startWaiting();
    for (const words of [
      'Pump B',
      'Pump B Jan 12',
      'Pump B yesterday',
      'Pump B 4 months',
      'Pump B Jul 3 or 4',
      'Pump B Jul 3 2 weeks',
      'Pump B tomorrow at 9',
      'Pump B soon',
      'Pump B off until Friday',
    ]) {
      expect(await told(rig, `later ${words}`), words).toMatch(/^⚠️/);
      expect(await dateOf(rig), words).toBeNull();
    }
    for (const [text, time] of Object.entries({
      'later 1 Jul 12': '2026-07-12T08:00',
      'later Pump B 1 Jul': '2026-07-01T08:00',
      'check back on Pump B on Monday 2pm': '2026-06-15T14:00',
      'later pump b until 2026-08-01: parts': '2026-08-01T08:00',
      'later 1 next week': '2026-06-15T08:00',
    })) {
      await rig.ask(text);
      expect(await dateOf(rig), text).toBe(chicago(time));
    }
  });
});
