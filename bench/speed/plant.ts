import type { Includes } from '../../src/demo/analyticsos/include-flags.js';
import { DAY, MINUTE } from '../../src/runtime/clock.js';

/**
 * The benchmark's plant, as API response bodies: 50 assets of 20 nodes, evaluated every 5 minutes, with 50 alerts a
 * day. The calculations are serialised once, so that serving them costs little compared with storing them.
 */

const ASSETS = 50;
const NODES = 20;
export const STEP_MS = 5 * MINUTE;
export const CALCULATIONS_A_STEP = ASSETS * NODES;
/** The user whose three nodes have a result every minute. */
export const LONG_USER = 'long';
/** The user with ten times the assets. */
export const WIDE_USER = 'wide';
const CONFIGURATION = '6b1f0c7e-52d9-4a38-9e41-c3a7d80f25b6';

const VARIANTS = 23;
const QUANTITIES = ['Bearing Temperature', 'Discharge Pressure', 'Flow Rate', 'Motor Current', 'Vibration'];
const UNITS = ['Degrees Celsius', 'PSI', 'L/min', 'A', 'mm/s'];
const STEPS_A_DAY = DAY / STEP_MS;

export const assetName = (asset: number): string =>
  asset < 26 ? `Pump ${String.fromCharCode(65 + asset)}` : `Fan ${asset}`;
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

function roughPrediction(asset: string, node: number, at: number): object {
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
  return {
    node: nodeName(asset, node),
    ...threshold,
    units: UNITS[node % 5],
    predictive_threshold_cdf_result: [point],
  };
}

const rendered = (asset: string, nodes?: number): string[] =>
  Array.from({ length: VARIANTS }, (_, variant) => JSON.stringify(calculationsOf(asset, variant, nodes)));
const USUAL = Array.from({ length: ASSETS }, (_, asset) => rendered(assetName(asset)));
const LONG = rendered('Kiln', 3);

interface PlantRequest {
  from: number;
  to: number;
  user: string;
  includes: Includes;
}

export interface PlantOptions {
  /** The time of the newest evaluation that is published. */
  newest: number;
  assets?: number;
  omitsEmpty?: boolean;
  everyNodeForecasts?: boolean;
  /** Null withholds an evaluation. A list is alerts to add to it. */
  alter?(asset: number, at: number): object[] | null | undefined;
}

interface Records {
  calculations: string | undefined;
  alerts: object[];
  predictions: () => object[];
}

function manifestText(asset: string, at: number, records: Records, includes: Includes, omitsEmpty = false): string[] {
  const predictions = includes.predictions ? records.predictions() : [];
  if (omitsEmpty && !includes.cdf && records.alerts.length + predictions.length === 0) return [];
  const fields = [
    `"analytics_configuration_id":"${CONFIGURATION}","external_asset_id":"${asset}","timestamp_evaluation_end":${at}`,
    includes.cdf && `"cdf_results":${records.calculations}`,
    includes.mofn && `"mofn_alerts":${JSON.stringify(records.alerts)}`,
    includes.predictions && `"predictions":${JSON.stringify(predictions)}`,
  ];
  return [`{${fields.filter(Boolean).join(',')}}`];
}

/** Each of the first 50 assets has one 20-minute alert a day, five have a standing one, and five a rough prediction. */
function usualManifest(index: number, step: number, includes: Includes, options: PlantOptions): string[] {
  const [asset, at] = [assetName(index), step * STEP_MS];
  const added = options.alter?.(index, at);
  if (added === null) return [];
  const alerts = [
    ...(index < ASSETS && (step + 5 * index) % STEPS_A_DAY < 4 ? [alertOn(asset, 1)] : []),
    ...(index < 5 ? [alertOn(asset, 2)] : []),
    ...(added ?? []),
  ];
  const length = options.everyNodeForecasts ? NODES : Number(index % 10 === 1);
  const predictions = (): object[] => Array.from({ length }, (_, node) => roughPrediction(asset, node, at));
  const calculations = USUAL[index]?.[step % VARIANTS] ?? JSON.stringify(calculationsOf(asset, step));
  return manifestText(asset, at, { calculations, alerts, predictions }, includes, options.omitsEmpty);
}

export function plantBody({ from, to, user, includes }: PlantRequest, options: PlantOptions): string {
  const stepMs = user === LONG_USER ? MINUTE : STEP_MS;
  const assets = user === LONG_USER ? 0 : (options.assets ?? (user === WIDE_USER ? 10 * ASSETS : ASSETS));
  const manifests: string[] = [];
  for (let step = Math.ceil(from / stepMs); step * stepMs <= Math.min(to, options.newest); step++) {
    const kiln = { calculations: LONG[step % VARIANTS], alerts: [], predictions: () => [] };
    if (user === LONG_USER) manifests.push(...manifestText('Kiln', step * stepMs, kiln, includes));
    for (let index = 0; index < assets; index++) manifests.push(...usualManifest(index, step, includes, options));
  }
  return `[${manifests.join(',')}]`;
}
