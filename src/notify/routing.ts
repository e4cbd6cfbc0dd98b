import type { EpisodeKind } from '../episodes/episode.js';
import { groupBy, unique } from '../runtime/collections.js';
import type { Mentions, Subscription } from '../store/tables/alarms.table.js';
import { matcher, type Named } from '../text/names.js';

export interface Routing {
  /** AOS_CHANNEL: its ID, or its #name for as long as Slack has not told us the ID. */
  readonly defaultChannel: string;
  readonly autoChart: boolean;
  isAllowed(channel: string): boolean;
}

const NO_MENTIONS: Mentions = { notify: '', escalate: '', escalate_after_ms: null };

export function idsIn(...lists: string[]): string[] {
  return unique(lists.join(' ').split(' ').filter(Boolean));
}

export function mergeMentions(all: Mentions[]): Mentions {
  const delays = all.flatMap(({ escalate_after_ms }) => escalate_after_ms ?? []);
  return {
    notify: idsIn(...all.map(({ notify }) => notify)).join(' '),
    escalate: idsIn(...all.map(({ escalate }) => escalate)).join(' '),
    escalate_after_ms: delays.length > 0 ? Math.min(...delays) : null,
  };
}

/**
 * The channels for a node's episodes, with whom to mention in each. Never none: the rest goes to AOS_CHANNEL.
 * A channel that is no longer allowed is among them: the poster refuses it, so its cards fall back with the reason.
 */
export function router(
  subscriptions: Subscription[],
  routing: Routing,
): (node: Named, kind: EpisodeKind) => Map<string, Mentions> {
  const routes = subscriptions.map((subscription) => ({ subscription, matches: matcher(subscription) }));
  return (node, kind) => {
    const taking = routes
      .filter(
        ({ subscription, matches }) => (subscription.kind === 'both' || subscription.kind === kind) && matches(node),
      )
      .map(({ subscription }) => subscription);
    if (taking.length === 0) return new Map([[routing.defaultChannel, NO_MENTIONS]]);
    return new Map(
      [...groupBy(taking, ({ channel }) => channel)].map(([channel, own]) => [channel, mergeMentions(own)]),
    );
  };
}
