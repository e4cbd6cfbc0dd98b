import { createCanvas, GlobalFonts, loadImage } from '@napi-rs/canvas';
import { Chart } from 'chart.js';
import { describe, expect, it } from 'vitest';
import { drawPicture } from '../../../src/charts/draw/draw-picture.js';
import { COLOUR } from '../../../src/charts/draw/theme.js';
import { HOUR, START } from '../../support/rig.js';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const NOW = Date.UTC(2026, 2, 3, 12);
const median = (at, p50) => ({ at, p10: null, p30: null, p50, p70: null, p90: null });
const banded = (at, v) => (v === null ? median(at, v) : { at, p10: v - 4, p30: v - 2, p50: v, p70: v + 2, p90: v + 4 });
const hour = (valueAt, sample = banded) =>
  Array.from({ length: 61 }, (_, i) => sample(NOW - (60 - i) * MINUTE, valueAt(i)));
const panel = (samples, rest = {}) => ({
  name: 'Motor',
  units: 'F',
  from: NOW - 60 * MINUTE,
  to: NOW,
  samples,
  alarmRanges: [],
  thresholds: [],
  marks: [],
  cone: null,
  forecasts: [],
  ...rest,
});
const draw = (...panels) => drawPicture({ title: 'Motor', zone: 'UTC', notes: [], panels });

async function look(...panels) {
  const image = await loadImage(draw(...panels));
  const { width, height } = image;
  const pen = createCanvas(width, height).getContext('2d');
  pen.drawImage(image, 0, 0);
  const { data } = pen.getImageData(0, 0, width, height);
  const find = (colour) => {
    const [r, g, b] = Buffer.from(colour.slice(1), 'hex');
    const found = [];
    for (let i = 0; i < data.length; i += 4) {
      if (data[i] === r && data[i + 1] === g && data[i + 2] === b) {
        found.push({ x: (i / 4) % width, y: Math.floor(i / 4 / width) });
      }
    }
    return found;
  };
  // The two axis lines span the plot. Stray pixels of their colour at the edges of letters have no such run.
  const frame = find(COLOUR.frame);
  const onFrame = new Set(frame.map(({ x, y }) => `${x},${y}`));
  const runs = (x, y, dx, dy) => [1, 2, 3, 4, 5].every((n) => onFrame.has(`${x + n * dx},${y + n * dy}`));
  const across = bounds(frame.filter(({ x, y }) => runs(x, y, -1, 0)));
  const down = bounds(frame.filter(({ x, y }) => runs(x, y, 0, 1)));
  const area = { left: down.left, top: down.top, right: across.right, bottom: across.bottom };
  const plotted = (colour) =>
    find(colour)
      .map(({ x, y }) => ({
        x: (x - area.left) / (area.right - area.left),
        y: (area.bottom - y) / (area.bottom - area.top),
      }))
      .filter(({ y }) => y >= 0 && y <= 1);
  return { width, height, find, plotted };
}

function bounds(points) {
  const end = (axis, pick) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis]);
  return { left: end('x', Math.min), right: end('x', Math.max), top: end('y', Math.min), bottom: end('y', Math.max) };
}
const between = (points, from, to) => points.filter(({ x }) => x > from && x < to);

