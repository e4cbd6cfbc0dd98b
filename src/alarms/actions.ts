import { isActive, type NamedEpisode } from '../episodes/episode.js';
import type { EpisodeEvent } from '../episodes/transition.js';
import { idsOf } from '../runtime/collections.js';
import { UserError } from '../runtime/errors.js';
import type { Db } from '../store/database.js';
import { findEpisode } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { SEND_ORDER } from '../store/outbox.js';
import type { Action } from '../store/tables/alarms.table.js';
import type { Viewpoint } from '../text/times.js';
import { dispatchNews } from './dispatches.js';
import { redrawEpisodes, replyUnder } from './notifications.js';
import { updateEpisodes } from './update.js';

/** What people do to episodes. Each runs in the caller's transaction, on episodes read in that transaction. */

export interface Actor extends Viewpoint {
  user: string;
}

/** Past this many at once, the cards show it and their threads are spared. */
const MOST_REPLIES = 10;

export async function requireEpisode(db: Db, id: number): Promise<NamedEpisode> {
  const episode = await findEpisode(db, id);
  if (!episode) throw new UserError(`There is no episode ${id}. /aos alerts lists the current ones.`);
  return episode;
}

/** Logs what someone did, and shows it on the cards and in their threads. */
export async function record(
  trx: Db,
  { now, user }: Actor,
  action: Action,
  episodes: NamedEpisode[],
  words?: string,
): Promise<void> {
  await logEvents(trx, { at: now, action, user, detail: words }, episodes);
  const cards = await redrawEpisodes(trx, idsOf(episodes), SEND_ORDER.click, now);
  if (episodes.length <= MOST_REPLIES)
    await replyUnder(trx, now, cards, () => ({ type: 'action', action, user, at: now, words }));
}

/** Returns those that were still waiting for it: of two people who click at once, the second gets none. */
export async function acknowledge(trx: Db, actor: Actor, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  const event: EpisodeEvent = { type: 'acknowledge', user: actor.user };
  const done = (await updateEpisodes(trx, actor.now, episodes, () => event)).map(({ episode }) => episode);
  await record(trx, actor, 'acknowledged', done);
  return done;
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
  await updateEpisodes(trx, actor.now, [episode], () => ({ type: 'undo' }));
  await record(trx, actor, 'undid an acknowledgement', [episode]);
}

export async function addNote(trx: Db, actor: Actor, episode: NamedEpisode, note: string): Promise<void> {
  await record(trx, actor, 'noted', [episode], note);
  await dispatchNews(trx, actor.now, { event: 'noted', episode, user: actor.user, note });
}

export function requireActive(episode: NamedEpisode): void {
  if (!isActive(episode)) throw new UserError(`Episode ${episode.id} has already ended, so nothing was changed.`);
}

export async function closeByHand(trx: Db, actor: Actor, episode: NamedEpisode, reason: string): Promise<void> {
  requireActive(episode);
  await updateEpisodes(trx, actor.now, [episode], () => ({ type: 'close', user: actor.user, reason }));
  await record(trx, actor, 'closed', [episode], reason);
}
