import { byCase, type Case, type CaseEpisodes } from '../../cases/case.js';
import { isActive, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import type { EpisodeEvent } from '../../episodes/transition.js';
import { idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { cardsOf, type PlacedCard } from '../../store/cards.js';
import { addCases, caseIdsOf, caseOf, updateCases } from '../../store/cases.js';
import type { Db } from '../../store/database.js';
import { episodesOfCases, findEpisode } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { SEND_ORDER } from '../../store/outbox.js';
import type { Action } from '../../store/tables/alarms.table.js';
import type { Viewpoint } from '../../text/times.js';
import { dispatchNews } from '../external/events.js';
import { redrawEpisodes, replyUnder } from '../notifications.js';
import { updateEpisodes } from '../update.js';

/** What people do to episodes. Each runs in the caller's transaction, on episodes read in that transaction. */

export interface Actor extends Viewpoint {
  user: string;
}

/** An action on more cases than this at once only edits their cards, and gets no replies in their threads. */
const MOST_REPLIES = 10;
/** The actions that are about particular episodes. The others are about a whole case. */
const ON_EPISODES: Action[] = ['acknowledged', 'undid an acknowledgement', 'closed', 'undid a close'];

export async function requireEpisode(db: Db, id: number): Promise<NamedEpisode> {
  const episode = await findEpisode(db, id);
  if (!episode) throw new UserError(`There is no episode ${id}. /aos alerts lists the current ones.`);
  return episode;
}

/** The episode's case. An episode from history has none, so it is given a case that is already over. */
export async function requireCase(trx: Db, now: number, episode: NamedEpisode): Promise<Case> {
  if (episode.case_id === null) {
    const { id, user: user_id, asset, node_id, first_at: opened_at, cleared_at, last_at } = episode;
    await addCases(trx, [
      { id, user_id, asset, node_id, opened_at, ended_at: cleared_at ?? last_at, previous_id: null },
    ]);
    await updateEpisodes(trx, now, [episode], () => ({ type: 'move to case', caseId: id }));
    episode.case_id = id;
  }
  return (await caseOf(trx, episode)) as Case;
}

/** Makes a person's change to an episode's case, and queues an edit of every card of the case. Returns those cards. */
export async function changeCase(
  trx: Db,
  now: number,
  episode: NamedEpisode,
  change: Partial<Case>,
): Promise<PlacedCard[]> {
  const { id } = await requireCase(trx, now, episode);
  await updateCases(trx, [id], { ...change, touched_at: now, check_at: now });
  return redrawEpisodes(trx, idsOf(await episodesOfCases(trx, [id])), SEND_ORDER.click, now);
}

/**
 * The episodes' cards. If they have none, as under a shelf, an action on the whole case uses the case's other cards.
 */
async function cardsToReplyUnder(trx: Db, action: Action, episodes: NamedEpisode[]): Promise<PlacedCard[]> {
  const own = await cardsOf(trx, idsOf(episodes));
  if (own.length > 0 || ON_EPISODES.includes(action)) return own;
  return cardsOf(trx, idsOf(await episodesOfCases(trx, caseIdsOf(episodes))));
}

/** Logs what someone did, and says so in the threads of the episodes' cards. */
export async function recordAction(
  trx: Db,
  { now, user }: Actor,
  action: Action,
  episodes: NamedEpisode[],
  words?: string,
): Promise<void> {
  await logEvents(trx, { at: now, action, user, detail: words }, episodes);
  if (byCase(episodes).length > MOST_REPLIES) return;
  // The reply names episodes only for an action on particular ones, and not if that is just the case's first.
  const isAboutSome = ON_EPISODES.includes(action) && episodes.some(({ id, case_id }) => id !== case_id);
  await replyUnder(trx, now, await cardsToReplyUnder(trx, action, episodes), (ids) => {
    return { type: 'action', action, user, at: now, words, episodeIds: isAboutSome ? ids : undefined };
  });
}

/** Makes the person the owner of each case that has none. Returns the episodes with their owners. */
async function takeUnowned(trx: Db, { now, user }: Actor, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  const unowned = episodes.filter(({ owner }) => owner === null);
  for (const episode of unowned.filter(({ case_id }) => case_id === null)) await requireCase(trx, now, episode);
  await updateCases(trx, caseIdsOf(unowned), { owner: user, owned_at: now });
  return episodes.map((episode) => ({ ...episode, owner: episode.owner ?? user }));
}

/** Acknowledges the episodes that need it, and returns them. Of two people who click at once, the second gets none. */
export async function acknowledge(trx: Db, actor: Actor, episodes: NamedEpisode[]): Promise<NamedEpisode[]> {
  const event: EpisodeEvent = { type: 'acknowledge', user: actor.user };
  const waiting = await takeUnowned(trx, actor, episodes.filter(wantsAcknowledging));
  const done = (await updateEpisodes(trx, actor.now, waiting, () => event)).map(({ episode }) => episode);
  await recordAction(trx, actor, 'acknowledged', done);
  return done;
}

/**
 * Acknowledges the ended episodes. Whoever closes a case or records a finding has seen them, so nobody need be paged.
 */
export async function acknowledgeEnded(trx: Db, actor: Actor, episodes: NamedEpisode[]): Promise<void> {
  const ended = episodes.filter((episode) => !isActive(episode) && episode.visibility === 'placed');
  await acknowledge(trx, actor, ended);
}

/**
 * Undoes the acknowledgement made at `ackedAt`. With `isWhole`, also on the case's other episodes acknowledged then.
 */
export async function undoAcknowledgement(
  trx: Db,
  actor: Actor,
  episode: NamedEpisode,
  { ackedAt, isWhole }: { ackedAt: number; isWhole: boolean },
): Promise<void> {
  if (episode.acked_at !== ackedAt || episode.closed_at !== null) {
    throw new UserError('That button is out of date: the acknowledgement has changed since. Nothing was undone.');
  }
  const { id, owner, owned_at } = await requireCase(trx, actor.now, episode);
  const acknowledged = (await episodesOfCases(trx, [id])).filter(({ acked_at }) => acked_at !== null);
  const undone = acknowledged.filter(
    (one) => one.id === episode.id || (isWhole && one.acked_at === ackedAt && one.closed_at === null),
  );
  const losesOwner = owner === episode.acked_by && owned_at === ackedAt && undone.length === acknowledged.length;
  if (losesOwner) await changeCase(trx, actor.now, episode, { owner: null, owned_at: null });
  const withOwners = undone.map((one) => ({ ...one, owner: losesOwner ? null : owner }));
  await updateEpisodes(trx, actor.now, withOwners, () => ({ type: 'undo' }));
  await recordAction(trx, actor, 'undid an acknowledgement', undone);
}

export async function addNote(trx: Db, actor: Actor, episode: NamedEpisode, note: string): Promise<void> {
  await changeCase(trx, actor.now, episode, {});
  await recordAction(trx, actor, 'noted', [episode], note);
  await dispatchNews(trx, actor.now, { event: 'noted', episode, user: actor.user, note });
}

/** Adds the note, if there is one, to each of the episodes' cases. */
export async function addNotes(
  trx: Db,
  actor: Actor,
  episodes: NamedEpisode[],
  note: string | undefined,
): Promise<void> {
  for (const [first] of note ? byCase(episodes) : [])
    await addNote(trx, actor, await requireEpisode(trx, first.id), note as string);
}

export function requireActive(episode: NamedEpisode): void {
  if (!isActive(episode)) throw new UserError(`Episode ${episode.id} has already ended, so nothing was changed.`);
}

/** Closes the active ones among these episodes of one case. If the case then has nothing active, it is over. */
export async function closeByHand(trx: Db, actor: Actor, episodes: CaseEpisodes, reason: string): Promise<void> {
  const [[first], active] = [episodes, episodes.filter(isActive)];
  if (active.length === 0) {
    const isWaitingToEnd = first.case_id !== null && first.case_ended_at === null;
    if (!isWaitingToEnd || (await episodesOfCases(trx, caseIdsOf(episodes))).some(isActive)) requireActive(first);
  }
  const owned = await takeUnowned(trx, actor, active);
  await updateEpisodes(trx, actor.now, owned, () => ({ type: 'close', user: actor.user, reason }));
  await changeCase(trx, actor.now, first, { closed_at: actor.now });
  const all = await episodesOfCases(trx, caseIdsOf([first]));
  if (!all.some(isActive)) await acknowledgeEnded(trx, actor, all);
  await recordAction(trx, actor, 'closed', active.length > 0 ? active : [first], reason);
}
