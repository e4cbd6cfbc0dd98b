import { DAY } from '../plant.js';
import { type Evaluation, type Machine, NODE_OF, type Plant, type Rule } from './plant.js';

/** Evaluations as AnalyticsOS sends them. */

const NORMAL = 50;
const ALERT_RANGES = { low: [0, 20], high: [80, 900], hot: [80, 900] } as const;
const IN_TROUBLE: Record<Rule, number> = { low: 5, high: 95, hot: 95, falling: 40 };
/** The crossing is so far off that the forecast never reaches a step, which would be news of its own. */
const CROSSING_AFTER = 90 * DAY;

/** The running signals, by the side of the limit that means running. The limit is 5 for both. */
export const SIGNALS = {
  above: { node: 'Current', running: 12, stopped: 0 },
  below: { node: 'Suction', running: 2, stopped: 14 },
} as const;

function alertRecord(rule: keyof typeof ALERT_RANGES): object {
  const [from, to] = ALERT_RANGES[rule];
  return {
    node: NODE_OF[rule],
    result_percentage: 90,
    rule_set: `${rule} rule`,
    rule_percentage: 20,
    rule_left_value: from,
    rule_left_inclusive: true,
    rule_right_value: to,
    rule_right_inclusive: false,
    rule_message: `Follow the ${rule} procedure.`,
    units: 'units',
  };
}

function predictionRecord({ startsAt }: Plant): object {
  return {
    node: NODE_OF.falling,
    threshold_name: 'Empty',
    threshold_type: 'lower_threshold',
    threshold_value: 10,
    lead_time_message: 'Follow the falling procedure.',
    units: 'units',
    predictive_threshold_cdf_result: [10, 50, 90].map((point) => ({
      threshold_analysis_point: String(point),
      result_timestamp_prediction: startsAt + CROSSING_AFTER + (point / 10) * DAY,
    })),
  };
}

export function manifestOf(plant: Plant, machine: Machine, { at, isStopped, hasSignal, reports }: Evaluation): object {
  const signal = SIGNALS[machine.signal ?? 'above'];
  const medians = Object.entries(NODE_OF).map(([rule, node]): [string, number] => [
    node,
    reports.includes(rule as Rule) ? IN_TROUBLE[rule as Rule] : NORMAL,
  ]);
  if (hasSignal) medians.push([signal.node, isStopped ? signal.stopped : signal.running]);
  return {
    analytics_configuration_id: `${machine.name} model`,
    external_asset_id: machine.name,
    timestamp_evaluation_end: plant.startsAt + at,
    cdf_results: medians.map(([node, result_50]) => ({ node, result_50, units: 'units' })),
    mofn_alerts: reports.flatMap((rule) => (rule === 'falling' ? [] : alertRecord(rule))),
    predictions: reports.includes('falling') ? [predictionRecord(plant)] : [],
  };
}
