/** AnalyticsOS results in our own terms. Times are epoch milliseconds. */

export interface SourceName {
  user: string;
  configuration: string;
  asset: string;
}

/** One manifest's results. Its source and `at`, the time at which it ended, identify it. */
export interface Evaluation extends SourceName {
  at: number;
  startedAt: number | null;
  calculations: Calculation[];
  alerts: Alert[];
  predictions: Prediction[];
  rejections: Rejection[];
  /** JSON of the manifest-level fields that we do not know. */
  extra: string | null;
}

export interface Distribution {
  p10: number | null;
  p30: number | null;
  p50: number | null;
  p70: number | null;
  p90: number | null;
  min: number | null;
  max: number | null;
}

export interface Calculation extends Distribution {
  node: string;
  units: string | null;
}

export interface Alert {
  kind: 'alert';
  node: string;
  units: string | null;
  message: string | null;
  ruleSet: string | null;
  percentage: number | null;
  rulePercentage: number | null;
  low: number | null;
  lowInclusive: boolean | null;
  high: number | null;
  highInclusive: boolean | null;
}

export interface CrossingRange {
  soonest: number;
  likely: number;
  latest: number;
}

/** The crossing range that the evaluation at `at` predicted. */
export interface Forecast extends CrossingRange {
  at: number;
}

export interface PredictionPoint {
  point: string | null;
  at: number | null;
  delta: number | null;
  value: number | null;
  state: number | null;
  stateName: string | null;
}

export interface Prediction {
  kind: 'prediction';
  node: string;
  units: string | null;
  message: string | null;
  thresholdName: string | null;
  thresholdType: string | null;
  threshold: number | null;
  range: CrossingRange | null;
  /** The gross estimation: volatile, so it is never part of the range. */
  roughAt: number | null;
  stateName: string | null;
  points: PredictionPoint[];
}

/** A `field` rejection is a record that was kept, with one field dropped or cut. */
export type RejectionKind = 'manifest' | 'calculation' | 'alert' | 'prediction' | 'field' | 'response';

export interface Rejection {
  kind: RejectionKind;
  node: string | null;
  reason: string;
  raw: string;
  /** Set on a rejected manifest that held an alert. */
  hasAlerts?: boolean;
}

/** Manifests of more than one machine were all read as this source's. */
export interface Collision {
  source: SourceName;
  /** The dotted paths that would tell them apart, likeliest first. */
  fields: string[];
}

/** The names that an evaluation's asset would have had before `field` was read. See sync/source-identities.ts. */
interface Renaming {
  field: string;
  isConfigured: boolean;
  formerAssets: string[];
}

/** Which records a request is for. `warnings` are alerts and predictions. */
export type Asks = 'everything' | 'warnings' | 'alerts';

export interface Results {
  evaluations: Evaluation[];
  /** Manifests that could not be placed in time or in a source. */
  rejections: Rejection[];
  unknownFields: Set<string>;
  collisions: Collision[];
  renamed: Map<Evaluation, Renaming>;
  /** The paths at which assets were found. An empty string means that some manifest had no asset. */
  assetFields: Set<string>;
}

export function directionOf(thresholdType: string | null): 'upper' | 'lower' | 'unknown' {
  if (thresholdType === 'upper_threshold') return 'upper';
  return thresholdType === 'lower_threshold' ? 'lower' : 'unknown';
}
