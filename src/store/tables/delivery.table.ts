import type { Flag } from './results.table.js';

/** A message, posted or not. The row names the message's subject, and the content is rendered when it is sent. */
export interface OutboxRow {
  id: number;
  destination: string;
  /** Sent in the message's metadata, so that a post can be found if Slack's reply was lost. */
  delivery_id: string;
  /**
   * The subject of a `card` or a `call` is a case, and what it says is decided just before it is posted. The subject of
   * a `gathering` is a group card, of a `notice` a notice, and of a `picture` an episode. A `fixed` message has a
   * `payload` instead, and is never edited.
   */
  kind: 'card' | 'call' | 'gathering' | 'notice' | 'fixed' | 'picture';
  /** The Slack channel. For an external destination, an ordering key: rows that share it are sent in order. */
  channel: string;
  subject_id: number | null;
  /** For a reply, the outbox row in whose thread it goes. */
  parent_id: number | null;
  /** 1 for a reply that is also shown in the channel. */
  broadcast: Flag;
  /** The JSON of a `fixed` message's `Notification`, or of its `ExternalEvent` for an external destination. */
  payload: string | null;
  /** Slack's ID for the message. Null until it is posted. */
  ts: string | null;
  /** What is left to do; null if nothing. `send` is for external destinations, whose rows are deleted once sent. */
  work: 'post' | 'edit' | 'upload' | 'send' | null;
  /** One of `SEND_ORDER`. */
  priority: number;
  /** Rises with each change, so that a change made during a send is not marked as sent. */
  version: number;
  due_at: number;
  waiting_since: number;
  created_at: number;
  attempts: number;
  /** 1 if the message may have been posted already, so Slack's history must be searched before posting it. */
  in_doubt: Flag;
  failed_lookups: number;
  /** How far the layout is simplified, as Slack refuses it: 0 is the full layout, 1 plain blocks, and 2 only text. */
  plainness: number;
  /** 1 after the one second chance: a lost message was posted anew, or a call was moved out of a refusing thread. */
  reposted: Flag;
  /** 1 if the bot has given up posting or editing the message. */
  dropped: Flag;
  error: string | null;
}

/** Which message shows an episode in a channel: its case's card, or a flood's group card. */
export interface Card {
  id: number;
  episode_id: number;
  channel: string;
  message_id: number;
  /** The group card's ID, if the episode is shown on a flood's card. */
  flood_id: number | null;
  /** Set on a card that is in AOS_CHANNEL because its own channel cannot be used: the explanation that it shows. */
  fallback_reason: string | null;
}

/** One message that covers many cases: a flood, or a batch of reminders. */
export interface GroupCard {
  id: number;
  /** `asset` occurs only in rows from format 0005. Its message is a case's card, and `/aos flood` still lists it. */
  kind: 'flood' | 'asset' | 'reminders';
  channel: string;
  message_id: number;
  started_at: number;
}

/** An episode that a group card lists. */
export interface GroupCardMember {
  id: number;
  gathering_id: number;
  episode_id: number;
}

/** A watchdog's message about a problem with the bot, its data or its destinations, as opposed to an alarm. */
export interface Notice {
  id: number;
  kind: 'sync' | 'silence' | 'nodes' | 'rejected' | 'channel' | 'clock' | 'collision' | 'destination';
  /** Depends on `kind`: the users, record kinds, channel, clock offset, source IDs or destination. May be empty. */
  subject: string;
  cause: string;
  message_id: number;
  opened_at: number;
  updated_at: number;
  resolved_at: number | null;
  /** How often the problem has come back soon after ending. `returned_at` is when it last did. */
  returns: number;
  returned_at: number | null;
  /** 1 once the channel has been told that the problem came back and has lasted. */
  has_stayed: Flag;
  acked_by: string | null;
  acked_at: number | null;
  /** When `attendNotices` should next look at the notice; null for never. */
  check_at: number | null;
}

export interface DeliveryTables {
  /** Every Slack message that the bot has posted or will post, and the unsent messages for external destinations. */
  outbox: OutboxRow;
  /** For each episode and channel, the message that shows the episode. */
  cards: Card;
  /** The group cards. */
  gatherings: GroupCard;
  /** The episodes on each group card. */
  gathered: GroupCardMember;
  /** The watchdog's notices, open and resolved. */
  notices: Notice;
  /** Cached look-ups: a person's name by Slack ID; and, with a `#name` from the settings as `id`, that channel's ID. */
  slack_names: { id: string; name: string };
}
