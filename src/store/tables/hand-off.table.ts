import type { Priority } from '../../episodes/priority.js';
import type { Flag } from './results.table.js';

/** One paging of people outside Slack, for a case, a flood or a notice: a PagerDuty incident, emails, or both. */
export interface Page {
  id: number;
  /** A random ID, unique to this installation. The pager uses it to recognise repeats. */
  key: string;
  /** The `key` of the case's first page. Pages that share it are sent in order, and their emails form one thread. */
  thread: string;
  title: string;
  reason: 'unacknowledged' | 'slack down';
  priority: Priority;
  notice_id: number | null;
  is_flood: Flag;
  /** The names of the destinations that it is sent to, space-separated. */
  via: string;
  state: 'open' | 'acknowledged' | 'resolved';
  opened_at: number;
  /** The reference that the pager needs for later events. Null until the pager has accepted the first. */
  pager_ref: string | null;
  /** Replaces `key` at the pager, after an incident that rang nobody was replaced under a new key. */
  pager_key: string | null;
  /** When a trigger that may have reached the pager was last sent. */
  sent_at: number | null;
  /** When the page joined its incident. An answer from before then may have been to another page. */
  triggered_at: number | null;
  /** 1 if the page is no longer in any incident, so that there is none to poll. */
  has_left: Flag;
  /** The incident that the page was last seen in, into which the pager may have grouped other pages. */
  incident_id: string | null;
  /** How often the page has been sent again since it was last seen ringing. */
  repairs: number;
  /** Who answered the page in the pager. */
  answered_by: string | null;
  /** When its incident was last read; or, where incidents cannot be read, when its trigger was last repeated. */
  polled_at: number | null;
  /** When an episode was last added to the page. */
  joined_at: number;
  /** `told` once people know that all cleared while the page rang; `taken back` once they know that it returned. */
  clearing: 'told' | 'taken back' | null;
  /** When `followPages` should next check whether the page should still ring. */
  check_at: number | null;
}

/** Links an episode to its latest page. An episode may be added to a page that has already been sent. */
export interface Paged {
  episode_id: number;
  page_id: number;
  joined_at: number;
  /** The episode's round when it was added. */
  round: number;
}

/**
 * What a destination is used for. A destination with `incidents` is the pager: it keeps a page ringing until someone
 * answers, and ignores repeats. A row with `answers` is sent nothing: it records the health of reading incidents.
 */
export type Role = 'pages' | 'incidents' | 'answers' | 'events' | 'work orders';

/** An external destination, as the leader stored it from the settings. Every process queues messages by these rows. */
export interface DestinationRow {
  name: string;
  /** The name that people see, capitalised for the start of a sentence. */
  label: string;
  roles: Role[];
  /**
   * Each recipient has its own outbox rows and retries. Empty for a destination without recipients, such as a webhook.
   */
  recipients: string[];
  /** Changes when the destination's address or key does. */
  fingerprint: string;
  /** Failures in a row. */
  failures: number;
  error: string | null;
}

/** The delivery state of a page or a work order at one destination, or for one of its recipients. */
export interface ReceiptRow {
  /** "page 12", or "order 7" with the case's number. */
  about: string;
  destination: string;
  /** Empty for a destination without recipients. */
  recipient: string;
  label: string;
  /**
   * `accepted`: the destination took the message, which does not show that a person saw it.
   * `ringing`: the page's incident has been seen.
   * `missing`: the pager accepted the page, but has no incident for it.
   * `muffled`: the incident was answered or ended without anyone answering this page, so it rings nobody.
   * `withdrawn`: the message was no longer needed by the time that it could be sent.
   */
  state: 'waiting' | 'accepted' | 'ringing' | 'missing' | 'muffled' | 'refused' | 'withdrawn';
  /** When it entered this state. */
  at: number;
  /** Why the last try failed, or why the message was given up. */
  detail: string | null;
}

export interface HandOffTables {
  /** Every page. */
  pages: Page;
  /** The latest page of each episode that has been paged. */
  paged: Paged;
  /** The external destinations that are set up, and their health. `roles` and `recipients` are comma-separated. */
  destinations: Omit<DestinationRow, 'roles' | 'recipients'> & { roles: string; recipients: string };
  /** The delivery state of each page and work order, by destination and recipient. */
  receipts: ReceiptRow;
}
