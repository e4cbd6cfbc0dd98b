/** What the oracle is given: all of it can be had from outside the product. */

export type Kind = 'alert' | 'prediction';

/** An evaluation in AnalyticsOS's wire format. */
export interface Manifest {
  analytics_configuration_id: string;
  external_asset_id: string;
  timestamp_evaluation_end: number;
  cdf_results: { node: string; result_50: number; units?: string }[];
  mofn_alerts: { node: string; result_percentage: number }[];
  predictions: { node: string; threshold_value: number; predictive_threshold_cdf_result?: object[] }[];
}

export interface Result {
  kind: Kind | 'calculation';
  asset: string;
  node: string;
  at: number;
  /** The median, the share of samples or the threshold. */
  value: number;
}

/** An episode as a person reads it, on its own card or in a flood's list. */
export interface Shown {
  channel: string;
  /** The bot's number for it. */
  number: number;
  kind: Kind;
  asset: string;
  node: string;
  /** The minute of the day at which it began, in UTC. */
  sinceMinute: number;
  isActive: boolean;
  evaluations: number;
  acknowledgedBy: string | null;
  needsAcknowledging: boolean;
  isDeleted: boolean;
}

export interface Card extends Shown {
  replies: string[];
}

export interface FloodCounts {
  episodes: number;
  active: number;
  ended: number;
  toAcknowledge: number;
}

export interface Flood {
  channel: string;
  counts: FloodCounts;
  entries: Shown[];
  replies: string[];
}

export interface Click {
  /** Nobody clicks twice, so a name on a card points to one click. */
  user: string;
  number: number;
  isConfirmed: boolean;
}

export interface Evidence {
  /** Everything that the API had on offer, whether or not the bot asked for it. */
  uploaded: Manifest[];
  /** The channels that should hear of each asset. */
  routes: Map<string, string[]>;
  clearAfter: number;
  stored: Result[];
  cards: Card[];
  floods: Flood[];
  clicks: Click[];
}
