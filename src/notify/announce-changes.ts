import { type Episode, type NamedEpisode, rangeOf } from '../episodes/episode.js';
import { shelfFor } from '../episodes/shelving.js';
import type { Change, Reason } from '../episodes/sightings.js';
import { idsOf } from '../runtime/collections.js';
import { clearedReply, crossedReply, RAISED_BECAUSE } from '../slack/messages/thread.js';
import { type PlacedCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { crossedPredictionsOn, updateEpisodes } from '../store/episodes.js';
import { editedAgain, PRIORITY, unposted, updateMessages } from '../store/outbox.js';
import { standingShelves } from '../store/shelves.js';
import type { Viewpoint } from '../text/times.js';
import { redrawEpisodes, replyUnder } from './posts.js';
import { raiseAfresh } from './raise.js';

const NOTABLE: Reason[] = ['cleared', 'returned', 'moved earlier'];

/** A prediction that came true links to the alert on its node, whichever of the two comes first. */
export async function relinkPredictions(trx: Db, nodeIds: number[], now: number): Promise<void> {
  await redrawEpisodes(trx, await crossedPredictionsOn(trx, nodeIds, now), PRIORITY.routine, now);
}

/** A chattering episode comes back without being placed anew, so what placing would check is checked here. */
async function welcomeBack(trx: Db, returned: NamedEpisode[], cards: PlacedCard[], now: number): Promise<void> {
  if (returned.length === 0) return;
  const shelves = await standingShelves(trx);
  for (const episode of returned) {
    episode.shelf_id = shelfFor(shelves, episode)?.id ?? null;
    await updateEpisodes(trx, [episode.id], { shelf_id: episode.shelf_id });
    const own = cards.filter((card) => card.episode_id === episode.id);
    if (!own.every(({ dropped }) => dropped)) continue;
    // A card that was posted may still be there, so it is edited, and posted anew only if Slack says that it is gone.
    for (const { message_id, ts } of own) {
      await updateMessages(trx, [message_id], ts === null ? unposted(now) : { ...editedAgain(now), reposted: 0 });
    }
  }
}

/** Queues what Slack should hear of episodes that already have cards. */
export async function announceChanges(
  trx: Db,
  view: Viewpoint,
  allChanges: Change[],
  allCrossed: Episode[],
): Promise<void> {
  const { now } = view;
  // An episode that has cards was read from the store, and so has its name.
  const changes = allChanges.filter(({ episode }) => episode.visibility === 'placed') as (Change & {
    episode: NamedEpisode;
  })[];
  const crossed = allCrossed.filter(({ visibility }) => visibility === 'placed') as NamedEpisode[];
  if (changes.length + crossed.length === 0) return;
  const having = (reason: Reason): NamedEpisode[] =>
    changes.filter(({ reasons }) => reasons.has(reason)).map(({ episode }) => episode);
  const isNotable = ({ reasons, wasStale }: Change): boolean =>
    wasStale || NOTABLE.some((reason) => reasons.has(reason));

  const routine = await redrawEpisodes(
    trx,
    changes.filter((change) => !isNotable(change)).map(({ episode }) => episode.id),
    PRIORITY.routine,
    now,
  );
  const cards = await redrawEpisodes(
    trx,
    [...changes.filter(isNotable).map(({ episode }) => episode.id), ...idsOf(crossed)],
    PRIORITY.state,
    now,
  );
  await welcomeBack(trx, having('returned'), cards, now);
  // A forecast's reminders depend on its range, and a return restarts them.
  const rescheduled = new Set(idsOf([...having('returned'), ...changes.map(({ episode }) => episode).filter(rangeOf)]));
  await updateCards(
    trx,
    [...routine, ...cards].filter((card) => rescheduled.has(card.episode_id)).map(({ id }) => id),
    { check_at: now },
  );

  const tell = async (episodes: NamedEpisode[], reply: typeof clearedReply): Promise<void> => {
    const byId = new Map(episodes.filter(({ shelf_id }) => shelf_id === null).map((episode) => [episode.id, episode]));
    const posted = cards.filter((card) => card.ts !== null && byId.has(card.episode_id));
    await replyUnder(trx, now, posted, (card) => reply(byId.get(card.episode_id) as NamedEpisode, view));
  };
  await tell(crossed, crossedReply);
  await tell(
    having('cleared').filter(({ chattering, cleared_at }) => !chattering && cleared_at !== null),
    clearedReply,
  );

  const earlier = changes.filter(
    ({ episode, toldBefore }) => toldBefore !== undefined && episode.shelf_id === null && episode.cleared_at === null,
  );
  const reasons = earlier.map(({ episode, toldBefore = 0 }) => {
    return [
      episode.id,
      { episode, because: RAISED_BECAUSE['moved earlier'](toldBefore - (episode.told_likely ?? 0)) },
    ] as const;
  });
  await raiseAfresh(trx, view, cards, new Map(reasons));
}
