import { hasWorkOrder, latest } from '../../cases/case.js';
import { isActive, isOpen, type NamedEpisode } from '../../episodes/episode.js';
import { describeFinding, type Finding } from '../../episodes/findings.js';
import { idsOf } from '../../runtime/collections.js';
import { UserError } from '../../runtime/errors.js';
import { mainCard } from '../../store/cards.js';
import { caseOf, openCasesOn } from '../../store/cases.js';
import type { Db } from '../../store/database.js';
import { destinationsFor } from '../../store/destinations.js';
import { episodesOfCases, findEpisode } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { enqueueOne, SEND_ORDER } from '../../store/outbox.js';
import { aboutOrder, receiptsAbout, removeReceipts } from '../../store/receipts.js';
import type { DestinationRow } from '../../store/tables/hand-off.table.js';
import { formatTime } from '../../text/times.js';
import { dispatch, dispatchNews, type EpisodeNews } from '../external/events.js';
import { messageFor, redrawEpisodes } from '../notifications.js';
import type { Routing } from '../routing.js';
import { type Actor, acknowledgeEnded, changeCase, recordAction, requireCase } from './episodes.js';

/** Actions on a case's owner, check-back, finding and work order. Each takes any one of the case's episodes. */

/**
 * Sends an external event about a change to a case, for the named episode and each open one, since a receiver may track
 * only episodes.
 */
async function dispatchCaseNews(
  trx: Db,
  now: number,
  named: NamedEpisode,
  event: EpisodeNews,
  user?: string,
): Promise<void> {
  for (const episode of await episodesOfCases(trx, [named.case_id ?? 0])) {
    if (episode.id === named.id || (isOpen(episode) && episode.visibility === 'placed'))
      await dispatchNews(trx, now, { event, episode, user });
  }
}

/** Hands a case over. The new owner is mentioned under its card, preferably in the channel where this was asked. */
export async function assign(
  trx: Db,
  routing: Routing,
  actor: Actor & { channel?: string },
  episode: NamedEpisode,
  owner: string,
): Promise<void> {
  const { now, user } = actor;
  if (episode.owner === owner)
    throw new UserError(`That person already owns the case of episode ${episode.id}, so nothing was changed.`);
  // Clear `owned_at`, which marks an owner who came from an acknowledgement, so that undoing that leaves this owner.
  const cards = await changeCase(trx, now, episode, { owner, owned_at: null });
  await logEvents(trx, { at: now, action: 'assigned', user, detail: owner }, [episode]);
  const card = mainCard(cards.filter(({ channel }) => channel === actor.channel)) ?? mainCard(cards);
  const news = messageFor(
    card?.channel ?? routing.defaultChannel,
    { type: 'assigned', episodeIds: [episode.id], user, owner },
    { under: card?.message_id },
  );
  await enqueueOne(trx, now, news);
  await dispatchCaseNews(trx, now, episode, 'assigned');
}

/** Puts off the case's follow-ups until a time. Null cancels the check-back. */
export async function checkBackOn(
  trx: Db,
  actor: Actor,
  episode: NamedEpisode,
  until: number | null,
  reason: string,
): Promise<void> {
  if ((await requireCase(trx, actor.now, episode)).ended_at !== null)
    throw new UserError(`The case of episode ${episode.id} is over, so nothing was changed.`);
  const later_by = until === null ? null : actor.user;
  await changeCase(trx, actor.now, episode, { later_until: until, later_by, later_reason: reason || null });
  if (until === null) return recordAction(trx, actor, 'cancelled the check-back for', [episode]);
  await recordAction(
    trx,
    actor,
    'set a check-back for',
    [episode],
    `${formatTime(until, actor)}${reason && `: ${reason}`}`,
  );
}

