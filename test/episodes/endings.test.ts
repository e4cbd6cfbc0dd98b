import { describe, expect, it } from 'vitest';
import { statesOf, told } from '../support/answers.js';
import { everSaid, headlines, laterPosts, quietReplies, raised } from '../support/posted-messages.js';
import { NODE, withAlerts } from '../support/pump-and-fan.js';
import { alert, calculation, HOUR, MINUTE, prediction, SECOND, START, startRig, textOf } from '../support/rig.js';
import { EXAMPLE_NODE, IN_ALARM, NORMAL } from '../support/worked-example.js';

describe('an all-clear is given only when the node is normal', () => {
  it.each([
    ['limit', { rule_left_value: 9 }],
    ['share', { rule_percentage: 30 }],
    ['name', { rule_set: 'Renamed' }],
  ])('a firing rule whose %s is edited has its episode replaced, with a link to the new one', async (_name, edit) => {
    const rig = await startRig();
    await rig.repeat(2, withAlerts({}));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.repeat(4, withAlerts(edit));
    expect(quietReplies(rig, /no all-clear. It was replaced by episode 2/)).toHaveLength(1);
    const first = await rig.ask('episode 1');
    expect(textOf(first)).toMatch(/^⚪ Replaced alert.*replaced by episode 2/s);
    expect(textOf(await rig.click(first, 'Open episode 2'))).toMatch(/^🔴 Alert.*Needs acknowledging/s);
    expect(laterPosts(rig).map(textOf)).toEqual([
      expect.stringMatching(/^🔴 Alert.*episode 2\nWhat to do: Stop the pump.*\[Acknowledge\]/s),
    ]);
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
    expect(await statesOf(rig, 1, 2)).toEqual(['⚪ Replaced prediction', '🟠 Prediction']);
    expect(raised(rig)).toEqual([expect.stringMatching(/^🟠 Prediction.*above 600/)]);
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
    expect(textOf(rig.cards()[0])).toContain('Also: ⚪ Ended alert');
    expect(everSaid(rig)).not.toContain('✅');
  });

  it('a tier that ends under another turns green only once the node is normal', async () => {
    const rig = await startRig();
    await rig.repeat(2, withAlerts({}, { rule_percentage: 80 }));
    await rig.repeat(3, withAlerts({}));
    expect(textOf(rig.cards()[0])).toMatch(/^🔴 Alert.*\nAlso: ⚪ Ended alert/s);
    expect(await told(rig, 'episode 2')).toContain('still in alarm under another rule: episode 1');
    await rig.repeat(3, withAlerts());
    expect(textOf(rig.cards()[0])).toMatch(/^✅ Cleared alert.*\nAlso: ✅ Cleared alert/s);
  });

  it("another node's alarm, or a forecast still ahead, does not hold back an all-clear", async () => {
    const rig = await startRig();
    const rest = { alerts: [alert('Flow')], predictions: [prediction(NODE, START + 9 * HOUR)] };
    await rig.evaluate({ ...withAlerts(), ...rest, alerts: [alert(NODE), alert('Flow')] });
    await rig.repeat(3, { ...withAlerts(), ...rest });
    expect(textOf(rig.cards()[0])).toMatch(/^🔴 Alert · Flow.*🟠 Prediction · Discharge.*Also: ✅ Cleared alert/s);
  });
});

describe('missing data never clears an alert', () => {
  it('when the API gives errors and empty replies', async () => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    const heal = rig.api.fail({ kind: 'status', status: 500 }, { times: Infinity });
    await rig.pass(5 * MINUTE, 5 * SECOND);
    heal();
    await rig.pass(10 * MINUTE);
    await rig.evaluate(IN_ALARM);
    expect(rig.episodeCards()).toHaveLength(1);
    expect(JSON.stringify(rig.slack.calls.map(({ args }) => args))).not.toMatch(/cleared/i);
  });

  it.each([
    ["lack the node's calculation", { calculations: [calculation('Another node')] }],
    ['hold only null values for it', { calculations: [calculation(EXAMPLE_NODE, null)] }],
    ['hold an alert that cannot be read', { ...NORMAL, alerts: [{ result_percentage: 90 }] }],
    ['hold an unreadable calculation for it', { calculations: [calculation(EXAMPLE_NODE, 1, { result_50: 'n/a' })] }],
    ['come from another configuration', { ...NORMAL, analytics_configuration_id: 'other' }],
  ])('when evaluations %s', async (_name, content) => {
    const rig = await startRig();
    await rig.evaluate(IN_ALARM);
    await rig.repeat(5, content);
    expect(textOf(rig.cards()[0])).toContain('🔴 Alert');
    await rig.repeat(3, NORMAL);
    expect(textOf(rig.cards()[0])).toContain('Cleared alert');
  });

  it.each([
    ['are empty', { calculations: [calculation('Flow')] }, {}],
    ['have only nulls', { calculations: [calculation('Flow')] }, { calculations: [calculation('Flow', null)] }],
    [
      'go on with a null for it',
      { calculations: [calculation(NODE, null)] },
      { calculations: [calculation(NODE, null)] },
    ],
  ])('on a node that never had a median, when evaluations %s', async (_name, first, later) => {
    const rig = await startRig();
    await rig.evaluate({ ...first, alerts: [alert(NODE)] });
    await rig.repeat(5, later);
    expect(headlines(rig)).toEqual(['🔴 Alert']);
    await rig.repeat(3, { calculations: [calculation('Flow')] });
    expect(headlines(rig)).toEqual(['✅ Cleared alert']);
  });
});
