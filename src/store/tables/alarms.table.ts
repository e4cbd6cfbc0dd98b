import type { Episode, EpisodeKind } from '../../episodes/episode.js';
import type { Priority } from '../../episodes/priority.js';
import type { Shelf } from '../../episodes/shelving.js';
import type { Fit, LastingPattern } from '../../text/names.js';

/** An `Episode` as it is stored. Its `first_range` is the three `first_…` columns at the end. */
export interface EpisodeRow extends Omit<Episode, 'detail' | 'first_range' | 'spells' | 'gap' | 'lapsed_ack'> {
  /** JSON, as are `spells`, `gap` and `lapsed_ack`. */
  detail: string;
  /** Null for a row from format 0001 that one source reported: its only spell is built from the row's other columns. */
  spells: string | null;
  gap: string | null;
  lapsed_ack: string | null;
  first_soonest: number | null;
  first_likely: number | null;
  first_latest: number | null;
}

/** What a line of the log says was done. These words are stored and shown. */
export type Action =
  | 'acknowledged'
  | 'undid an acknowledgement'
  | 'noted'
  | 'closed'
  | 'undid a close'
  | 'shelved'
  | 'unshelved'
  | 'shelf expired'
  | 'subscribed'
  | 'unsubscribed'
  | 'set the digest'
  | 'dismissed'
  | 'planned a shelf on'
  | 'assigned'
  | 'recorded a finding on'
  | 'requested a work order for'
  | 'recorded a work order on'
  | 'sent a work order for'
  | 'could not send a work order for'
  | 'queued a page for'
  | 'paged'
  | 'could not page'
  | 'named'
  | 'set the priority of'
  | 'imported assets'
  | 'set the running signal of'
  | 'held'
  | 'released'
  | 'stopped while in alarm'
  | 'set a check-back for'
  | 'cancelled the check-back for'
  | 'took the shift'
  | 'ended the shift'
  | 'shift lapsed';

/** One line of `/aos log`. It is about an episode, the nodes that a pattern matches, or else the whole plant. */
export interface LogEvent {
  id: number;
  at: number;
  action: Action;
  user_id: string | null;
  episode_id: number | null;
  node_id: number | null;
  pattern: string | null;
  fit: Fit | null;
  detail: string | null;
}

/** Whom to mention, as space-separated user and group IDs. */
export interface Mentions {
  notify: string;
  escalate: string;
  escalate_after_ms: number | null;
}

/** Sends a channel the episodes that match a pattern, are of this kind, and have at least this priority. */
export interface Subscription extends LastingPattern, Mentions {
  id: number;
  channel: string;
  kind: EpisodeKind | 'both';
  least_priority: Priority;
}

export interface ShelfRow extends Omit<Shelf, 'covers' | 'repeats'> {
  /** JSON, as is `repeats`. */
  covers: string | null;
  repeats: string | null;
}

/** One person's time on shift. */
export interface Shift {
  id: number;
  user_id: string;
  taken_at: number;
  ended_at: number | null;
}

/** When a channel gets its scheduled digest (the shift handover). */
export interface Digest {
  channel: string;
  /** Space-separated HH:mm, in the plant's time. */
  times: string;
  next_at: number;
  last_at: number | null;
}

export interface AlarmTables {
  /** Every episode, active or over. Rows are never deleted. */
  episodes: EpisodeRow;
  /** The log of what people and the bot did, including notes. */
  events: LogEvent;
  /** Which channel gets which episodes, and whom to mention there. `formerly` is JSON. */
  subscriptions: Omit<Subscription, 'formerly'> & { formerly: string | null };
  /** Every shelf: planned, standing or ended. */
  shelves: ShelfRow;
  /** Each channel's digest schedule. */
  digests: Digest;
  /** What each Undo button restores, by the token in the button. `step` is the JSON of an `UndoStep`. */
  undos: { token: string; at: number; step: string };
  /** Who has been on shift. Only the newest row can be current. */
  shifts: Shift;
  /** The Slack messages that have mentioned the bot in the last week, so that none is acted on twice. */
  mentions: { message: string; at: number };
}
