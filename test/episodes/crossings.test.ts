import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { everSaid, headlines, laterPosts, raised } from '../support/posted-messages.js';
import { from, NO_REMINDERS, NODE, startAcknowledgedNoReminders } from '../support/pump-and-fan.js';
import { alert, calculation, DAY, HOUR, MINUTE, prediction, SECOND, START, startRig, textOf } from '../support/rig.js';
import { degrees, WINDING } from '../support/stored-history.js';

const minute = (count) => START + count * MINUTE;
const forecast = (median, likely, rest = {}) => ({
  calculations: [degrees(median)],
  predictions: [prediction(WINDING, minute(likely), { spread: MINUTE, ...rest })],
});
const cardText = (rig) => textOf(rig.cards()[0]);

describe('a predicted crossing', () => {
  // The forecast is made at 9:01, the median only touches the threshold at 9:03, and passes it at 9:04.
  it.each([
    ['upper', 549, 551, 4, 'within the range first given'],
    ['upper', 549, 551, 5, 'within the range first given'],
    ['upper', 549, 551, 10, 'outside the range first given, 5 min before it'],
    ['lower', 551, 549, 3, 'within the range first given'],
    ['lower', 551, 549, 2, 'outside the range first given, 1 min after it'],
  ])(
    'of the %s threshold, from %d to %d, first expected at minute %d, is %s',
    async (side, safe, past, likely, verdict) => {
      const rig = await startRig();
      const type = { threshold_type: `${side}_threshold` };
      await rig.evaluate(forecast(safe, likely, type));
      await rig.evaluate(forecast(safe, 4, type));
      await rig.evaluate(forecast(550, 4, type));
      expect(cardText(rig)).not.toContain('crossed');
      await rig.repeat(2, forecast(past, 4, type));
      const sentence = `The median crossed the threshold on Jun 10, 9:04 AM CDT, with 3 min of warning, ${verdict}.`;
      expect(cardText(rig)).toContain(sentence);
      expect(cardText(rig)).not.toContain('Time left');
      expect(laterPosts(rig).filter((post) => textOf(post).includes(sentence))).toHaveLength(1);
    },
  );

  it.each([
    ['before', 2],
    ['with', 3],
    ['after', 5],
  ])('shares its card with an alert that comes %s it, and links to that alert', async (_, alertFrom) => {
    const rig = await startRig();
    for (let count = 1; count <= 6; count++) {
      await rig.evaluate({ ...forecast(count < 3 ? 540 : 560, 3), alerts: count >= alertFrom ? [alert(WINDING)] : [] });
    }
    expect(rig.cards().map(textOf)).toEqual([
      expect.stringMatching(/^🔴 Alert · Winding.*\nAlso: 🎯 Prediction came true/s),
    ]);
    expect(textOf(await rig.click(await rig.ask('episode 1'), 'Open the alert'))).toContain(`Alert · ${WINDING}`);
  });

  it('links to an alert that comes after the forecast has cleared, and to none on another node', async () => {
    const rig = await startRig();
    await rig.evaluate(forecast(540, 2));
    await rig.repeat(4, { calculations: [degrees(560)], alerts: [alert('Bearing')] });
    expect(await told(rig, 'episode 1')).toMatch(/came true ·.*Active since/s);
    await rig.repeat(3, { calculations: [degrees(540)], alerts: [alert('Bearing')] });
    expect(await told(rig, 'episode 1')).toContain('came true, now cleared');
    expect(await told(rig, 'episode 1')).not.toContain('The alert on this node');
    await rig.evaluate({ calculations: [degrees(560)], alerts: [alert(WINDING)] });
    await rig.pass(MINUTE);
    expect(await told(rig, 'episode 1')).toContain('The alert on this node');
  });

  it('is noticed when the evaluations are a week apart', async () => {
    const rig = await startRig();
    await rig.evaluate(forecast(540, (7 * DAY) / MINUTE, { spread: HOUR }));
    await rig.pass(7 * DAY - 10 * SECOND, 7 * DAY);
    await rig.evaluate({ calculations: [degrees(560)] });
    expect(cardText(rig)).toContain('with 7 days of warning, within the range');
  });

  it('is not made up from a change of units, or from a missing value', async () => {
    const rig = await startRig();
    const lower = { threshold_type: 'lower_threshold' };
    await rig.evaluate(forecast(600, 3, lower));
    await rig.evaluate(forecast(null, 3, lower));
    await rig.evaluate({ calculations: [calculation(WINDING, 315, { units: 'Degrees C' })] });
    expect(cardText(rig)).toContain('to fall below 550');
    expect(cardText(rig)).not.toContain('crossed');
  });
});

