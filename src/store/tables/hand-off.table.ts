import type { Finding } from '../../episodes/findings.js';
import type { Priority } from '../../episodes/priority.js';
import type { Flag } from './results.table.js';

/** What was found on an episode, and its work order. */
export interface Repair extends Omit<Finding, 'outcome'> {
  episode_id: number;
  /** When its thread asked what was found. */
  asked_at: number | null;
  outcome: Finding['outcome'] | null;
  found_by: string | null;
  found_at: number | null;
  /** When the repair is taken to have been made. */
  fixed_at: number | null;
  ordered_by: string | null;
  ordered_at: number | null;
  order_number: string | null;
  order_link: string | null;
}

/** One call for attention outside Slack: an incident in PagerDuty, and its emails. */
export interface Page {
  id: number;
  /** Unique to this installation. */
  key: string;
  /** The key of the episode's first page. Its events go in order, and its emails in one thread. */
  thread: string;
  title: string;
  reason: 'unacknowledged' | 'slack down';
  priority: Priority;
  notice_id: number | null;
  is_flood: Flag;
  /** Space-separated destinations. */
  via: string;
  state: 'open' | 'acknowledged' | 'resolved';
  opened_at: number;
  /** What the pager needs for later events. Null until it has taken the first. */
  pager_ref: string | null;
  polled_at: number | null;
}

/** An episode's latest page. It may join a flood's after that has been sent. */
export interface Paged {
  episode_id: number;
  page_id: number;
  joined_at: number;
}

export const DESTINATION_LABELS = {
  pagerduty: 'PagerDuty',
  pagerduty_api: "Reading PagerDuty's acknowledgements",
  email: 'Email',
  work_order_email: 'Email for work orders',
  webhook: 'The webhook',
} as const;
export type OutsideName = keyof typeof DESTINATION_LABELS;

/** A destination besides Slack that the leader has set up. Every process queues for those that are listed. */
export interface DestinationRow {
  name: OutsideName;
  /** Changes with its address and key. */
  fingerprint: string;
  /** In a row. */
  failures: number;
  error: string | null;
}

export interface HandOffTables {
  repairs: Repair;
  pages: Page;
  paged: Paged;
  destinations: DestinationRow;
}
