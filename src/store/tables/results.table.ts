import type { Distribution, RejectionKind } from '../../analyticsos/results.js';
import type { AssetLabels } from '../../text/names.js';

/** Both databases store a boolean as 0 or 1. */
export type Flag = 0 | 1;

/** One user's configuration on one asset, with what is known of its pace and its clock. */
export interface Source extends AssetLabels {
  id: number;
  user_id: string;
  configuration_id: string;
  asset: string;
  /** The user whose sync fetches it. Null for a source known only from imports, which the watchdog ignores. */
  sync_user: string | null;
  /** The time of its newest evaluation, by its own clock. */
  last_at: number | null;
  /** When its newest evaluation arrived, so that a source that is slow but alive is not called silent. */
  heard_at: number | null;
  /** When a sync first fetched it. */
  found_at: number | null;
  /** When a refetch was last scheduled for its overdue evaluation. */
  looked_at: number | null;
  /** The times of its newest few evaluations, space-separated, which give its interval even after pruning. */
  recent: string | null;
  /** The usual time between its evaluations; null until it has sent two. */
  interval_ms: number | null;
  /** The length of its newest evaluation. */
  window_ms: number;
  /** How far its clock was ahead of the bot's when its newest evaluation arrived. */
  ahead_ms: number;
  /** How old its evaluations usually are on arrival, by the bot's clock; null until one has arrived live. */
  lag_ms: number | null;
  /** How long after an evaluation it adds that evaluation's warnings; null if they come together. */
  records_lag_ms: number | null;
  /** How far an evaluation is behind the source's newest when its warnings are added, by the source's clock. */
  records_trail_ms: number;
  /** The time of its newest evaluation that AOS_RETENTION has deleted. Nothing up to then is stored again. */
  pruned_to: number | null;
  /** Its `last_at` when the watchdog found it silent. Null while it reports. */
  silent_after: number | null;
  /** The notice of its latest silence. Null while it is silent under a shelf, since no notice has been posted. */
  notice_id: number | null;
  /** When someone dismissed it as retired. Cleared when it reports again. */
  dismissed_at: number | null;
  /** When it last came back from a silence. */
  recovered_at: number | null;
  /**
   * For a source stored before its asset was read from the right field: the `field=asset` whose results it keeps
   * receiving. Empty if it held several assets' results.
   */
  continues_as: string | null;
  /** Evaluations after this time, of the other assets that it mixed, go to sources of their own (AOS_ASSET_FIELD). */
  split_at: number | null;
  /** If it seems to mix several machines: the JSON of the manifest fields that would tell them apart. */
  collision: string | null;
  /** Its `last_at` when those fields last differed. */
  collided_at: number | null;
}

/** A node whose sources have kept reporting without its median. */
export interface SilentNodeRow {
  node_id: number;
  /** The time of its last median. */
  silent_after: number;
  notice_id: number | null;
  dismissed_at: number | null;
  recovered_at: number | null;
}

export interface Node extends AssetLabels {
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
  /** How many of its calculations are stored. */
  calculation_count: number;
  /** The manifest's fields that the bot does not know. */
  extra: string | null;
  /** When it was stored, by the bot's clock. Null for a row from format 0001. */
  received_at: number | null;
  /** It may gain warnings until this time, so it counts as clean only once it has been fetched again afterwards. */
  settles_at: number | null;
  /** 1 if its source's clock has since been set back to before `at`, so that its place in the order is unknown. */
  misdated: 1 | null;
}

interface ResultRow {
  id: number;
  evaluation_id: number;
  node_id: number;
  at: number;
  rule_key: string;
  units: string | null;
}

interface AlertRow extends ResultRow {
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
  /** The forecast range for the time of the crossing, with `likely` and `latest`. Null if no range was given. */
  soonest: number | null;
  likely: number | null;
  latest: number | null;
  /** The time of the crossing by the vendor's gross estimation. */
  rough: number | null;
}

interface PointRow {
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
  /** A hash by which a record that is served again is recognised. */
  digest: string;
  kind: RejectionKind;
  evaluation_id: number | null;
  asset: string | null;
  node: string | null;
  reason: string;
  raw: string;
  received_at: number;
  /** 1 once the record has been counted on a notice, or if it needs none. */
  noticed: Flag;
}

export interface ResultTables {
  /** Every source, with its pace, its clock and whether it is silent. */
  sources: Omit<Source, keyof AssetLabels>;
  /** Every node: a user, an asset and a name. Rows are never deleted. */
  nodes: Omit<Node, keyof AssetLabels>;
  /** The names of units, stored once each. */
  units: { id: number; name: string };
  /** One row for each evaluation of each source. AOS_RETENTION deletes old ones, with their results. */
  evaluations: EvaluationRow;
  /** The distribution of each node in each evaluation. Kept in order of evaluation, not node, so writes only append. */
  calculations: Distribution & { evaluation_id: number; node_id: number; units_id: number };
  /** Each node's newest calculation with a median, from each source. */
  latest_values: Distribution & {
    node_id: number;
    source_id: number;
    at: number;
    units_id: number;
    /** The node's own interval. The watchdog works it out only when the node seems overdue. */
    interval_ms: number | null;
  };
  /** The nodes that are silent or have been, with their latest silence. */
  silent_nodes: SilentNodeRow;
  /** The rules whose key includes their wording, because another rule on the node differs only in its wording. */
  worded_rules: { node_id: number; rule_key: string };
  /** Hourly and daily sums of each node's calculations, for long charts. They outlive AOS_RETENTION. */
  rollups: Rollup;
  /** Every alert record, as AnalyticsOS sent it. */
  alerts: AlertRow;
  /** Every prediction record, with the range that was read from its points. */
  predictions: PredictionRow;
  /** The analysis points of each prediction, under the vendor's names. docs/sql.md promises these columns. */
  predictive_threshold_cdf_result: PointRow;
  /** Each threshold that has had a prediction, with the times of its first and last. */
  thresholds: ThresholdRow;
  /** The records that could not be read or stored, each once, with the reason and the raw text. */
  rejected_records: RejectedRecord;
  /** Running counts of the stored results, since `count(*)` gets slower as the tables grow. */
  totals: { name: 'evaluations' | 'calculations' | 'alerts' | 'predictions'; count: number };
}