describe('a forecast', () => {
  const at = (median, likely = null) => ({
    calculations: [calculation(NODE, median, { units: 'Degrees F' })],
    predictions: likely === null ? [] : [prediction(NODE, likely)],
  });

  it('that comes true reaches the channel, and stays open while the median is past', async () => {
    const rig = await startAcknowledgedNoReminders(at(540, START + 5 * MINUTE));
    await rig.repeat(6, at(560));
    expect(raised(rig)).toEqual([expect.stringContaining('came true')]);
    expect(textOf(rig.cards()[0])).toMatch(/still past it.*Needs acknowledging.*Active since/s);
    expect(everSaid(rig)).not.toMatch(/cleared/i);
    await rig.repeat(3, at(540));
    expect(headlines(rig)).toEqual(['🎯 Prediction came true, now cleared']);
  });

  it('that was withdrawn, and then comes true within its range, is open again', async () => {
    const rig = await startAcknowledgedNoReminders(at(540, START + 10 * MINUTE));
    await rig.repeat(3, at(545));
    expect(headlines(rig)).toEqual(['✅ Cleared prediction']);
    await rig.repeat(5, at(560));
    expect(headlines(rig)).toEqual(['🎯 Prediction came true']);
    expect(raised(rig)).toEqual([expect.stringContaining('came true')]);
  });

  it('is held by a median that another model sends', async () => {
    const rig = await startRig({ env: NO_REMINDERS });
    const sensors = (median) => from('sensors', { calculations: at(median).calculations });
    await rig.repeat(2, { predictions: at(0, START + 5 * MINUTE).predictions }, sensors(540));
    await rig.repeat(6, {}, sensors(560));
    expect(headlines(rig)).toEqual(['🎯 Prediction came true']);
    await rig.repeat(4, {}, sensors(540));
    expect(headlines(rig)).toEqual(['🎯 Prediction came true, now cleared']);
  });

  it('that touched its threshold once is still announced when it jumps, and when it crosses', async () => {
    const far = START + 10 * DAY;
    const rig = await startAcknowledgedNoReminders(at(540, far));
    for (const content of [at(551, far), at(540, far)]) await rig.evaluate(content);
    await rig.click(rig.cards()[0], 'Acknowledge');
    expect(textOf(rig.cards()[0])).toMatch(/will rise above.*fallen back/s);
    await rig.evaluate(at(545, rig.now + 40 * MINUTE));
    await rig.click(rig.cards()[0], 'Acknowledge');
    await rig.evaluate(at(560));
    expect(raised(rig).map((line) => line.match(/came true|within 2 hours/)[0])).toEqual([
      'came true',
      'within 2 hours',
      'came true',
    ]);
  });

  it('whose median hovers at the threshold is raised once', async () => {
    const rig = await startAcknowledgedNoReminders(at(549, START + 5 * MINUTE));
    await rig.evaluate(at(551, START + 5 * MINUTE));
    await rig.click(rig.cards()[0], 'Acknowledge');
    for (let count = 0; count < 12; count++) await rig.evaluate(at(count % 2 ? 551 : 549, rig.now + 2 * MINUTE));
    expect(raised(rig)).toHaveLength(1);
  });
});
