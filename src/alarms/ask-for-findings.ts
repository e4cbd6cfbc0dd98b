import type { Change } from '../episodes/draft.js';
import { type Episode, isActive } from '../episodes/episode.js';
import { byId, groupBy, idsOf } from '../runtime/collections.js';
import { cardsOf } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { enqueue } from '../store/outbox.js';
import { repairsOf, saveRepairs } from '../store/repairs.js';
import { messageFor } from './notifications.js';

/** Machines are often repaired under a shelf, when nothing is posted. The question then waits for the shelf's end. */
const canBeAsked = (episode: Episode): boolean => !isActive(episode) && episode.shelf_id === null;

/** Asks once, under one card, what was found on each owned episode that has just ended. */
export async function askForFindings(trx: Db, now: number, changes: Change[]): Promise<void> {
  const ended = changes.flatMap(({ before, episode }) =>
    before && episode.owner !== null && !canBeAsked(before) && canBeAsked(episode) ? episode : [],
  );
  if (ended.length === 0) return;
  const repairs = await repairsOf(trx, idsOf(ended));
  const unasked = byId(ended.filter(({ id }) => !repairs.get(id)?.asked_at && !repairs.get(id)?.outcome));
  const cards = (await cardsOf(trx, [...unasked.keys()])).filter(({ dropped }) => !dropped);
  const oneEach = [...groupBy(cards, (card) => card.episode_id).values()].flatMap((own) => own.slice(0, 1));
  const messages = [...groupBy(oneEach, (card) => card.message_id)].flatMap(([under, [card, ...others]]) => {
    if (!card) return [];
    const { owner } = unasked.get(card.episode_id) as Episode;
    // Under a shared card the question may come many times, so it calls nobody.
    const user = card.flood_id === null ? owner : null;
    const episodeIds = [card, ...others].map((one) => one.episode_id);
    return messageFor(card.channel, { type: 'finding wanted', episodeIds, user }, { under });
  });
  await enqueue(trx, now, messages);
  await saveRepairs(
    trx,
    oneEach.map((card) => card.episode_id),
    { asked_at: now },
  );
}
