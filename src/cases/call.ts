import { isActive, type NamedEpisode, type Raise } from '../episodes/episode.js';
import type { Priority } from '../episodes/priority.js';

export type NewsReason = 'begins' | Raise;
type ReminderReason = 'reminder' | 'escalation';
export type OwnerReason = 'follow-up' | 'check-back' | 'question';
/** `page update` adds news to a page that is already ringing. */
export type PageReason = 'unacknowledged' | 'slack down' | 'page update';

interface CallBase {
  caseId: number;
  priority: Priority;
  /** The episodes that the call is about, with those that are news first. */
  episodes: NamedEpisode[];
}

/** One interruption in Slack: a post to a whole channel, or a message to the case's owner in the card's thread. */
export interface ChatCall extends CallBase {
  audience: 'channel' | 'person';
  channel: string;
  reason: NewsReason | ReminderReason | OwnerReason;
  mentions: string[];
  /** Whether `mentions` includes the subscriptions' `escalate` people, who are called only when nobody answers. */
  isEscalated: boolean;
}

export interface PagerCall extends CallBase {
  audience: 'pager';
  reason: PageReason;
}

export type Call = ChatCall | PagerCall;

/** A call that becomes due at `at`, if nothing changes before then. */
export interface Planned<Kind extends Call = Call> {
  at: number;
  call: Kind;
}

/** A post, mention or page that will not be made, with the reason that `/aos why` shows. */
export interface Withheld {
  what: 'post' | 'mention' | 'page';
  /** Undefined for a page, and for a case that has gone to no channel. */
  channel?: string;
  reason:
    | 'answered'
    | 'shelved'
    | 'was shelved'
    | 'over'
    | 'history'
    | 'low priority'
    | 'not high priority'
    | 'no pager'
    | 'no subscription'
    | 'nobody on shift';
}

export const isPlanned = (one: Planned | Withheld): one is Planned => 'call' in one;

/** Why none of these episodes is waiting for an acknowledgement. */
export function whyQuiet(episodes: NamedEpisode[]): Withheld['reason'] {
  const active = episodes.filter(isActive);
  const wasShelved = episodes.some(({ visibility, was_shelved }) => visibility === 'held' || was_shelved);
  if (active.length === 0 && wasShelved) return 'was shelved';
  if (episodes.every(({ visibility, shelf_id }) => visibility === 'silent' && shelf_id === null)) return 'history';
  if (active.length === 0) return 'over';
  return active.every(({ shelf_id }) => shelf_id !== null) ? 'shelved' : 'answered';
}

/** A call that Slack has accepted. */
export interface DeliveredCall extends Pick<ChatCall, 'audience' | 'channel' | 'reason' | 'isEscalated'> {
  at: number;
  /** The `round` of each episode that the post showed. */
  rounds: [episodeId: number, round: number][];
}

/** A channel that some of a case's episodes are routed to. */
export interface CaseChannel {
  channel: string;
  episodes: NamedEpisode[];
  /** The case's card has not been posted in this channel yet. */
  awaitsCard: boolean;
  /**
   * Whom the channel's subscriptions mention for these episodes. `lacksShift` is set when a subscription asks for
   * whoever is on shift, and nobody is.
   */
  mentionsFor(episodes: NamedEpisode[]): {
    notify: string[];
    escalate: string[];
    escalateAfterMs: number | null;
    lacksShift?: boolean;
  };
  /** Since when posts to this channel have been failing. Null if no failure is known. */
  failingSince: number | null;
}

/** The channels that a case goes to, and what has been delivered to them and to the pager. */
export interface DeliveryState {
  channels: CaseChannel[];
  /** Oldest first. */
  calls: DeliveredCall[];
  /** For each episode on a page that is still ringing: the `round` that was paged, by the episode's ID. */
  ringing: Map<number, number>;
}

export interface Policy {
  remindAfterMs: number;
  followUpAfterMs: number | null;
  /**
   * Null when no pager is set up. `pageAfterMs` is how long a case may go unanswered, and `fallbackAfterMs` is how long
   * Slack may fail, before a page.
   */
  paging: { pageAfterMs: number; fallbackAfterMs: number } | null;
  /**
   * The bot is waiting for its first sync after a start or a jump of the clock. Stored data may be old, so only news is
   * posted: reminders, follow-ups and pages wait.
   */
  isCatchingUp: boolean;
}

export const isReminder = (reason: Call['reason']): reason is ReminderReason =>
  reason === 'reminder' || reason === 'escalation';

export const isNews = ({ audience, reason }: Pick<Call, 'audience' | 'reason'>): boolean =>
  audience === 'channel' && !isReminder(reason);
