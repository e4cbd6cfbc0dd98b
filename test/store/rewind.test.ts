import { describe, expect, it } from 'vitest';
import { startReceivers } from '../support/destinations.js';
import { always } from '../support/faults.js';
import { cardTextOn, shown } from '../support/posted-messages.js';
import { clean, firing } from '../support/pump-and-fan.js';
import { DAY, HOUR, MINUTE, prepareRig, SECOND, START } from '../support/rig.js';

describe("after the machine's clock has leapt two days ahead, and the next sync has corrected it,", () => {
  /** Pump B is of high priority. In `leap` the API is down, so timers run on the wrong clock until it is back. */
  async function startLeapingPlant() {
    const rig = await prepareRig();
    const { pager, env } = await startReceivers(rig.clock);
    let aheadMs = 0;
    rig.options.clock = { now: () => rig.now + aheadMs, after: rig.clock.after };
    await rig.start(env);
    await rig.evaluate(clean());
    await rig.ask('priority Pump B high');
    const leap = async () => {
      const heal = rig.api.fail({ kind: 'status', status: 503 }, always);
      aheadMs = 2 * DAY;
      await rig.pass(3 * MINUTE, 10 * SECOND);
      heal();
      await rig.evaluate(firing());
    };
    return { rig, pager, leap, statuses: () => pager.incidents.map(({ status }) => status) };
  }

  it("the day's handover is posted at its time", async () => {
    const { rig, leap } = await startLeapingPlant();
    await rig.ask('digest at 10:00');
    await leap();
    const before = shown(rig, /Shift handover/).length;
    await rig.pass(START + 59 * MINUTE - rig.now);
    expect(shown(rig, /Shift handover/)).toHaveLength(before);
    await rig.pass(2 * MINUTE);
    expect(shown(rig, /Shift handover/)).toHaveLength(before + 1);
  });

  it('an unanswered alert gets its next reminder within the hour', async () => {
    const { rig, leap } = await startLeapingPlant();
    await rig.evaluate(firing());
    await leap();
    const before = shown(rig, /Reminder/).length;
    await rig.pass(HOUR);
    expect(shown(rig, /Reminder/).length).toBeGreaterThan(before);
  });

  it('a page that was sent into a maintenance window rings once that ends', async () => {
    const { rig, pager, leap, statuses } = await startLeapingPlant();
    await rig.evaluate(firing());
    pager.isInMaintenance = true;
    await leap();
    expect([pager.accepted.length > 0, statuses()]).toEqual([true, []]);
    pager.isInMaintenance = false;
    await rig.pass(7 * MINUTE);
    expect(statuses()).toEqual(['triggered']);
  });

  it('an answer in the pager acknowledges the card', async () => {
    const { rig, pager, leap, statuses } = await startLeapingPlant();
    await rig.evaluate(firing());
    await leap();
    pager.act(pager.incidents[0], 'acknowledge', 'Ana');
    await rig.pass(MINUTE);
    expect(cardTextOn(rig, 'Pump B')).toMatch(/Acknowledged by Ana/);
    expect(statuses()).toEqual(['acknowledged']);
  });

  it('an alert whose shelf ended in the leap is paged if nobody answers', async () => {
    const { rig, leap, statuses } = await startLeapingPlant();
    await rig.evaluate(firing());
    await rig.ask('mute Pump B 2h');
    await leap();
    expect(cardTextOn(rig, 'Pump B')).toContain('Needs acknowledging');
    await rig.pass(12 * MINUTE);
    expect(statuses()).toEqual(['triggered']);
  });
});