/** Records the case's finding, replacing any earlier one. The log keeps both. */
export async function recordFinding(trx: Db, actor: Actor, episode: NamedEpisode, finding: Finding): Promise<void> {
  const { now, user } = actor;
  const earlier = await requireCase(trx, now, episode);
  const episodes = await episodesOfCases(trx, [earlier.id]);
  // The form is often filled in long after the repair, so date the repair by the last clearing. Use the present instead
  // if an episode is still active, or the previous finding was "not fixed".
  const isDatedNow = earlier.outcome === 'fault_not_fixed' || episodes.some(isActive);
  const likelyAt = isDatedNow ? now : Math.min(now, latest(episodes.map(({ cleared_at }) => cleared_at)));
  const fixed_at = finding.outcome === 'fault_fixed' ? (earlier.fixed_at ?? likelyAt) : null;
  await changeCase(trx, now, episode, { ...finding, found_by: user, found_at: now, fixed_at });
  await acknowledgeEnded(trx, actor, await episodesOfCases(trx, [earlier.id]));
  await recordAction(trx, actor, 'recorded a finding on', [episode], describeFinding(finding));
  // The machine may have a new case already, whose card shows the previous finding.
  const later = await episodesOfCases(trx, idsOf(await openCasesOn(trx, [episode.asset])));
  await redrawEpisodes(trx, idsOf(later), SEND_ORDER.state, now);
  await dispatchCaseNews(trx, now, episode, 'finding recorded', user);
}

/**
 * The one destination for work orders, since a request sent to two could become two orders. The destination with the
 * fewest roles wins, so the work-order email comes before the webhook.
 */
export async function workOrderDestination(db: Db): Promise<DestinationRow | undefined> {
  return (await destinationsFor(db, 'work orders')).sort((a, b) => a.roles.length - b.roles.length)[0];
}

/** Queues a request for a work order. Returns false if the case already has a request or a number. */
export async function requestWorkOrder(trx: Db, actor: Actor, episode: NamedEpisode, note?: string): Promise<boolean> {
  const { now, user } = actor;
  const destination = await workOrderDestination(trx);
  if (hasWorkOrder(await requireCase(trx, now, episode))) return false;
  if (!destination) {
    throw new UserError(
      `There is nowhere to send a work order: the admin can set AOS_WEBHOOK_URL or AOS_WORK_ORDER_EMAIL. To record one made by hand, type /aos workorder ${episode.id} and its number.`,
    );
  }
  await changeCase(trx, now, episode, { ordered_by: user, ordered_at: now });
  await recordAction(trx, actor, 'requested a work order for', [episode], note);
  await removeReceipts(trx, aboutOrder(episode.case_id));
  await dispatch(trx, now, [destination], [{ type: 'work order', episode, user, note }]);
  return true;
}

export interface WorkOrder {
  number: string;
  link: string | null;
}

/**
 * Records a work order's number. `user` is null if the webhook's reply gave it; the number is then only logged if
 * someone has entered another meanwhile.
 */
export async function recordWorkOrder(
  trx: Db,
  now: number,
  user: string | null,
  episode: NamedEpisode,
  { number, link }: WorkOrder,
): Promise<void> {
  await logEvents(trx, { at: now, action: 'recorded a work order on', user, detail: number }, [episode]);
  if (user === null && ((await caseOf(trx, episode))?.order_number ?? number) !== number) return;
  await changeCase(trx, now, episode, { order_number: number, order_link: link });
  await dispatchCaseNews(trx, now, episode, 'work order recorded', user ?? undefined);
}

/**
 * If every recipient refused a work order's request, removes the request from the case, so that it can be made again.
 */
export async function withdrawWorkOrder(trx: Db, now: number, episodeId: number): Promise<void> {
  const episode = await findEpisode(trx, episodeId);
  const receipts = await receiptsAbout(trx, aboutOrder(episode?.case_id ?? null));
  if (episode && receipts.every(({ state }) => state === 'refused'))
    await changeCase(trx, now, episode, { ordered_by: null, ordered_at: null });
}
