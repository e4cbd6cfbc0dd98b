import { describe, expect, it } from 'vitest';
import {
  alert,
  calculation,
  everSaid,
  HOUR,
  headlines,
  NODE,
  prediction,
  START,
  startRig,
  textOf,
  told,
  withAlerts,
} from './plant.js';

describe('two records that differ in their rule', () => {
  const inspect = { rule_message: 'Inspect it.' };

  it.each([
    ['their share', { rule_percentage: 80, rule_message: 'Shut it down.' }],
    ['an inclusive end', { rule_right_inclusive: true, rule_message: 'Shut it down.' }],
    ['their words alone', { rule_message: 'Shut it down.' }],
  ])('failure 23: in %s get a card each, whichever comes first', async (_name, shutDown) => {
    const rig = await startRig();
    await rig.evaluate(withAlerts(inspect));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.evaluate(withAlerts(shutDown, inspect));
    await rig.restart();
    await rig.evaluate(withAlerts(inspect, shutDown));
    await rig.repeat(3, withAlerts(shutDown));
    expect(rig.cards().map(textOf)).toEqual([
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
    expect(rig.cards().map((card) => textOf(card).match(/What to do: (.*)/)[1])).toEqual(['Plan a stop.', 'Stop now.']);
  });
});

it('a rule that is only reworded keeps its card and its acknowledgement', async () => {
  const rig = await startRig();
  await rig.evaluate(withAlerts({ rule_message: 'Chek it.' }));
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.repeat(4, withAlerts({ rule_message: 'Check it.' }));
  expect(rig.cards().map(textOf)).toEqual([expect.stringMatching(/🔴 Alert.*Check it.*Acknowledged by/s)]);
});

it('of one rule twice in an evaluation, the worse is kept and the other counted', async () => {
  const rig = await startRig();
  await rig.evaluate(withAlerts({ result_percentage: 25 }, { result_percentage: 95 }, { result_percentage: 95 }));
  expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('95 % of samples')]);
  expect(await told(rig, 'status')).toMatch(/Rejected records: 1\n.*appears twice/);
});

describe('green means normal', () => {
  it.each([
    ['limit', { rule_left_value: 9 }],
    ['share', { rule_percentage: 30 }],
    ['name', { rule_set: 'Renamed' }],
  ])("failure 26: when a firing rule's %s is edited, the first card links to the second", async (_name, edit) => {
    const rig = await startRig();
    await rig.repeat(2, withAlerts({}));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.repeat(4, withAlerts(edit));
    const [first, second] = rig.cards();
    expect(textOf(first)).toMatch(/^⚪ Replaced alert.*replaced by episode 2/s);
    expect(JSON.stringify(first.blocks)).toContain(`/p${second.ts.replace('.', '')}`);
    expect(textOf(second)).toMatch(/🔴 Alert.*Needs acknowledging/s);
    expect(everSaid(rig)).not.toMatch(/✅|cleared/i);
  });

  it('an edited threshold replaces its forecast, and the old one no longer comes true', async () => {
    const rig = await startRig();
    const forecast = (threshold_value, median = 500) => ({
      calculations: [calculation(NODE, median, { units: 'Degrees F' })],
      predictions: [prediction(NODE, START + 9 * HOUR, { threshold_value })],
    });
    await rig.repeat(2, forecast(550));
    await rig.repeat(3, forecast(600));
    await rig.evaluate(forecast(600, 560));
    expect(headlines(rig)).toEqual(['⚪ Replaced prediction', '🟠 Prediction']);
    expect(rig.slack.allMessages().filter(({ broadcast }) => broadcast)).toEqual([]);
  });

  it('an alert that ends in the sync in which its node passes a threshold is no all-clear', async () => {
    const rig = await startRig({ env: { AOS_CLEAR_AFTER: '1' } });
    const at = (median, alerts) => ({
      calculations: [calculation(NODE, median, { units: 'Degrees F' })],
      predictions: [prediction(NODE, START + 9 * HOUR)],
      alerts,
    });
    await rig.repeat(2, at(500, [alert(NODE)]));
    await rig.evaluate(at(560, []));
    expect(textOf(rig.cards()[0])).toMatch(/^⚪/);
    expect(everSaid(rig)).not.toContain('✅');
  });

  it('a tier that ends under another turns green only once the node is normal', async () => {
    const rig = await startRig();
    await rig.repeat(2, withAlerts({}, { rule_percentage: 80 }));
    await rig.repeat(3, withAlerts({}));
    expect(headlines(rig)).toEqual(['🔴 Alert', '⚪ Ended alert']);
    expect(textOf(rig.cards()[1])).toContain('still in alarm under another rule: episode 1');
    await rig.repeat(3, withAlerts());
    expect(headlines(rig)).toEqual(['✅ Cleared alert', '✅ Cleared alert']);
  });

  it("another node's alarm, or a forecast still ahead, does not hold back an all-clear", async () => {
    const rig = await startRig();
    const rest = { alerts: [alert('Flow')], predictions: [prediction(NODE, START + 9 * HOUR)] };
    await rig.evaluate({ ...withAlerts(), ...rest, alerts: [alert(NODE), alert('Flow')] });
    await rig.repeat(3, { ...withAlerts(), ...rest });
    expect(headlines(rig)).toEqual(['✅ Cleared alert', '🔴 Alert', '🟠 Prediction']);
  });
});

it.each([
  ['are empty', { calculations: [calculation('Flow')] }, {}],
  ['have only nulls', { calculations: [calculation('Flow')] }, { calculations: [calculation('Flow', null)] }],
  [
    'go on with a null for it',
    { calculations: [calculation(NODE, null)] },
    { calculations: [calculation(NODE, null)] },
  ],
])('an alert on a node that never had a median is not cleared by evaluations that %s', async (_name, first, later) => {
  const rig = await startRig();
  await rig.evaluate({ ...first, alerts: [alert(NODE)] });
  await rig.repeat(5, later);
  expect(headlines(rig)).toEqual(['🔴 Alert']);
  await rig.repeat(3, { calculations: [calculation('Flow')] });
  expect(headlines(rig)).toEqual(['✅ Cleared alert']);
});
