/** The oracle's inputs. All of them can be observed from outside the bot. */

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

/** An episode as a person reads it in a list. */
export interface Listed {
  /** The episode's number. */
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
}

/** What a card or a short post says of one rule on one node. */
export interface RuleLine {
  numbers: number[];
  kind: Kind;
  node: string;
  isActive: boolean;
}

export interface Counts {
  episodes: number;
  active: number;
  ended?: number;
  toAcknowledge?: number;
  evaluations?: number;
}

/** What a top-level message in a channel says about episodes. */
export interface Words {
  form: 'card' | 'short post' | 'flood';
  lines: RuleLine[];
  /** Undefined on a short post. */
  counts?: Counts;
  acknowledgedBy: string | null;
  hasAcknowledgeButton: boolean;
}

/** A top-level message about episodes, with its latest edit. */
export interface Post extends Words {
  channel: string;
  isDeleted: boolean;
  /**
   * The episodes that the message named when it was posted, since an edit notifies nobody. For a flood card, the
   * episodes in its list.
   */
  told: number[];
  replies: string[];
}

export interface Click {
  /** Nobody clicks twice, so a name on a card points to one click. */
  user: string;
  /** The episodes that were shown beside the button. */
  numbers: number[];
  isConfirmed: boolean;
}

/** One dedup key's part of an incident. */
export interface PagerAlert {
  key: string;
  incident: string;
  at: number;
  /** Null for a flood. */
  asset: string | null;
  /** The episodes that the alert names. With `hasMore`, it also has an "And N more" line. */
  named: number[];
  hasMore: boolean;
  /** The episodes named in the first trigger with this key, which a maintenance window may have discarded. */
  firstNamed: number[];
  /** When its key was last triggered. */
  triggeredAt: number;
  isOpen: boolean;
  isAcknowledgedByBot: boolean;
}

export interface IncidentChange {
  incident: string;
  at: number;
  status: 'triggered' | 'acknowledged' | 'resolved';
  by: 'bot' | 'timer' | { person: string };
  /** The keys of the alerts that were then open in it. */
  openKeys: string[];
}

/** One recipient's copy of an email. */
export interface Mail {
  recipient: string;
  id: string;
  subject: string;
  text: string;
  /** The server kept the mail, but answered the bot with an error. */
  wasRefused?: boolean;
}

/** What the pager and the mail server have had, oldest first. */
export interface Paging {
  alerts: PagerAlert[];
  changes: IncidentChange[];
  recipients: string[];
  mails: Mail[];
}

export interface Evidence {
  /** Everything that the API had on offer, whether or not the bot asked for it. */
  uploaded: Manifest[];
  /** The channels that each asset's posts should go to. */
  routes: Map<string, string[]>;
  clearAfter: number;
  stored: Result[];
  /** Oldest first. */
  posts: Post[];
  /** The list of each case that any post has named an episode of. */
  cases: Listed[][];
  clicks: Click[];
  paging: Paging;
}

/** The name in "NAME (in PagerDuty)". Undefined for a Slack user. */
export const inPagerDuty = (person: string | null): string | undefined => person?.match(/^(.+) \(in PagerDuty\)$/)?.[1];

export const numbersOn = ({ lines }: Words): number[] => lines.flatMap(({ numbers }) => numbers);
