import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { alert, calculation, HOUR, MINUTE, point, prediction, START, startRig } from '../support/rig.js';

it('runs each query in docs/sql.md as Grafana would send it', async () => {
  const rig = await startRig();
  const node = 'Motor Temperature';
  const points = [
    ['10', 70],
    ['50', 60],
    ['90', 50],
    ['gross_estimation', 999],
  ].map(([name, minutes]) => ({ ...point(name, START + HOUR), result_prediction_time_delta: minutes * MINUTE }));
  const time = await rig.evaluate({
    calculations: [calculation(node, 510)],
    alerts: [alert(node)],
    predictions: [prediction(node, null, { predictive_threshold_cdf_result: points })],
  });
  const results = [];
  for (const [, query] of readFileSync('docs/sql.md', 'utf8').matchAll(/```sql\n(.*?)```/gs)) {
    results.push(await rig.query(query.replaceAll('$__from', START).replaceAll('$__to', START + HOUR)));
  }
  expect(results).toMatchObject([
    [{ time, result_10: 508, result_50: 510, result_90: 512 }],
    [{ result_50: 510, units: 'PSI' }],
    [{ time, node, result_percentage: 89.7 }],
    [{ time, Soonest: 50, Likely: 60, Latest: 70 }],
  ]);
});
