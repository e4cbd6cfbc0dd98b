import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/databases.js';
import { firingOn } from '../../support/pump-and-fan.js';
import { alert, calculation, DAY, HOUR, PUMPS, prediction, START, startRig, textOf } from '../../support/rig.js';
import {
  backfilled,
  chartsIn,
  degrees,
  filesIn,
  imported,
  PNG_SIGNATURE,
  pictureOf,
  picturesUnder,
  runCli,
  series,
  WINDING,
} from '../../support/stored-history.js';

const scaled = (median, rest = {}) =>
  calculation(WINDING, median, {
    result_10: median * 0.9,
    result_30: median * 0.95,
    result_70: median * 1.05,
    result_90: median * 1.1,
    ...rest,
  });

/** Asks for the node and for its picture, which must arrive. */
async function look(count, contentOf, name = WINDING) {
  const rig = await backfilled(series(count, contentOf));
  const answer = await rig.ask(`node ${name}`);
  await rig.ask(`chart ${name}`);
  expect(filesIn(rig.posts()).map(({ bytes }) => bytes.subarray(0, 8))).toEqual([PNG_SIGNATURE]);
  const { notes, panels } = await pictureOf(rig, name);
  const medians = panels[0].samples.map(({ p50 }) => p50);
  return { text: textOf(answer), charts: chartsIn(answer), notes, panel: panels[0], medians };
}

describe('a picture that is asked for', () => {
  it('goes to the channel of the command, or the thread of the card', async () => {
    const rig = await startRig();
    await rig.repeat(2, firingOn(WINDING));
    expect(picturesUnder(rig), 'with AOS_AUTO_CHART off').toEqual([0]);

    expect(textOf(await rig.ask(`chart ${WINDING} 6h`, { channel: PUMPS }))).toContain('is in this channel');
    const [file] = filesIn(rig.posts(PUMPS));
    expect(file).toMatchObject({ name: 'winding-pump-b.png', title: 'Winding · Pump B' });
    expect(file.bytes.subarray(0, 8)).toEqual(PNG_SIGNATURE);

    expect(textOf(await rig.click(rig.cards()[0], 'Chart'))).toContain("is in the card's thread");
    expect(picturesUnder(rig)).toEqual([1]);
    expect(filesIn(rig.posts())).toEqual([]);
  });

  it('says why it could not be uploaded', async () => {
    const rig = await startRig();
    await rig.evaluate(firingOn(WINDING));
    rig.slack.fail('files.getUploadURLExternal', { kind: 'error', error: 'missing_scope' });
    expect(textOf(await rig.ask(`chart ${WINDING}`))).toMatch(/could not be uploaded.*lacks a scope/);
  });

  it('is byte for byte what aos-bot chart writes', async () => {
    // Old results end the period at their own time, which the two clocks agree on.
    const history = series(30, () => firingOn('Inlet', 'Outlet'), { end: START - 400 * DAY });
    const rig = await imported(history, { AOS_STALE_AFTER: undefined });
    await rig.ask('chart Pump B 6h');
    const file = join(scratchFolder(), 'pump.png');
    expect(await runCli(rig, 'chart', 'Pump', 'B', '6h', '-o', file)).toMatchObject({ code: 0, stderr: '' });
    expect(readFileSync(file).equals(filesIn(rig.posts())[0].bytes)).toBe(true);
    expect(await runCli(rig, 'chart', 'Inlet', '-o', join(file, 'inside.png'))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Cannot write .*inside.png/),
    });
  });
});

describe('/aos node and /aos chart', () => {
  it('show one point', async () => {
    const { text, charts, panel, medians } = await look(1, () => ({ calculations: [degrees(500)] }));
    expect(text).toContain('in one evaluation');
    expect([charts[0].middle, medians]).toEqual([[500], [500]]);
    expect(panel.to).toBeGreaterThan(panel.from);
  });

  it('show a flat line', async () => {
    const { text, charts, medians } = await look(5, () => ({ calculations: [scaled(0)] }));
    expect(text).toContain('▄▄▄▄▄ 0 to 0');
    expect([charts[0].middle, medians]).toEqual([Array(5).fill(0), Array(5).fill(0)]);
  });

  it('show no zeroes for values that are all null', async () => {
    const { text, charts, medians, notes } = await look(5, () => ({ calculations: [degrees(null)] }));
    expect(notes).toEqual(['No values have been reported for this node.']);
    expect(text).toContain('No values have been reported for this node.');
    expect([charts, medians]).toEqual([[], []]);
  });

  it('show negative values falling to a lower threshold', async () => {
    const lower = { threshold_type: 'lower_threshold', threshold_value: -40 };
    const { text, charts, panel } = await look(5, (index) => ({
      calculations: [degrees(-20 - index)],
      predictions: [prediction(WINDING, START + HOUR / 4, lower)],
    }));
    expect(text).toContain('fall below -40 Degrees F');
    expect(charts[0].middle).toEqual([-20, -21, -22, -23, -24]);
    expect(panel).toMatchObject({
      thresholds: [{ value: -40, direction: 'lower' }],
      cone: { value: -24, threshold: -40 },
    });
  });

  it.each([
    [[1.23456e-9, 1.23459e-9], '1.23456e-9 to 1.23459e-9'],
    [[0.000012345, 0.000012346], '0.000012345 to 0.000012346'],
    [[123456789012, 123456789013], '123456789012 to 123456789013'],
    [[123456789012345, 123456789012346], '123456789012345 to 123456789012346'],
    [[6.02214e23, 6.02215e23], '6.02214e+23 to 6.02215e+23'],
  ])('keep the digits of %j', async (values, words) => {
    const { text, charts, medians } = await look(2, (index) => ({ calculations: [scaled(values[index])] }));
    expect(text).toContain(`▁█ ${words}`);
    expect([charts[0].middle, medians]).toEqual([values, values]);
  });

  it('leave out the values and the limits in earlier units, and say so', async () => {
    const before = {
      calculations: [degrees(500)],
      alerts: [alert(WINDING, { units: 'Degrees F' })],
      predictions: [prediction(WINDING, START + HOUR)],
    };
    const after = { calculations: [calculation(WINDING, 260, { units: 'Degrees C' })] };
    const { text, charts, notes, panel, medians } = await look(6, (index) => (index < 4 ? before : after));
    expect(text).toContain('The units changed');
    expect(charts[0]).toMatchObject({ y_label: 'Degrees C', middle: [260, 260] });
    expect(medians).toEqual([260, 260]);
    expect(panel).toMatchObject({ units: 'Degrees C', alarmRanges: [], thresholds: [], cone: null });
    expect(notes).toEqual([expect.stringContaining('The units changed'), 'Limits in other units are left out.']);
  });

  it('show a very long name and very long units', async () => {
    const name = `Gearbox ${'<intermediate> & shaft '.repeat(12)}end`;
    const content = (index) => ({
      calculations: [calculation(name, index, { units: 'furlongs per fortnight '.repeat(4) })],
    });
    const { text, charts, panel } = await look(3, content, 'Gearbox');
    expect(text).toContain(name.slice(0, 100));
    expect(charts[0].title).toMatch(/^Gearbox <intermediate>.*…$/);
    expect(panel.name).toBe(name);
  });
});