describe('drawPicture', () => {
  it('draws nothing across a gap, and a dot for a sample alone in it', async () => {
    const { plotted } = await look(panel(hour((i) => (i > 15 && i < 45 && i !== 30 ? null : 50))));
    for (const colour of [COLOUR.median, COLOUR.innerBand, COLOUR.outerBand]) {
      const points = plotted(colour);
      expect([...between(points, 0.27, 0.48), ...between(points, 0.52, 0.73)]).toEqual([]);
      for (const x of [0.1, 0.5, 0.9]) expect(between(points, x - 0.01, x + 0.01).length).toBeGreaterThan(40);
    }
  });

  it('shows a spike that averaging flattened', async () => {
    const { plotted } = await look(
      panel(hour(() => 50).map((one, i) => ({ ...one, low: 50, high: i === 15 ? 200 : 50 }))),
    );
    const tip = plotted(COLOUR.extremes).filter(({ y }) => y > 0.9);
    expect(bounds(tip).left).toBeCloseTo(0.25, 1);
  });

  it('marks what is off the scale at its edge and its time, and says so above the plot', async () => {
    const offScale = [
      { at: NOW - 45 * MINUTE, value: -32768, side: 'below', field: 'p50' },
      { at: NOW - 15 * MINUTE, value: 9999, side: 'above', field: 'p50' },
    ];
    const samples = hour((i) => i);
    const { plotted, find } = await look(panel(samples, { offScale }));
    const arrows = plotted(COLOUR.offScale);
    expect(between(arrows, 0.23, 0.27).filter(({ y }) => y < 0.07).length).toBeGreaterThan(200);
    expect(between(arrows, 0.73, 0.77).filter(({ y }) => y > 0.93).length).toBeGreaterThan(200);
    expect(find(COLOUR.offScale).length - arrows.length).toBeGreaterThan(500);
  });

  it('hatches only the alarm range', async () => {
    const { plotted } = await look(
      panel(
        hour((i) => i, median),
        { alarmRanges: [{ low: 30, high: 5000 }] },
      ),
    );
    const hatch = bounds(plotted(COLOUR.alarmHatch));
    expect(hatch.top).toBeCloseTo(0.5, 1);
    expect(hatch.bottom).toBeGreaterThan(0.98);
  });

  it('puts each mark at its time and ignores one outside the period', async () => {
    const marks = [{ kind: 'acknowledged', at: NOW - 15 * MINUTE }];
    const samples = hour(() => 5);
    const { plotted } = await look(panel(samples, { marks }));
    expect(bounds(plotted(COLOUR.acknowledged)).left).toBeCloseTo(0.75, 1);
    expect(draw(panel(samples, { marks: [{ kind: 'alert', at: NOW - DAY }] })).equals(draw(panel(samples)))).toBe(true);
  });

  it('keeps a short history readable beside a fall that is weeks ahead', async () => {
    const cone = {
      at: NOW,
      value: 50,
      threshold: 10,
      soonest: NOW + 14 * DAY,
      likely: NOW + 21 * DAY,
      latest: NOW + 30 * DAY,
    };
    const { plotted } = await look(
      panel(
        hour(() => 50),
        { cone },
      ),
    );
    const history = bounds(plotted(COLOUR.median));
    expect(history.right).toBeGreaterThan(0.5);
    const end = between(plotted(COLOUR.forecast), 0.93, 1);
    expect(bounds(end).bottom).toBeLessThan(history.top - 0.4);
  });

  it.each([
    ['tiny', (i) => 1e-9 * (1 + i)],
    ['huge', (i) => 1e12 * (1 + i)],
    ['negative', (i) => i - 500],
    ['nearly equal', (i) => 1000000.001 + i / 60_000],
  ])('fills the plot with %s values', async (_name, valueAt) => {
    const line = (await look(panel(hour(valueAt, median)))).plotted(COLOUR.median);
    expect(bounds(between(line, 0, 0.02)).top).toBeLessThan(0.06);
    expect(bounds(between(line, 0.98, 1)).bottom).toBeGreaterThan(0.94);
  });

  it.each([
    ['one point', [median(NOW - 30 * MINUTE, 7)]],
    ['a flat line at zero', hour(() => 0, median)],
  ])('centres %s', async (_name, samples) => {
    const { plotted } = await look(panel(samples));
    expect(bounds(plotted(COLOUR.median)).top).toBeCloseTo(0.5, 1);
  });

  it.each([[[]], [hour(() => null)]])('gives a sentence, and no line or legend, without values', async (samples) => {
    const { find, plotted } = await look(panel(samples));
    expect(find(COLOUR.median)).toEqual([]);
    expect(plotted(COLOUR.quietInk).filter(({ y }) => y > 0.4 && y < 0.6).length).toBeGreaterThan(500);
  });

  it('adds the forecast panel for one node only', async () => {
    const plain = panel(hour((i) => i));
    const forecast = {
      ...plain,
      forecasts: [{ at: NOW, soonest: NOW + DAY, likely: NOW + 2 * DAY, latest: NOW + 3 * DAY }],
    };
    expect((await look(forecast)).height).toBeGreaterThan((await look(plain)).height + 300);
    expect(draw(forecast, plain).equals(draw(plain, plain))).toBe(true);
  });

  it('keeps very long names inside the margins and releases every chart', async () => {
    const { width, find } = await look(
      ...Array(3).fill(
        panel(
          hour((i) => i),
          { name: 'W'.repeat(5000) },
        ),
      ),
    );
    expect(width).toBe(1080);
    expect(bounds(find(COLOUR.ink)).right).toBeLessThan(1055);
    expect(Object.keys(Chart.instances)).toEqual([]);
  });

  it.runIf(GlobalFonts.families.some(({ family }) => /WenQuanYi|CJK|PingFang|YaHei/.test(family)))(
    'draws a name in a script without spaces with a system font',
    () => {
      const panel = {
        units: 'F',
        from: START - HOUR,
        to: START,
        samples: [],
        alarmRanges: [],
        thresholds: [],
        marks: [],
        cone: null,
        forecasts: [],
      };
      const drawn = (name) => drawPicture({ title: name, zone: 'UTC', notes: [], panels: [{ ...panel, name }] });
      // Without glyphs, both would be the same row of boxes.
      expect(drawn('轴承温度').equals(drawn('出口压力'))).toBe(false);
    },
  );
});
