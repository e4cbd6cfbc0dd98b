import { describe, expect, it } from 'vitest';
import { startReceivers } from '../support/destinations.js';
import { always } from '../support/faults.js';
import { cardTextOn, shown } from '../support/posted-messages.js';
import { clean, firing } from '../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, prepareRig, SECOND, START } from '../support/rig.js';

/** It is about 9 AM, and Pump B is of high priority. `machine.aheadMs` is how wrong the machine's clock is. */
async function startPlant(env = {}) {
  const rig = await prepareRig();
  const { pager, env: receivers } = await startReceivers(rig.clock);
  const machine = { aheadMs: 0 };
  rig.options.clock = { now: () => rig.now + machine.aheadMs, after: rig.clock.after };
  await rig.start({ ...receivers, ...env });
  await rig.evaluate(clean());
  await rig.ask('priority Pump B high');
  /** The API is down for 3 minutes, so the timers run on a clock that is two days ahead. */
  const leap = async (fault = { kind: 'status', status: 503 }) => {
    const heal = rig.api.fail(fault, always);
    machine.aheadMs = 2 * DAY;
    await rig.pass(3 * MINUTE, 10 * SECOND);
    heal();
  };
  return { rig, pager, machine, leap, statuses: () => pager.incidents.map(({ status }) => status) };
}

describe.each([
  ['the next sync has corrected it', async () => {}],
  [
    'someone has set it right',
    async ({ rig, machine }) => {
      machine.aheadMs = 0;
      await rig.pass(2 * SECOND);
    },
  ],
  [
    'a reboot has set it right',
    async ({ rig, machine }) => {
      await rig.stop();
      machine.aheadMs = 0;
      await rig.restart();
    },
  ],
])("after the machine's clock has leapt two days ahead, and %s,", (_, correct) => {
  async function leapAndReturn(plant, result = firing()) {
    await plant.leap();
    await correct(plant);
    await plant.rig.evaluate(result);
  }

  it("the day's handover is posted at its time", async () => {
    const plant = await startPlant();
    const { rig } = plant;
    await rig.ask('digest at 10:00');
    await leapAndReturn(plant);
    const before = shown(rig, /Shift handover/).length;
    await rig.pass(START + 59 * MINUTE - rig.now);
    expect(shown(rig, /Shift handover/)).toHaveLength(before);
    await rig.pass(2 * MINUTE);
    expect(shown(rig, /Shift handover/)).toHaveLength(before + 1);
  });

  it('an unanswered alert gets its next reminder within the hour', async () => {
    const plant = await startPlant();
    const { rig } = plant;
    await rig.evaluate(firing());
    await leapAndReturn(plant);
    const before = shown(rig, /Reminder/).length;
    await rig.pass(HOUR);
    expect(shown(rig, /Reminder/).length).toBeGreaterThan(before);
  });

  it('a page that was sent into a maintenance window rings once that ends', async () => {
    const plant = await startPlant();
    const { rig, pager, statuses } = plant;
    await rig.evaluate(firing());
    pager.isInMaintenance = true;
    await leapAndReturn(plant);
    expect([pager.accepted.length > 0, statuses()]).toEqual([true, []]);
    pager.isInMaintenance = false;
    await rig.pass(7 * MINUTE);
    expect(statuses()).toEqual(['triggered']);
  });

  it('an answer in the pager acknowledges the card', async () => {
    const plant = await startPlant();
    const { rig, pager, statuses } = plant;
    await rig.evaluate(firing());
    await leapAndReturn(plant);
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(MINUTE);
    expect(cardTextOn(rig, 'Pump B')).toMatch(/Acknowledged by Ana/);
    expect(statuses()).toEqual(['acknowledged']);
  });

  it('an alert whose shelf ended in the leap is paged if nobody answers', async () => {
    const plant = await startPlant();
    const { rig, statuses } = plant;
    await rig.evaluate(firing());
    await rig.ask('mute Pump B 2h');
    await leapAndReturn(plant);
    expect(cardTextOn(rig, 'Pump B')).toContain('Needs acknowledging');
    await rig.pass(12 * MINUTE);
    expect(statuses()).toEqual(['triggered']);
  });

  it("a weekly shelf whose turn began in the leap does not hide today's alert", async () => {
    const plant = await startPlant();
    const { rig } = plant;
    await rig.ask('mute Pump B every Friday 8am until Friday 6pm');
    await leapAndReturn(plant, clean());
    await rig.evaluate(firing());
    expect(cardTextOn(rig, 'Pump B')).toContain('Needs acknowledging');
  });
});

it('an alarm that cleared unseen is still paged, if a clock that the bot was correcting is then set right', async () => {
  const { rig, machine, statuses } = await startPlant({ AOS_CLEAR_AFTER: '1' });
  await rig.stop();
  machine.aheadMs = 2 * DAY;
  await rig.restart();
  await rig.evaluate(firing());
  await rig.evaluate(clean());
  machine.aheadMs = 0;
  await rig.pass(2 * SECOND);
  await rig.repeat(10, clean());
  expect(statuses()).toEqual(['triggered']);
});

it('a handover is not posted again when a clock that was 3 minutes fast is set right', async () => {
  const { rig, machine } = await startPlant();
  await rig.ask('digest at 9:10');
  machine.aheadMs = 3 * MINUTE;
  await rig.repeat(7, clean());
  expect(shown(rig, /Shift handover/)).toHaveLength(1);
  machine.aheadMs = 0;
  await rig.repeat(5, clean());
  expect(shown(rig, /Shift handover/)).toHaveLength(1);
});

it('an alarm that cleared unseen is still paged, if the API dates one sync two hours ago', async () => {
  const { rig, statuses } = await startPlant({ AOS_CLEAR_AFTER: '1' });
  await rig.evaluate(firing());
  await rig.evaluate(clean());
  rig.api.rewrite = (manifests, { headers }) => {
    headers.date = new Date(rig.now - 2 * HOUR).toUTCString();
    return manifests;
  };
  await rig.evaluate(clean());
  rig.api.rewrite = undefined;
  await rig.repeat(15, clean());
  expect(statuses()).toEqual(['triggered']);
});

it('a pause that the API asked for during a leap does not stop syncs after a reboot', async () => {
  const { rig, machine, leap } = await startPlant();
  await leap({ kind: 'status', status: 429, retryAfter: 30 });
  await rig.stop();
  machine.aheadMs = 0;
  await rig.restart();
  await rig.evaluate(firing());
  expect(cardTextOn(rig, 'Pump B')).toContain('Needs acknowledging');
});
