import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { laterPosts } from '../support/posted-messages.js';
import { NODE, withAlerts } from '../support/pump-and-fan.js';
import { alert, HOUR, prediction, START, startRig, textOf } from '../support/rig.js';

describe('two records that differ in their rule', () => {
  const inspect = { rule_message: 'Inspect it.' };

  it.each([
    ['their share', { rule_percentage: 80, rule_message: 'Shut it down.' }],
    ['an inclusive end', { rule_right_inclusive: true, rule_message: 'Shut it down.' }],
    ['their words alone', { rule_message: 'Shut it down.' }],
  ])('by %s get an episode and a post each, whichever comes first', async (_name, shutDown) => {
    const rig = await startRig();
    await rig.evaluate(withAlerts(inspect));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.evaluate(withAlerts(shutDown, inspect));
    await rig.restart();
    await rig.evaluate(withAlerts(inspect, shutDown));
    await rig.repeat(3, withAlerts(shutDown));
    expect(laterPosts(rig).map(textOf)).toEqual([expect.stringMatching(/^🔴 Alert.*Shut it down.*\[Acknowledge\]/s)]);
    expect([await told(rig, 'episode 1'), await told(rig, 'episode 2')]).toEqual([
      expect.stringMatching(/Ended alert.*Inspect it.*Acknowledged by.*3 evaluations/s),
      expect.stringMatching(/🔴 Alert.*Shut it down.*Needs acknowledging.*5 evaluations/s),
    ]);
    expect(await rig.count('mofn_alerts')).toBe(8);
  });

  it('are two forecasts when one threshold has two lead times', async () => {
    const rig = await startRig();
    const predictions = ['Plan a stop.', 'Stop now.'].map((lead_time_message) =>
      prediction(NODE, START + 9 * HOUR, { lead_time_message }),
    );
    await rig.repeat(2, { predictions });
    expect(textOf(rig.cards()[0]).match(/(?<=What to do: |↳ ).*/g)).toEqual(['Plan a stop.', 'Stop now.']);
  });
});

it('when an evaluation has one rule twice, the worse record is kept and the other is counted as rejected', async () => {
  const rig = await startRig();
  await rig.evaluate(withAlerts({ result_percentage: 25 }, { result_percentage: 95 }, { result_percentage: 95 }));
  expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('95 % of samples')]);
  expect(await told(rig, 'status')).toMatch(/Rejected records: 1\n.*appears twice/);
});

it('one node name on two assets, and two rules on one node, are separate episodes', async () => {
  const rig = await startRig();
  const high = alert('Bearing', {
    rule_left_value: 500,
    rule_left_inclusive: false,
    rule_right_value: 900,
    rule_right_inclusive: true,
  });
  await rig.evaluate(
    { asset: 'North', alerts: [alert('Bearing'), high] },
    { asset: 'South', alerts: [alert('Bearing')] },
  );
  const machineAndRanges = (text) => [
    text.match(/ on (\w+) is /)[1],
    ...new Set(text.match(/from (over )?\d+ to (under )?\d+/g)),
  ];
  expect(rig.cards().map(textOf).map(machineAndRanges)).toEqual([
    ['North', 'from 10 to under 500', 'from over 500 to 900'],
    ['South', 'from 10 to under 500'],
  ]);
});
