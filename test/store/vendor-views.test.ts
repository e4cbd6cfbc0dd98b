import { expect, it } from 'vitest';
import { alert, calculation, MINUTE, point, prediction, START, startRig } from '../support/rig.js';

const NAMES = { user_id: 'plant-7', analytics_configuration_id: 'model', external_asset_id: 'Pump B' };

it("stores every documented field under the vendor's name", async () => {
  const rig = await startRig();
  const records = {
    calculations: [
      calculation('Motor A Temperature above Ambient', 12.1, {
        result_10: 10.5,
        result_90: 14.9,
        result_min: 9,
        result_max: 16,
      }),
    ],
    alerts: [alert()],
    predictions: [prediction('Motor Temperature', 1562945606952)],
  };
  const at = await rig.evaluate({
    ...records,
    user_id: 'plant-7',
    timestamp_evaluation_start: START,
    firmware: { version: 2 },
  });
  const evaluation = { ...NAMES, timestamp_evaluation_start: START, timestamp_evaluation_end: at };
  const { predictive_threshold_cdf_result: points, ...predictionFields } = records.predictions[0];

  expect(await rig.query('select * from cdf_results')).toEqual([{ ...evaluation, ...records.calculations[0] }]);
  const [stored] = await rig.query('select * from mofn_alerts');
  const flags = {
    rule_left_inclusive: Boolean(stored.rule_left_inclusive),
    rule_right_inclusive: Boolean(stored.rule_right_inclusive),
  };
  expect({ ...stored, ...flags }).toEqual({ id: 1, ...evaluation, ...records.alerts[0] });
  expect(await rig.query('select * from predictivethreshold_result_data')).toEqual([
    { id: 1, ...evaluation, ...predictionFields },
  ]);
  expect(await rig.query('select * from predictive_threshold_cdf_result order by id')).toMatchObject(points);
  expect(await rig.query('select extra from evaluations')).toEqual([{ extra: '{"firmware":{"version":2}}' }]);
});

it("runs the vendor's prediction history query with only its Grafana macro replaced", async () => {
  const rig = await startRig();
  const withDelta = (delta) => ({
    predictions: [
      prediction('Motor', null, {
        predictive_threshold_cdf_result: [
          point('10', START),
          { ...point('90', START), result_prediction_time_delta: delta },
        ],
      }),
    ],
  });
  const times = [
    await rig.evaluate(withDelta(3_700_000)),
    await rig.evaluate(withDelta(30 * MINUTE)),
    await rig.evaluate(withDelta(0)),
  ];
  const rows = await rig.query(`
    SELECT pt.timestamp_evaluation_end AS "time", ptcdf.result_prediction_time_delta/(1000*60.0) as "Soonest expected"
    FROM predictivethreshold_result_data pt
    left outer join predictive_threshold_cdf_result ptcdf on pt.id = ptcdf.predictivethreshold_result_data
    WHERE timestamp_evaluation_end between ${times[0]} and ${times[1]} and ptcdf.threshold_analysis_point = '90' ORDER BY 1`);
  expect(rows).toEqual([
    { time: times[0], 'Soonest expected': expect.closeTo(61.667, 2) },
    { time: times[1], 'Soonest expected': 30 },
  ]);
});

it('keeps quotes, braces and the word null exactly, in a large batch too', async () => {
  const rig = await startRig();
  const names = Array.from({ length: 10 }, (_, index) => [
    `"${index}" \\`,
    `{${index},}`,
    `null`.padEnd(4 + index, 'l'),
  ]).flat();
  await rig.evaluate({ calculations: names.map((name) => calculation(name, 0.1 + 0.2, { units: name })) });
  const rows = await rig.query('select node, units, result_50, result_min from cdf_results');
  expect(new Set(rows)).toEqual(
    new Set(names.map((name) => ({ node: name, units: name, result_50: 0.1 + 0.2, result_min: null }))),
  );
});

it('keeps text that looks like SQL, and drops what PostgreSQL cannot hold', async () => {
  const rig = await startRig();
  await rig.evaluate({ calculations: [calculation("x'); drop table nodes; --\0\ud800")] });
  expect(await rig.query('select node from cdf_results')).toEqual([{ node: "x'); drop table nodes; --\ufffd" }]);
});
