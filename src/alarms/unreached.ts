import type { NamedEpisode } from '../episodes/episode.js';
import { groupBy, idsOf } from '../runtime/collections.js';
import { cardsOf } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { openNotices } from '../store/notices.js';
import { failingChannels } from '../store/pages.js';
import { findRow } from '../store/rows.js';
import type { Notice, OutboxRow } from '../store/tables/delivery.table.js';

/** What people have not heard of, because Slack cannot be reached. */

/** What the leader has seen of Slack, apart from the outbox's own failures. */
export interface ChatState {
  /** Since when it has not answered at all. */
  downSince: number | undefined;
  /** False while nothing is even tried, because no channel's ID is known. */
  isTrying: boolean;
}

type Message = Pick<OutboxRow, 'channel' | 'ts' | 'error' | 'waiting_since'>;

/** Since when Slack has failed to take news from `at` in this message. Infinity if it has taken it, or has yet to be asked. */
export type Outage = (message: Message, at: number) => number;

/** Undefined while nothing is failing. */
export async function readOutage(db: Db, { downSince = Infinity, isTrying }: ChatState): Promise<Outage | undefined> {
  const failing = new Map((await failingChannels(db)).map(({ channel, since }) => [channel, since]));
  if (failing.size === 0 && isTrying) return undefined;
  return ({ channel, ts, error, waiting_since }, at) => {
    const isFailing = !isTrying || (ts === null ? failing.has(channel) : error !== null);
    // On a card that is posted, news is a reply or an edit, and the card has then been waiting since that news or before.
    const isUntold = ts === null || (waiting_since <= at && (isTrying || at >= downSince));
    return isFailing && isUntold ? Math.min(downSince, failing.get(channel) ?? Infinity) : Infinity;
  };
}

/** By episode. One that has reached any of its channels has been heard of. */
export async function unreachedSince(db: Db, outage: Outage, episodes: NamedEpisode[]): Promise<Map<number, number>> {
  const cards = groupBy(
    (await cardsOf(db, idsOf(episodes))).filter(({ dropped }) => !dropped),
    (card) => card.episode_id,
  );
  return new Map(
    episodes.map(({ id, raised_at }) => {
      const times = cards.get(id)?.map((card) => outage(card, raised_at ?? 0)) ?? [Infinity];
      return [id, Math.max(...times)];
    }),
  );
}

/** The open notices that Slack has failed to take since `before` or earlier. */
export async function unreachedNotices(db: Db, outage: Outage, before: number): Promise<Notice[]> {
  const unreached: Notice[] = [];
  for (const notice of await openNotices(db)) {
    const message = await findRow(db, 'outbox', notice.message_id);
    if (message?.work === 'post' && outage(message, notice.opened_at) <= before) unreached.push(notice);
  }
  return unreached;
}
