import type { Distribution, RejectionKind } from '../../analyticsos/results.js';

/** Both databases store a boolean as 0 or 1. */
export type Flag = 0 | 1;

export interface Source {
  id: number;
  user_id: string;
  configuration_id: string;
  asset: string;
  /** The user whose sync brings it. Null for a source known only from imports, which nobody watches. */
  sync_user: string | null;
  last_at: number | null;
  /** When its newest evaluation arrived, so that a source that is slow but alive is not called silent. */
  heard_at: number | null;
  interval_ms: number | null;
  pruned_to: number | null;
  /** Its `last_at` when the watchdog found it silent. Null while it reports. */
  silent_after: number | null;
  notice_id: number | null;
  dismissed_at: number | null;
}

export interface Node {
  id: number;
  user_id: string;
  asset: string;
  name: string;
}

export interface EvaluationRow {
  id: number;
  source_id: number;
  at: number;
  started_at: number | null;
  calculation_count: number;
  extra: string | null;
}

interface ResultRow {
  id: number;
  evaluation_id: number;
  node_id: number;
  at: number;
  rule_key: string;
  units: string | null;
}

export interface AlertRow extends ResultRow {
  result_percentage: number | null;
  rule_percentage: number | null;
  rule_set: string | null;
  rule_message: string | null;
  rule_left_value: number | null;
  rule_left_inclusive: Flag | null;
  rule_right_value: number | null;
  rule_right_inclusive: Flag | null;
}

export interface PredictionRow extends ResultRow {
  threshold_name: string | null;
  threshold_type: string | null;
  threshold_value: number | null;
  lead_time_message: string | null;
  soonest: number | null;
  likely: number | null;
  latest: number | null;
  rough: number | null;
}

export interface PointRow {
  id: number;
  predictivethreshold_result_data: number;
  threshold_analysis_point: string | null;
  threshold_analysis_point_value: number | null;
  result_timestamp_prediction: number | null;
  result_prediction_time_delta: number | null;
  result_state: number | null;
  result_state_name: string | null;
}

export interface ThresholdRow {
  node_id: number;
  rule_key: string;
  type: string | null;
  value: number | null;
  units: string | null;
  first_at: number;
  last_at: number;
}

/** `bucket` counts spans of `hours` since the epoch. `low` and `high` are the extremes of the median. */
export interface Rollup {
  hours: number;
  bucket: number;
  node_id: number;
  units_id: number;
  count: number;
  sum_p10: number;
  sum_p30: number;
  sum_p50: number;
  sum_p70: number;
  sum_p90: number;
  low: number;
  high: number;
}

export interface RejectedRecord {
  id: number;
  digest: string;
  kind: RejectionKind;
  evaluation_id: number | null;
  asset: string | null;
  node: string | null;
  reason: string;
  raw: string;
  received_at: number;
  noticed: Flag;
}

export interface ResultTables {
  sources: Source;
  nodes: Node;
  units: { id: number; name: string };
  evaluations: EvaluationRow;
  calculations: Distribution & { evaluation_id: number; node_id: number; units_id: number };
  latest_values: Distribution & { node_id: number; source_id: number; at: number; units_id: number };
  rollups: Rollup;
  alerts: AlertRow;
  predictions: PredictionRow;
  predictive_threshold_cdf_result: PointRow;
  thresholds: ThresholdRow;
  rejected_records: RejectedRecord;
}
