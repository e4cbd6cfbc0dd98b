import { expect, test } from 'vitest';
import { simulatedPlant } from '../../src/demo/plant.js';
import { DAY, MINUTE, SECOND } from '../../src/runtime/clock.js';
import { START, stoppedClock } from '../support/stand-in-clients.js';

/** The plant after `minutes`, with a scenario started at the first instant. */
function run(minutes, scenario = undefined) {
  const clock = stoppedClock();
  const plant = simulatedPlant(START, clock);
  plant.scenarios.find(({ id }) => id === scenario)?.start();
  clock.time += minutes * MINUTE;
  const of = (asset, from = START) =>
    plant.manifestsBetween(from, Infinity).filter((manifest) => manifest.external_asset_id === asset);
  return { plant, of };
}

const endOf = (manifest) => manifest.timestamp_evaluation_end;
const isOverheated = (manifest) => manifest.cdf_results[0].result_50 > 550;
const alertPattern = (manifests) => manifests.map((manifest) => manifest.mofn_alerts.length).join('');

function rangeOf(manifest) {
  const points = manifest.predictivethreshold_result_data[0].predictive_threshold_cdf_result;
  const times = points
    .filter((point) => point.threshold_analysis_point !== 'gross_estimation')
    .map((point) => point.result_timestamp_prediction);
  return times.length > 0 ? { soonest: Math.min(...times), latest: Math.max(...times) } : undefined;
}

test('serves a week of history with one gap, and nothing from the future', () => {
  const times = run(1).of('Pump A', 0).map(endOf);
  expect([times[0], times.at(-1)]).toEqual([START - 7 * DAY, START + MINUTE]);
  expect(times.filter((time, index) => time - times[index - 1] > 5 * MINUTE)).toHaveLength(1);
});

test('no scenario changes an evaluation that has been made', () => {
  const { plant } = run(1);
  const before = plant.manifestsBetween(START - 30 * MINUTE, Infinity);
  for (const scenario of plant.scenarios) scenario.start();
  expect(plant.manifestsBetween(START - 30 * MINUTE, Infinity)).toEqual(before);
});

test('Pump B starts in alarm, clears after two minutes, and returns later', () => {
  expect(alertPattern(run(35).of('Pump B'))).toMatch(/^1{25}0{300,}1+$/);
});

test('the forecast narrows, and the motor crosses within it after 45 minutes', () => {
  const motor = run(50).of('Motor A');
  const [first, later] = [rangeOf(motor[0]), rangeOf(motor[360])];
  const crossedAt = endOf(motor.find(isOverheated));
  expect(crossedAt).toBe(START + 45 * MINUTE + 5 * SECOND);
  expect(first.soonest < later.soonest && later.soonest < crossedAt).toBe(true);
  expect(crossedAt < later.latest && later.latest < first.latest).toBe(true);
});

test('past forecasts have every kind of outcome', () => {
  const motor = run(0).of('Motor A', 0);
  const outcomes = [];
  let range: ReturnType<typeof rangeOf>;
  for (const [index, manifest] of motor.entries()) {
    range ??= rangeOf(manifest);
    if (isOverheated(manifest) && !isOverheated(motor[index - 1])) {
      const isInside = range && endOf(manifest) >= range.soonest && endOf(manifest) <= range.latest;
      outcomes.push(range ? (isInside ? 'inside' : 'outside') : 'unpredicted');
    } else if (range && !rangeOf(manifest)) outcomes.push('withdrawn');
    if (!rangeOf(manifest)) range = undefined;
  }
  expect(outcomes.join(' ')).toBe('inside inside outside withdrawn inside unpredicted inside inside');
});

test('the flood scenario raises an alert on all 25 sensors for three minutes', () => {
  const { plant } = run(4, 'flood');
  const alertsAt = (time) => plant.manifestsBetween(time, time).flatMap((manifest) => manifest.mofn_alerts);
  expect(alertsAt(START + 3 * MINUTE)).toHaveLength(25);
  expect(alertsAt(START + 4 * MINUTE)).toEqual([]);
});

test('the chatter scenario makes an alert return five times', () => {
  expect(alertPattern(run(4, 'chatter').of('Pump A'))).toMatch(/^011(000011){5}0+$/);
});

test('the silence scenario stops a source for two minutes after an alert', () => {
  const [, , last, next] = run(3, 'silence').of('Compressor 1');
  expect(last.mofn_alerts).toHaveLength(1);
  expect(endOf(next) - endOf(last)).toBe(2 * MINUTE + 5 * SECOND);
});

test('the heat scenario brings the crossing forward, raises three alerts in turn, and is over within three minutes', () => {
  const motor = run(3, 'heat').of('Motor A');
  expect(rangeOf(motor[1]).latest).toBeLessThan(START + 2 * MINUTE);
  expect(endOf(motor.find(isOverheated))).toBe(START + 65 * SECOND);

  const rules = motor.flatMap((manifest) => manifest.mofn_alerts.map((alert) => alert.rule_set));
  expect([...new Set(rules)]).toEqual(['Motor A Coolant Flow low warning', 'Motor overheated', 'Motor trip']);
  expect(alertPattern(motor)).toMatch(/^0+1+2+3+[12]*0{6,}$/);
  expect(rangeOf(motor.at(-1))).toBeUndefined();
});

test('the garbled scenario adds one malformed record', () => {
  const records = run(1, 'garbled')
    .of('Pump A')
    .flatMap((manifest) => manifest.cdf_results);
  expect(records.filter((record) => typeof record.result_50 !== 'number')).toHaveLength(1);
});
