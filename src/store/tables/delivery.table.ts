import type { Mentions } from './alarms.table.js';
import type { Flag } from './results.table.js';

/** A message, posted or not. It names what it is about, and its destination draws it when it is sent. */
export interface OutboxRow {
  id: number;
  destination: string;
  /** Travels in the message's metadata, so a post whose reply was lost can be found. */
  delivery_id: string;
  kind: 'card' | 'gathering' | 'notice' | 'fixed' | 'picture';
  /** Outside Slack, what it must keep its order within. */
  channel: string;
  subject_id: number | null;
  parent_id: number | null;
  broadcast: Flag;
  /** The JSON of a `fixed` message's notification. Unlike the other kinds, it is never edited. */
  payload: string | null;
  /** The destination's own name for the posted message. */
  ts: string | null;
  /** Null when the destination is up to date. `send` is for those besides Slack, whose rows are deleted once sent. */
  work: 'post' | 'edit' | 'upload' | 'send' | null;
  priority: number;
  /** Rises with each change, so that one made during a send is not taken as sent. */
  version: number;
  due_at: number;
  waiting_since: number;
  created_at: number;
  attempts: number;
  /** It may have been posted already: look before posting. */
  in_doubt: Flag;
  failed_lookups: number;
  /** Rises each time that the destination refuses the layout. */
  plainness: number;
  reposted: Flag;
  dropped: Flag;
  error: string | null;
}

/** An episode's place in a channel: a message of its own, or a share of a gathering's. */
export interface Card extends Mentions {
  id: number;
  episode_id: number;
  channel: string;
  message_id: number;
  /** The gathering: a flood's, or its asset's. */
  flood_id: number | null;
  placed_at: number;
  fallback_reason: string | null;
  /** When to work out again whether a reminder is due. */
  check_at: number | null;
  reminded_at: number | null;
  reminders: number;
  warned_near: Flag;
  followed_up_at: number | null;
}

/** One message that stands for many episodes. */
export interface Gathering {
  id: number;
  kind: 'flood' | 'asset' | 'reminders';
  /** For one asset's card, its `assetKey`. */
  asset: string | null;
  channel: string;
  message_id: number;
  started_at: number;
  ended_at: number | null;
  /** The last member that a post, rather than a silent edit, has covered. */
  told_through: number;
  told_at: number;
}

export interface Gathered {
  id: number;
  gathering_id: number;
  episode_id: number;
  mentions: string;
  urgent: Flag;
}

/** A problem of the bot's own, as opposed to the plant's. */
export interface Notice {
  id: number;
  kind: 'sync' | 'silence' | 'nodes' | 'rejected' | 'channel' | 'clock' | 'collision' | 'destination';
  subject: string;
  cause: string;
  message_id: number;
  opened_at: number;
  updated_at: number;
  resolved_at: number | null;
}

export interface DeliveryTables {
  outbox: OutboxRow;
  cards: Card;
  gatherings: Gathering;
  gathered: Gathered;
  notices: Notice;
  /** What a person is called, by their ID; and which channel a `#name` in the settings was found to be. */
  slack_names: { id: string; name: string };
}
