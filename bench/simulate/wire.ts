import { type Plant, RULES, type Rule } from './plant.js';
import type { Evaluation } from './truth.js';

/** Evaluations as AnalyticsOS sends them. A rule's remediation names it, which is how its cards are told apart. */

const remediationOf = (rule: Rule): string => `Follow the ${rule} procedure.`;

export function ruleNamedIn(text: string): Rule | undefined {
  return text.match(/Follow the (\w+) procedure/)?.[1] as Rule | undefined;
}

function alertRecord(rule: Rule, share: number): object {
  const { node, limit, firesAt } = RULES[rule];
  return {
    node,
    result_percentage: share,
    rule_set: `${node} rule`,
    rule_percentage: firesAt,
    rule_left_value: limit,
    rule_left_inclusive: true,
    rule_right_value: 900,
    rule_right_inclusive: false,
    rule_message: remediationOf(rule),
    units: 'units',
  };
}

function predictionRecord({ stamp, at }: Evaluation, likely: number): object {
  return {
    node: RULES.forecast.node,
    threshold_name: 'Overheating',
    threshold_type: 'upper_threshold',
    threshold_value: RULES.forecast.limit,
    lead_time_message: remediationOf('forecast'),
    units: 'units',
    predictive_threshold_cdf_result: [10, 50, 90].map((point) => ({
      threshold_analysis_point: String(point),
      result_timestamp_prediction: Math.round(stamp + (likely - at) * (1 + (point - 50) / 400)),
    })),
  };
}

export function manifestOf(evaluation: Evaluation, isComplete: boolean): object {
  const { source, stamp, medians } = evaluation;
  const warnings = isComplete ? [...evaluation.warnings] : [];
  return {
    analytics_configuration_id: source.model,
    external_asset_id: source.asset,
    timestamp_evaluation_start: source.window && stamp - source.window,
    timestamp_evaluation_end: stamp,
    cdf_results: [...medians].map(([node, result_50]) => ({ node, result_50, units: 'units' })),
    mofn_alerts: warnings.flatMap(([rule, share]) => (rule === 'forecast' ? [] : alertRecord(rule, share))),
    predictions: warnings.flatMap(([rule, likely]) =>
      rule === 'forecast' ? predictionRecord(evaluation, likely) : [],
    ),
  };
}

/** The period that a request's bounds must hold for the API to send this evaluation. */
export function boundsFor({ filter }: Plant, { stamp, source }: Evaluation): { from: number; to: number } {
  const start = stamp - (source.window ?? 0);
  return { from: filter === 'end' ? stamp : start, to: filter === 'start' ? start : stamp };
}
