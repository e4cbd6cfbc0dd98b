import { describe, expect, it } from 'vitest';
import { downFor, skip } from '../support/passing-time.js';
import { entriesOn, hasAcknowledge, labels, laterInterruptions, laterPosts } from '../support/posted-messages.js';
import {
  firing,
  many,
  pressure,
  startAcknowledged,
  startPlant,
  startPlantAfter,
  TRIP,
  temperature,
  tripping,
  WARNING,
} from '../support/pump-and-fan.js';
import { HOUR, MINUTE, manifest, prediction, START, startRig, textOf } from '../support/rig.js';

describe('on an acknowledged machine', () => {
  it('an alert that begins is posted in its sync with its advice and a button, which then goes from every message', async () => {
    const rig = await startAcknowledged(pressure(120, WARNING));
    await rig.evaluate(pressure(160, TRIP));
    const [card, post] = rig.posts();
    expect([post.text, textOf(post)]).toEqual([
      expect.stringContaining('Stop the pump.'),
      expect.stringContaining('The card for Pump B'),
    ]);
    expect(rig.posts().map(hasAcknowledge)).toEqual([true, true]);
    await rig.click(post, 'Acknowledge');
    expect(rig.posts().map(hasAcknowledge)).toEqual([false, false]);
    expect(textOf(card)).toMatch(/^🔴 Alert · Pressure on Pump B is too high: 160 PSI · Trip/);
    await rig.evaluate(pressure(50));
    expect(textOf(post)).toMatch(/^✅ Cleared alert/);
  });

  it('a forecast that swings, or comes and goes, says nothing and needs no answer', async () => {
    const rig = await startAcknowledged(temperature(14 * HOUR));
    for (const left of [10, 14, null, 10, null, 14, 10]) await rig.evaluate(temperature(left && left * HOUR));
    await skip(rig, 4 * HOUR);
    expect([laterInterruptions(rig), hasAcknowledge(rig.posts()[0])]).toEqual([[], false]);
  });

  it('a forecast from a slow source is posted as the clock takes it through each step', async () => {
    const rig = await startAcknowledged(temperature(30 * HOUR), { AOS_FOLLOW_UP_AFTER: 'off' });
    await skip(rig, 7 * HOUR);
    await rig.click(rig.posts()[1], 'Acknowledge');
    await skip(rig, 22 * HOUR);
    expect(laterInterruptions(rig)).toEqual([
      expect.stringContaining('within a day'),
      expect.stringContaining('within 2 hours'),
    ]);
  });

  it('a forecast that was withdrawn while the bot was down does not draw near on its start', async () => {
    const rig = await startAcknowledged(temperature(30 * HOUR));
    await downFor(rig, 10 * HOUR, (at) => rig.api.add([manifest(at + 9 * HOUR, temperature(null)(at))]));
    expect([laterInterruptions(rig), hasAcknowledge(rig.posts()[0])]).toEqual([[], false]);
  });

  it('a crossing is posted once, though two earlier forecasts of it were withdrawn', async () => {
    const rig = await startAcknowledged(temperature(5 * HOUR));
    for (const left of [null, 5 * HOUR, null, 5 * HOUR]) await rig.evaluate(temperature(left));
    await rig.repeat(2, temperature(null, 560));
    expect(laterInterruptions(rig)).toEqual([expect.stringMatching(/came true.*Switch the motor off/s)]);
  });

  it('a crossing is posted within the range of a forecast that has come and gone many times', async () => {
    const rig = await startAcknowledged(temperature(5 * MINUTE));
    for (let turn = 0; turn < 3; turn++) {
      await rig.repeat(9, temperature(null));
      await rig.evaluate(temperature(5 * MINUTE));
    }
    await rig.repeat(3, temperature(null));
    await rig.evaluate(temperature(null, 560));
    expect(laterInterruptions(rig)).toEqual([expect.stringContaining('came true')]);
  });
});

describe('a forecast', () => {
  const MOTOR = 'Motor Temperature';
  const forecast = (likely) => ({ asset: 'Motor A', predictions: [prediction(MOTOR, likely)] });

  it('that drifts has its card edited, and its thread stays quiet', async () => {
    const rig = await startRig();
    for (let step = 0; step < 12; step++) {
      await rig.evaluate(forecast(START + 4 * HOUR + (step % 2 ? -1 : 1) * step * MINUTE));
    }
    expect(rig.slack.allMessages()).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toContain('most likely 12:49 PM');
  });

  it('is announced to the channel, and wants acknowledging again, when it comes within 2 hours', async () => {
    const rig = await startRig();
    await rig.evaluate(forecast(START + 4 * HOUR));
    const [card] = rig.cards();
    const before = { ...card };
    await rig.click(card, 'Acknowledge');
    await rig.evaluate(forecast(START + 2.5 * HOUR));
    expect(textOf(card)).toContain('Acknowledged by');
    await rig.evaluate(forecast(START + 2 * HOUR));
    expect(rig.posts().slice(1).map(textOf)).toEqual([
      expect.stringMatching(/within 2 hours.*most likely 11:00 AM.*What to do: Switch.*\[Acknowledge\]/s),
    ]);
    expect(textOf(card)).toContain('Needs acknowledging');
    expect(textOf(await rig.click(before, 'Acknowledge'))).toContain('raised again since that button was drawn');
    expect(textOf(card)).toContain('Needs acknowledging');
  });
});

describe("one machine's trouble", () => {
  it('is one card, kept up to date, and a post for what comes later; the next machine gets its own', async () => {
    const rig = await startPlant();
    await rig.evaluate(many('Pump B', 30));
    await rig.evaluate(many('Pump B', 32), firing('Fan 1', 'Vibration'));
    const [card] = rig.cards();
    expect([rig.posts().length, labels(rig).at(-1)]).toEqual([3, '🔴 Alert · Vibration on Fan 1']);
    for (let index = 0; index < 32; index++) expect(textOf(card)).toContain(`What to do: Inspect Sensor ${index}.`);
    expect(entriesOn(laterPosts(rig)[0]).slice(0, 2)).toEqual([
      '🔴 Alert · Sensor 30 on Pump B',
      '🔴 Alert · Sensor 31',
    ]);
    await rig.click(card, 'Acknowledge');
    expect(textOf(card)).not.toMatch(/to acknowledge|Needs acknowledging/);
  });

  it('notifies again for a high priority, across a restart, and for each alert after it', async () => {
    const rig = await startPlantAfter('priority trip high');
    await rig.evaluate(many('Pump B', 5));
    await rig.restart();
    await rig.evaluate(tripping('Pump B'));
    await skip(rig, 5 * MINUTE);
    await rig.evaluate(firing());
    expect(rig.cards()).toHaveLength(1);
    expect(laterPosts(rig).map(({ text }) => text)).toEqual([
      expect.stringMatching(/^🔴 High priority alert · Speed/),
      expect.stringMatching(/^🔴 Alert · Discharge Pressure/),
    ]);
  });
});
