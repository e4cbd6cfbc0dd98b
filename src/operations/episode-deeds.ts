import { isActive, type NamedEpisode, rangeOf, wantsAcknowledging } from '../episodes/episode.js';
import { redrawEpisodes, replyUnder } from '../notify/posts.js';
import { idsOf } from '../runtime/collections.js';
import { UserError } from '../runtime/errors.js';
import { deedReply } from '../slack/messages/thread.js';
import { updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { findEpisode, updateEpisodes } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { PRIORITY } from '../store/outbox.js';
import type { Action } from '../store/tables/alarms.table.js';
import type { Viewpoint } from '../text/times.js';

/** What people do to episodes. Each runs in the caller's transaction, on episodes read in that transaction. */

export interface Actor extends Viewpoint {
  user: string;
}

const REPLIES: Partial<Record<Action, string>> = {
  acknowledged: '☑️ Acknowledged',
  'undid an acknowledgement': '↩️ Acknowledgement undone',
  noted: '📝 Note',
  closed: '⚫ Closed',
};
/** Past this many at once, the cards show it and their threads are spared. */
const MOST_REPLIES = 10;

export async function requireEpisode(db: Db, id: number): Promise<NamedEpisode> {
  const episode = await findEpisode(db, id);
  if (!episode) throw new UserError(`There is no episode ${id}. /aos alerts lists the current ones.`);
  return episode;
}

async function record(trx: Db, actor: Actor, action: Action, episodes: NamedEpisode[], detail?: string): Promise<void> {
  const { now, user } = actor;
  await logEvents(trx, { at: now, action, user, detail }, episodes);
  const cards = await redrawEpisodes(trx, idsOf(episodes), PRIORITY.click, now);
  await updateCards(trx, idsOf(cards), { check_at: now });
  if (episodes.length <= MOST_REPLIES) {
    await replyUnder(trx, now, cards, () => deedReply(REPLIES[action] ?? action, user, actor, detail));
  }
}

/** Returns those that were still waiting for it: of two people who click at once, the second gets none. */
export async function acknowledge(trx: Db, actor: Actor, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  const { now, user } = actor;
  const waiting = episodes.filter(wantsAcknowledging);
  await updateEpisodes(trx, idsOf(waiting), { acked_at: now, acked_by: user });
  await updateEpisodes(
    trx,
    waiting.filter(({ first_acked_at }) => first_acked_at === null).map(({ id }) => id),
    { first_acked_at: now },
  );
  for (const episode of waiting) {
    // They saw the card as it is now, so "earlier" is measured from there if that is later than what was announced.
    const likely = rangeOf(episode)?.likely ?? 0;
    if (likely > (episode.told_likely ?? likely)) await updateEpisodes(trx, [episode.id], { told_likely: likely });
  }
  if (waiting.length > 0) await record(trx, actor, 'acknowledged', waiting);
  return waiting;
}

export async function undoAcknowledgement(
  trx: Db,
  actor: Actor,
  episode: NamedEpisode,
  ackedAt: number,
): Promise<void> {
  if (episode.acked_at !== ackedAt || episode.closed_at !== null) {
    throw new UserError('That button is out of date: the acknowledgement has changed since. Nothing was undone.');
  }
  const first_acked_at = episode.first_acked_at === ackedAt ? null : episode.first_acked_at;
  await updateEpisodes(trx, [episode.id], { acked_at: null, acked_by: null, first_acked_at });
  await record(trx, actor, 'undid an acknowledgement', [episode]);
}

export async function addNote(trx: Db, actor: Actor, episode: NamedEpisode, note: string): Promise<void> {
  await record(trx, actor, 'noted', [episode], note);
}

export function requireActive(episode: NamedEpisode): void {
  if (!isActive(episode)) throw new UserError(`Episode ${episode.id} has already ended, so nothing was changed.`);
}

/** It ends at its last sighting, so any newer report of it is a new episode. */
export async function closeByHand(trx: Db, actor: Actor, episode: NamedEpisode, reason: string): Promise<void> {
  requireActive(episode);
  const { now, user } = actor;
  const acknowledged = episode.acked_at === null ? { acked_at: now, acked_by: user } : {};
  await updateEpisodes(trx, [episode.id], {
    cleared_at: episode.last_at,
    stale_since: null,
    closed_at: now,
    closed_by: user,
    close_reason: reason,
    ...acknowledged,
  });
  await record(trx, actor, 'closed', [episode], reason);
}
