import { SHIFT } from '../cases/shift.js';
import type { NamedEpisode } from '../episodes/episode.js';
import { rankOf } from '../episodes/priority.js';
import { groupBy, unique } from '../runtime/collections.js';
import type { Db } from '../store/database.js';
import { openNotices } from '../store/notices.js';
import type { Mentions, Subscription } from '../store/tables/alarms.table.js';
import { matcher, type Named } from '../text/names.js';

export interface Routing {
  /** AOS_CHANNEL: its ID, or its #name for as long as its ID is not known. */
  readonly defaultChannel: string;
  readonly autoChart: boolean;
  isAllowed(channel: string): boolean;
  /** A remediation that is too long for a card, in pieces for its thread. Empty if it fits. */
  overflowOf(episode: NamedEpisode): string[];
}

export const NO_MENTIONS: Mentions = { notify: '', escalate: '', escalate_after_ms: null };

/** The distinct IDs in these space-separated lists. */
export function mentionIdsIn(...lists: string[]): string[] {
  return unique(lists.join(' ').split(' ').filter(Boolean));
}

export const callsShift = ({ notify, escalate }: Mentions): boolean => mentionIdsIn(notify, escalate).includes(SHIFT);

/**
 * The channels in which to announce something, each once. A broken or disallowed channel is replaced by AOS_CHANNEL
 * here, since a copy that fell back later could duplicate AOS_CHANNEL's own. With no channels, AOS_CHANNEL.
 */
export async function usableChannels(db: Db, routing: Routing, channels: string[]): Promise<string[]> {
  const broken = (await openNotices(db, 'channel')).map(({ subject }) => subject);
  const usable = (channel: string): string =>
    routing.isAllowed(channel) && !broken.includes(channel) ? channel : routing.defaultChannel;
  return channels.length > 0 ? unique(channels.map(usable)) : [routing.defaultChannel];
}

export function mergeMentions(all: Mentions[]): Mentions {
  const delays = all.flatMap(({ escalate_after_ms }) => escalate_after_ms ?? []);
  return {
    notify: mentionIdsIn(...all.map(({ notify }) => notify)).join(' '),
    escalate: mentionIdsIn(...all.map(({ escalate }) => escalate)).join(' '),
    escalate_after_ms: delays.length > 0 ? Math.min(...delays) : null,
  };
}

/** Whether a subscription covers this kind and priority. Its pattern is not checked. */
export function subscriptionTakes(
  { kind, least_priority }: Subscription,
  subject: Pick<NamedEpisode, 'kind' | 'priority'>,
): boolean {
  return (kind === 'both' || kind === subject.kind) && rankOf(subject.priority) <= rankOf(least_priority);
}

/**
 * Returns a function that gives an episode's channels, with whom to mention in each. An episode that no subscription
 * matches goes to AOS_CHANNEL, and one of low priority mentions nobody. A channel that is no longer allowed is still
 * listed: the poster refuses it, so its cards fall back with the reason.
 */
export function router(
  subscriptions: Subscription[],
  defaultChannel: string,
): (subject: Named & Pick<NamedEpisode, 'kind' | 'priority'>) => Map<string, Mentions> {
  const routes = subscriptions.map((subscription) => ({ subscription, matches: matcher(subscription) }));
  return (subject) => {
    const taking = routes
      .filter(({ subscription, matches }) => subscriptionTakes(subscription, subject) && matches(subject))
      .map(({ subscription }) => subscription);
    if (taking.length === 0) return new Map([[defaultChannel, NO_MENTIONS]]);
    const mentionsOf = (own: Subscription[]): Mentions =>
      subject.priority === 'low' ? NO_MENTIONS : mergeMentions(own);
    return new Map([...groupBy(taking, ({ channel }) => channel)].map(([channel, own]) => [channel, mentionsOf(own)]));
  };
}
