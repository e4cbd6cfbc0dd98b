import { lastDeliveryIn } from '../store/calls.js';
import type { Db } from '../store/database.js';
import { failingChannels } from '../store/outbox.js';
import type { OutboxRow } from '../store/tables/delivery.table.js';

/** What the leader knows about Slack, apart from the failures recorded in the outbox. */
export interface ChatState {
  /** Since when Slack has not answered at all. */
  downSince: number | undefined;
  /** False while no post is attempted, because no channel's ID is known. */
  isTrying: boolean;
}

/** Returns since when posts in a channel, or the `waiting` post itself, have been failing. Null if they are not. */
export type Outage = (channel: string, waiting: OutboxRow | undefined) => number | null;

/** Only failed posts count as an outage: an edit that keeps failing does not keep news from anyone. */
export async function readOutage(db: Db, { downSince = Infinity, isTrying }: ChatState): Promise<Outage> {
  const failing = new Map<string, number>();
  for (const { channel, since } of await failingChannels(db)) {
    failing.set(channel, Math.max(Math.min(since, downSince), (await lastDeliveryIn(db, channel)) ?? -Infinity));
  }
  return (channel, waiting) => {
    const own = waiting?.error ? waiting.waiting_since : Infinity;
    const since = Math.min(own, failing.get(channel) ?? (isTrying ? Infinity : downSince));
    return since === Infinity ? null : since;
  };
}
