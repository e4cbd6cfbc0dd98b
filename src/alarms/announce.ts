import { type Change, RAISES, type Transition } from '../episodes/draft.js';
import { isActive, rangeOf } from '../episodes/episode.js';
import { idsOf } from '../runtime/collections.js';
import { type PlacedCard, updateCards } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { activeEpisodesOn } from '../store/episodes.js';
import { editedAgain, SEND_ORDER, type SendOrder, unposted, updateMessages } from '../store/outbox.js';
import { type Notification, redrawEpisodes, replyUnder } from './notifications.js';
import { raiseAfresh } from './raise.js';

const BY_A_PERSON: Transition[] = ['acknowledged', 'unacknowledged', 'assigned', 'closed', 'shelved'];

const hasCards = (change: Change): change is Required<Change> => change.before?.visibility === 'placed';

export function hasComeBack({ before, episode }: Change): boolean {
  return before !== undefined && !isActive(before) && isActive(episode);
}

function sendOrderOf({ before, episode, transitions }: Change): SendOrder {
  if (transitions.some((one) => BY_A_PERSON.includes(one)) && !transitions.includes('unshelved'))
    return SEND_ORDER.click;
  const isSameState = before?.stale_since === episode.stale_since && before.past_at === episode.past_at;
  return isSameState && transitions.every((one) => one === 'repeated') ? SEND_ORDER.routine : SEND_ORDER.state;
}

/** A chattering card's returns are what it exists to keep quiet, and a closed one's thread already says who closed it. */
function replyFor({ before, episode, transitions }: Change): Notification | undefined {
  const { id, chattering, shelf_id, closed_at, cleared_at, ended_as, successor_id } = episode;
  if (!before || chattering || shelf_id !== null || closed_at !== null) return undefined;
  if (isActive(before) === isActive(episode)) return undefined;
  if (!isActive(episode)) return { type: 'ended', episodeIds: [id], cleared_at, ended_as, successor_id };
  return RAISES.some((reason) => transitions.includes(reason)) ? undefined : { type: 'reopened', episodeIds: [id] };
}

/** An episode that comes back is not placed anew, so cards that were given up on while it was over are taken up. */
async function restoreCards(trx: Db, now: number, cards: PlacedCard[]): Promise<void> {
  if (!cards.every(({ dropped }) => dropped)) return;
  // A card that was posted may still be there, so it is edited, and posted anew only if it proves to be gone.
  for (const { message_id, ts } of cards) {
    await updateMessages(trx, [message_id], ts === null ? unposted(now) : { ...editedAgain(now), reposted: 0 });
  }
}

/** A card says what else is open on its node, so it changes when that does. */
async function redrawNeighbours(trx: Db, now: number, changes: Change[]): Promise<void> {
  const moved = changes.filter(
    ({ before, episode }) => (before !== undefined && isActive(before)) !== isActive(episode),
  );
  if (moved.length === 0) return;
  const active = await activeEpisodesOn(
    trx,
    moved.map(({ episode }) => episode.node_id),
  );
  await redrawEpisodes(trx, idsOf(active.filter(({ visibility }) => visibility === 'placed')), SEND_ORDER.state, now);
}

/** Queues what people should hear of episodes that already have cards. */
export async function announce(trx: Db, now: number, allChanges: Change[]): Promise<void> {
  await redrawNeighbours(trx, now, allChanges);
  const changes = new Map(allChanges.filter(hasCards).map((change) => [change.episode.id, change]));
  if (changes.size === 0) return;
  const cards: PlacedCard[] = [];
  for (const priority of [SEND_ORDER.routine, SEND_ORDER.state, SEND_ORDER.click]) {
    const own = [...changes.values()].filter((change) => sendOrderOf(change) === priority);
    cards.push(...(await redrawEpisodes(trx, idsOf(own.map(({ episode }) => episode)), priority, now)));
  }
  const changeOf = (card: PlacedCard): Change => changes.get(card.episode_id) as Change;
  for (const change of [...changes.values()].filter(hasComeBack)) {
    await restoreCards(
      trx,
      now,
      cards.filter((card) => changeOf(card) === change),
    );
  }
  // A forecast's reminders depend on its range, and an alert's on anything but a repeat.
  const rescheduled = cards.filter(
    (card) => sendOrderOf(changeOf(card)) !== SEND_ORDER.routine || rangeOf(changeOf(card).episode),
  );
  await updateCards(trx, idsOf(rescheduled), { check_at: now });
  await replyUnder(trx, now, cards, (card) => (card.ts === null ? undefined : replyFor(changeOf(card))));
  const raises = cards.flatMap((card) => {
    const { before, episode, transitions } = changeOf(card);
    const reason = episode.shelf_id === null && RAISES.find((one) => transitions.includes(one));
    return reason ? { card, reason, ms: (before?.told_likely ?? 0) - (episode.told_likely ?? 0) } : [];
  });
  await raiseAfresh(trx, now, raises);
}
