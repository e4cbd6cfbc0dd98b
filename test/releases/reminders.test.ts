import { describe, expect, it } from 'vitest';
import { RELEASES } from '../../bench/support/release.js';
import { HAND_OFF_RELEASE, machine, startRelease } from '../support/released-bot.js';
import { HOUR, MINUTE, textOf } from '../support/rig.js';

/** Lets time pass until that many minutes after `card` was posted. */
async function runUntil({ rig }, card, minutes) {
  await rig.pass(card.postedAt + minutes * MINUTE - rig.now);
}

/** The minutes after `card` at which messages with these words were posted, to the nearest five. */
const timesOf = ({ rig }, card, pattern) =>
  rig.slack
    .allMessages()
    .filter((message) => pattern.test(textOf(message)))
    .map(({ postedAt }) => 5 * Math.round((postedAt - card.postedAt) / (5 * MINUTE)));

describe.each(RELEASES)('after an upgrade from %s', (release) => {
  const startReminding = () => startRelease(release, { AOS_REMIND_AFTER: '10m' });

  it('reminders go on doubling from where they were', async () => {
    const plant = await startReminding();
    await plant.report(machine('Pump', 'Flow'));
    const card = plant.card('Pump');
    await runUntil(plant, card, 35);
    await plant.upgrade();
    await runUntil(plant, card, 155);
    expect(timesOf(plant, card, /Reminder/)).toEqual([10, 30, 70, 150]);
  });

  it("a machine's reminders become one, which counts from the last of them", async () => {
    const plant = await startReminding();
    await plant.report(machine('Pump', 'Flow'));
    const card = plant.card('Pump');
    await runUntil(plant, card, 34);
    await plant.report(machine('Pump', 'Flow', 'Heat'));
    await runUntil(plant, card, 50);
    await plant.upgrade();
    await runUntil(plant, card, 100);
    expect(timesOf(plant, card, /Reminder/)).toEqual([10, 30, 45, 85]);
    expect(plant.postedSince()).toEqual([expect.stringMatching(/Flow.*Heat|Heat.*Flow/s)]);
  });

  it('an escalation is made on time, and is not made again', async () => {
    const plant = await startRelease(release);
    await plant.rig.ask('subscribe Pump escalate <@U0BOSS> after 10m');
    await plant.rig.ask('subscribe Fan escalate <@U0BOSS> after 30m');
    await plant.report(machine('Pump', 'Flow'), machine('Fan', 'Flow'));
    const card = plant.card('Pump');
    await runUntil(plant, card, 15);
    await plant.upgrade();
    await runUntil(plant, card, 60);
    expect(timesOf(plant, card, /Escalated.*Pump.*<@U0BOSS>/s)).toEqual([10]);
    expect(timesOf(plant, card, /Escalated.*Fan.*<@U0BOSS>/s)).toEqual([30]);
  });

  it('unacknowledged chatter that was off is reminded of when it stays on', async () => {
    const plant = await startReminding();
    for (let count = 0; count < 3; count++) {
      await plant.report(machine('Pump', 'Flow'));
      await plant.report(machine('Pump'));
    }
    await plant.upgrade();
    await plant.report(machine('Pump', 'Flow'));
    await plant.rig.pass(12 * MINUTE);
    expect(plant.postedSince()).toEqual([expect.stringMatching(/Reminder.*Flow on Pump/s)]);
  });

  it('an old acknowledgement is followed up at its usual pace, and not at once', async () => {
    const plant = await startRelease(release, { AOS_FOLLOW_UP_AFTER: '2h' });
    await plant.report(machine('Pump', 'Flow'));
    await plant.acknowledge(plant.card('Pump'));
    await plant.wait(2 * HOUR + MINUTE);
    await plant.upgrade();
    await plant.wait(HOUR + 50 * MINUTE);
    expect(plant.postedSince()).toEqual([]);
    await plant.wait(10 * MINUTE);
    expect(plant.postedSince()).toEqual([expect.stringMatching(/Follow-up.*<@U0ANA>/s)]);
  });
});

describe('after an upgrade, the question of what was found', () => {
  async function askedOfFlow(...stillActive) {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', 'Flow', ...stillActive));
    for (const card of plant.rig.cards()) await plant.acknowledge(card);
    await plant.report(machine('Pump', ...stillActive));
    expect(plant.postedSince([]).join()).toContain('What was found?');
    await plant.upgrade();
    await plant.report(machine('Pump'));
    await plant.wait(25 * HOUR);
    return plant.postedSince().filter((text) => text.includes('What was found?'));
  }

  it('is not asked again', async () => {
    expect(await askedOfFlow()).toEqual([]);
  });

  it('is still asked of the trouble that had gone on', async () => {
    expect(await askedOfFlow('Heat')).toEqual([expect.stringContaining('<@U0ANA>')]);
  });
});
