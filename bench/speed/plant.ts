import { DAY, MINUTE } from '../../src/runtime/clock.js';

/** The usual plant as response bodies. Its pieces are rendered once, so that serving costs little beside storing. */

const ASSETS = 50;
const NODES = 20;
export const STEP_MS = 5 * MINUTE;
export const CALCULATIONS_A_STEP = ASSETS * NODES;
/** The user whose three nodes have a result every minute. */
export const LONG_USER = 'long';

const VARIANTS = 23;
const QUANTITIES = ['Bearing Temperature', 'Discharge Pressure', 'Flow Rate', 'Motor Current', 'Vibration'];
const UNITS = ['Degrees Celsius', 'PSI', 'L/min', 'A', 'mm/s'];
const STEPS_A_DAY = DAY / STEP_MS;

const assetName = (asset: number): string => (asset < 26 ? `Pump ${String.fromCharCode(65 + asset)}` : `Fan ${asset}`);
const nodeName = (asset: string, node: number): string =>
  `${asset} ${QUANTITIES[node % 5]} ${Math.floor(node / 5) + 1}`;

export function calculationsOf(asset: string, variant: number, nodes: number = NODES): object[] {
  return Array.from({ length: nodes }, (_, node) => {
    const at = (offset: number): number =>
      Number((40 + 3 * node + Math.sin(variant + node) + offset * 0.3717).toPrecision(6));
    const percentiles = { result_10: at(-2), result_30: at(-1), result_50: at(0), result_70: at(1), result_90: at(2) };
    return {
      node: nodeName(asset, node),
      ...percentiles,
      result_min: at(-4),
      result_max: at(4),
      units: UNITS[node % 5],
    };
  });
}

export function alertOn(asset: string, node: number): object {
  return {
    node: nodeName(asset, node),
    result_percentage: 89.7,
    rule_percentage: 20,
    rule_set: 'High',
    units: UNITS[node % 5],
    rule_left_value: 40,
    rule_left_inclusive: true,
    rule_right_value: 500,
    rule_right_inclusive: false,
    rule_message: 'Stop the machine and inspect it.',
  };
}

function roughPrediction(asset: string, at: number): object {
  const point = {
    threshold_analysis_point: 'gross_estimation',
    result_timestamp_prediction: at + 90 * DAY,
    result_prediction_time_delta: 90 * DAY,
  };
  const threshold = {
    threshold_type: 'upper_threshold',
    threshold_value: 90,
    lead_time_message: 'Replace the bearing.',
  };
  return { node: nodeName(asset, 0), ...threshold, units: UNITS[0], predictive_threshold_cdf_result: [point] };
}

const rendered = (asset: string, nodes?: number): string[] =>
  Array.from({ length: VARIANTS }, (_, variant) => JSON.stringify(calculationsOf(asset, variant, nodes)));
const USUAL = Array.from({ length: ASSETS }, (_, asset) => rendered(assetName(asset)));
const LONG = rendered('Kiln', 3);

function manifestText(
  asset: string,
  at: number,
  calculations: string | undefined,
  alerts: object[],
  predictions: object[],
): string {
  const head = `"analytics_configuration_id":"model","external_asset_id":"${asset}","timestamp_evaluation_end":${at}`;
  return `{${head},"cdf_results":${calculations},"mofn_alerts":${JSON.stringify(alerts)},"predictions":${JSON.stringify(predictions)}}`;
}

/** Each asset has one 20-minute alert a day, five have a standing one, and five a rough prediction. */
export function plantBody(from: number, to: number, user: string, newest: number): string {
  const stepMs = user === LONG_USER ? MINUTE : STEP_MS;
  const manifests: string[] = [];
  for (let step = Math.ceil(from / stepMs); step * stepMs <= Math.min(to, newest); step++) {
    const at = step * stepMs;
    if (user === LONG_USER) manifests.push(manifestText('Kiln', at, LONG[step % VARIANTS], [], []));
    for (const [index, variants] of user === LONG_USER ? [] : USUAL.entries()) {
      const asset = assetName(index);
      const alerts = [
        ...((step + 5 * index) % STEPS_A_DAY < 4 ? [alertOn(asset, 1)] : []),
        ...(index < 5 ? [alertOn(asset, 2)] : []),
      ];
      manifests.push(
        manifestText(
          asset,
          at,
          variants[step % VARIANTS],
          alerts,
          index % 10 === 1 ? [roughPrediction(asset, at)] : [],
        ),
      );
    }
  }
  return `[${manifests.join(',')}]`;
}
