import { describe, expect, it } from 'vitest';
import { shown } from '../support/posted-messages.js';
import { clean, firing, startPlant } from '../support/pump-and-fan.js';
import { HOUR, MINUTE, manifest, SECOND, textOf } from '../support/rig.js';

/** Comes back after `ms` to an API that is slow to answer. Returns what lets it answer. */
async function returnToSlowApi(rig, ms, evaluations) {
  await rig.stop();
  rig.api.add(evaluations.map((content, index) => manifest(rig.now + (index + 1) * MINUTE, content)));
  rig.clock.jump(ms);
  let release = () => {};
  const until = new Promise((resolve) => {
    release = () => resolve(undefined);
  });
  const asked = rig.api.requests.length;
  rig.api.fail({ kind: 'hold', until });
  await rig.startBusy();
  await expect.poll(() => rig.api.requests.length).toBeGreaterThan(asked);
  return release;
}

describe('after downtime', () => {
  it('timers wait for the catch-up, so the handover covers it and what has cleared is not raised', async () => {
    const rig = await startPlant();
    await rig.ask('digest at 12:00');
    await rig.evaluate(firing());
    const fan = clean('Fan 1', 'Vibration');
    const release = await returnToSlowApi(rig, 4 * HOUR, [
      firing('Fan 1', 'Vibration'),
      fan,
      fan,
      fan,
      clean(),
      clean(),
      clean(),
    ]);
    release();
    await rig.settle();
    await rig.pass(10 * SECOND);
    expect(shown(rig, /Reminder/)).toEqual([]);
    expect(shown(rig, /Shift handover/).map(textOf)).toEqual([expect.stringContaining('Came and went (2)')]);
  });

  it('timers do not wait for ever on an API that hangs', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    const release = await returnToSlowApi(rig, 4 * HOUR, []);
    const remindersAfterAMinute = () => {
      rig.clock.jump(MINUTE);
      return shown(rig, /Reminder/).length;
    };
    await expect.poll(remindersAfterAMinute, { timeout: 20_000 }).toBeGreaterThan(0);
    release();
  });
});
