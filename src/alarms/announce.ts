import type { EpisodeChange, Transition } from '../episodes/draft.js';
import { type Episode, isActive } from '../episodes/episode.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import { callsOfCases } from '../store/calls.js';
import type { PlacedCard } from '../store/cards.js';
import { caseIdsOf, recheckCases } from '../store/cases.js';
import type { Db } from '../store/database.js';
import { activeEpisodesOn } from '../store/episodes.js';
import {
  markChanged,
  resumedEditColumns,
  SEND_ORDER,
  type SendOrder,
  unpostedColumns,
  updateMessages,
} from '../store/outbox.js';
import { type Notification, redrawEpisodes, replyUnder } from './notifications.js';

/** Queues the edits and quiet replies that follow from changes to episodes. cases/ decides who is interrupted. */

const BY_A_PERSON: Transition[] = ['acknowledged', 'unacknowledged', 'closed', 'unclosed', 'shelved'];

type ChangeOnCard = EpisodeChange & { before: Episode };

const hasCards = (change: EpisodeChange): change is ChangeOnCard => change.before?.visibility === 'placed';

export function hasComeBack({ before, episode }: EpisodeChange): boolean {
  return before !== undefined && !isActive(before) && isActive(episode);
}

function sendOrderOf({ before, episode, transitions }: EpisodeChange): SendOrder {
  if (transitions.some((one) => BY_A_PERSON.includes(one)) && !transitions.includes('unshelved'))
    return SEND_ORDER.click;
  const isSameState = before?.stale_since === episode.stale_since && before.past_at === episode.past_at;
  return isSameState && transitions.every((one) => one === 'repeated') ? SEND_ORDER.routine : SEND_ORDER.state;
}

/**
 * Which quiet reply a change gets in its card's thread, if any. There is none for an episode that is shelved,
 * chattering or only a repeat, nor for closing or undoing that, which `recordAction` replies to.
 */
function replyFor(change: ChangeOnCard): 'ended' | 'reopened' | 'reworded' | undefined {
  const { before, episode, transitions } = change;
  const { chattering, is_repeat, shelf_id, closed_at } = episode;
  if (shelf_id !== null || (closed_at ?? before.closed_at) !== null) return undefined;
  // The running signal arrived late and shows a stop, so the earlier all-clear must be corrected.
  if (!isActive(before) && before.ended_as === null && episode.ended_as === 'stopped') return 'ended';
  if (isActive(before) === isActive(episode)) return transitions.includes('reworded') ? 'reworded' : undefined;
  if (chattering || (is_repeat && episode.round === 0)) return undefined;
  if (!isActive(episode)) return 'ended';
  return transitions.includes('came true') || episode.round > before.round ? undefined : 'reopened';
}

function endedNotification(episodes: Episode[]): Notification {
  const [{ id, cleared_at, ended_as, successor_id }, another] = episodes as [Episode, ...Episode[]];
  if (another) return { type: 'several ended', episodeIds: idsOf(episodes) };
  return { type: 'ended', episodeIds: [id], cleared_at, ended_as, successor_id };
}

/**
 * Queues edits of the channel posts that showed these episodes. A post loses its Acknowledge button once the episode is
 * acknowledged or raised again, and must not still read as an alarm after the episode has ended.
 */
async function redrawCalls(trx: Db, now: number, changes: ChangeOnCard[]): Promise<void> {
  const shown = ({ round, acked_at, cleared_at, ended_as }: Episode): string =>
    [round, acked_at, cleared_at, ended_as].join();
  const changed = changes.filter(({ before, episode }) => shown(before) !== shown(episode));
  const rounds = new Map(changed.map(({ before }) => [before.id, before.round]));
  const calls = (await callsOfCases(trx, caseIdsOf(changed.map(({ episode }) => episode)))).filter(
    (call) => call.audience === 'channel' && call.rounds.some(([id, round]) => rounds.get(id) === round),
  );
  await markChanged(trx, unique(calls.map(({ message_id }) => message_id)), SEND_ORDER.state, now);
}

/** If all the cards of a returning episode were dropped, queues them again, since the episode is not placed anew. */
async function restoreCards(trx: Db, now: number, cards: PlacedCard[]): Promise<void> {
  if (!cards.every(({ dropped }) => dropped)) return;
  // A card that was posted may still exist, so it is edited, and posted anew only if it proves to be gone.
  for (const { message_id, ts } of cards) {
    await updateMessages(
      trx,
      [message_id],
      ts === null ? unpostedColumns(now) : { ...resumedEditColumns(now), reposted: 0 },
    );
  }
}

/** A card lists what else is active on its node, so it is redrawn when another episode there begins or ends. */
async function redrawNeighbours(trx: Db, now: number, changes: EpisodeChange[]): Promise<void> {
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

export async function announce(trx: Db, now: number, allChanges: EpisodeChange[]): Promise<void> {
  await redrawNeighbours(trx, now, allChanges);
  // Recheck a case after any change to a forecast, whose steps and reminders depend on its range, and after any change
  // to an alert other than new figures.
  const material = allChanges.filter(
    (change) => sendOrderOf(change) !== SEND_ORDER.routine || change.episode.kind === 'prediction',
  );
  await recheckCases(trx, caseIdsOf(material.map(({ episode }) => episode)), now);
  const changes = new Map(allChanges.filter(hasCards).map((change) => [change.episode.id, change]));
  if (changes.size === 0) return;
  const cards: PlacedCard[] = [];
  for (const priority of [SEND_ORDER.routine, SEND_ORDER.state, SEND_ORDER.click]) {
    const own = [...changes.values()].filter((change) => sendOrderOf(change) === priority);
    cards.push(...(await redrawEpisodes(trx, idsOf(own.map(({ episode }) => episode)), priority, now)));
  }
  await redrawCalls(trx, now, [...changes.values()]);
  const changeOf = (id: number): ChangeOnCard => changes.get(id) as ChangeOnCard;
  for (const { episode } of [...changes.values()].filter(hasComeBack)) {
    await restoreCards(
      trx,
      now,
      cards.filter((card) => card.episode_id === episode.id),
    );
  }
  const posted = cards.filter(({ ts }) => ts !== null);
  for (const [type, own] of groupBy(posted, (card) => replyFor(changeOf(card.episode_id)))) {
    if (type === undefined) continue;
    await replyUnder(trx, now, own, (episodeIds) =>
      type === 'ended' ? endedNotification(episodeIds.map((id) => changeOf(id).episode)) : { type, episodeIds },
    );
  }
}
