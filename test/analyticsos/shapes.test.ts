import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readManifests } from '../../src/analyticsos/manifests.js';
import { told } from '../support/answers.js';
import { assets, motor, nested, tagged } from '../support/motors-without-asset.js';
import { headlines, shown } from '../support/posted-messages.js';
import { NODE } from '../support/pump-and-fan.js';
import {
  alert,
  calculation,
  DAY,
  MINUTE,
  manifest,
  prediction,
  prepareRig,
  START,
  startRig,
  textOf,
} from '../support/rig.js';

const forecast = prediction('Winding', START + DAY);
const { node: _node, ...nameless } = forecast;
const HEAD = { analytics_configuration_id: 'model', timestamp_evaluation_end: START };
const read = (fields) => readManifests([{ ...HEAD, ...fields }], '').evaluations[0];

describe('finding records by their shape', () => {
  it('gives predictions inside an object their card', async () => {
    const rig = await startRig();
    await rig.evaluate({ predictions: { predictive_thresholds: [forecast] } });
    expect(rig.posts().map(textOf)).toEqual([expect.stringMatching(/Prediction · Winding/)]);
  });

  it.each([
    [{ results: { forecasts: { items: [forecast] } } }],
    [{ predictions: [{ model: 'a', predictive_thresholds: [forecast] }, { predictive_thresholds: [] }] }],
    [{ prediction: forecast }],
    [{ predictions: { Winding: nameless } }],
    [{ predictions: [[forecast]] }],
    [{ nodes: [{ node: 'Winding', thresholds: [nameless] }] }],
    [{ cdf_results: [{ ...calculation('Winding'), forecasts: [nameless] }] }],
  ])('finds a prediction, wherever it is nested: example %#', (fields) => {
    const { predictions, rejections } = read(fields);
    expect([predictions.map(({ node, range }) => [node, range.likely]), rejections]).toEqual([
      [['Winding', START + DAY]],
      [],
    ]);
  });

  it.each([
    [{ mofn_alerts: { count: 1, items: [alert(NODE)] } }],
    [{ alerts: [alert(NODE)] }],
    [{ results: { mofn_alerts: [{ node: NODE }] } }],
    [{ mofn_alerts: alert(NODE) }],
    [{ cdf_results: [{ ...calculation(NODE), alerts: [{ ...alert(), node: undefined }] }] }],
  ])('finds an alert, wherever it is nested: example %#', (fields) => {
    const { alerts, rejections } = read(JSON.parse(JSON.stringify(fields)));
    expect([alerts.map(({ node }) => node), rejections]).toEqual([[NODE], []]);
  });

  it("takes none from a copy of the configuration's rules", () => {
    const { result_percentage: _share, ...rule } = alert(NODE);
    const configuration = { alerts: [rule], predictions: [{ node: NODE, threshold_type: 'upper_threshold' }] };
    expect(read({ configuration })).toMatchObject({ alerts: [], predictions: [], rejections: [] });
  });

  it.each([
    [{ predictions: { outlook: [{ when: 'soon' }] } }, 'prediction'],
    [{ predictions: '[{"node": "Winding"}]' }, 'prediction'],
    [{ mofn_alerts: { items: [alert(NODE)], has_more: true } }, 'alert'],
  ])('counts as rejected what cannot be read, or is only a part: example %#', (fields, kind) => {
    expect(read(fields).rejections).toMatchObject([{ kind, node: null }]);
  });

  it('finds each record once, however it is wrapped', () => {
    const wrappers = fc.array(fc.constantFrom('data', 'result', 'items', 'outputs', '[]'), { maxLength: 6 });
    const wrap = (value, keys) => keys.reduce((inner, key) => (key === '[]' ? [inner] : { [key]: inner }), value);
    fc.assert(
      fc.property(wrappers, wrappers, wrappers, (...keys) => {
        const [a, b, c] = [[calculation(NODE)], [alert(NODE)], [forecast]].map((list, index) =>
          wrap(list, keys[index]),
        );
        const { calculations, alerts, predictions, rejections } = read({ a, b, c });
        expect([calculations, alerts, predictions, rejections].map(({ length }) => length)).toEqual([1, 1, 1, 0]);
      }),
      { seed: 46, numRuns: 300 },
    );
  });
});

describe('the asset', () => {
  it.each([
    [{ asset_instance: { id: 4, external_id: 'm' } }],
    [{ context: { deployment: { externalAssetId: 'm' } } }],
    [{ assets: [{ name: 'Motor', id: 'm' }] }],
    [{ asset_type: { id: 'pump' }, parent_asset: { external_id: 'line' }, meta: { asset_id: 'm' } }],
    [{ asset: { id: 4, external_id: 'm' } }],
  ])('is found in %j', (fields) => {
    expect(read(fields).asset).toBe('m');
  });

  it('is told apart for two motors that share a configuration', async () => {
    const rig = await startRig();
    await rig.evaluate(nested('motor_a', 50, 1), nested('motor_b', 60, 1));
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('motor_a'), expect.stringContaining('motor_b')]);
  });

  it('in an unknown field gets one notice, which names the field, and AOS_ASSET_FIELD then parts the machines', async () => {
    const rig = await startRig();
    await rig.repeat(3, tagged('M-1', 50), tagged('M-2', 60, 1));
    expect(shown(rig, /taken for one.*AOS_ASSET_FIELD=site\.tag_number/s)).toHaveLength(1);
    expect(await told(rig, 'status')).toContain('AOS_ASSET_FIELD=site.tag_number');
    await rig.restart({ AOS_ASSET_FIELD: 'site.tag_number' });
    await rig.repeat(35, tagged('M-1', 50), tagged('M-2', 60, 1));
    expect([await assets(rig), await rig.count('cdf_results')]).toEqual([['M-1', 'M-2', 'model'], 3 + 70]);
    // The mixed source's card is not cleared by a motor that never had the alert.
    expect(headlines(rig)).toEqual(['🔴 Alert', '🔴 Alert']);
    expect(shown(rig, /No longer mixing/)).toHaveLength(1);
  });

  it('in an unknown field gets that notice for motors that report in turn, too', async () => {
    const rig = await prepareRig();
    rig.api.add([3, 2, 1].map((ago) => manifest(START - ago * MINUTE, motor({ machine: `M-${ago % 2}` }, 50))));
    await rig.start();
    await rig.pass(3000);
    expect(shown(rig, /AOS_ASSET_FIELD=machine/)).toHaveLength(1);
  });

  it('raises no notice for an evaluation that is split or repeated, or for fields that merely vary', async () => {
    const rig = await startRig();
    for (const status of ['ok', 'slow', 'ok']) {
      const part = (id, content) => ({ asset: null, id, status, worker_id: status, ...content });
      await rig.evaluate(
        part(1, { calculations: [calculation(NODE)] }),
        part(2, { calculations: [calculation('Flow')] }),
      );
    }
    await rig.restart();
    await rig.pass(3000);
    expect(rig.posts()).toEqual([]);
  });

  it('that AOS_ASSET_FIELD names later keeps its source and its card', async () => {
    const rig = await startRig({ env: { AOS_STALE_AFTER: '' } });
    await rig.repeat(3, tagged('M-1', 50, 1));
    await rig.restart({ AOS_ASSET_FIELD: 'site.tag_number' });
    await rig.repeat(8, tagged('M-1', 50, 1), tagged('M-1', 50, 1));
    await rig.repeat(2, tagged('M-1', 50, 1), tagged('M-2', 60));
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('13 evaluations')]);
    expect(await assets(rig)).toEqual(['M-2', 'model']);
  });
});
