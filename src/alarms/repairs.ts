import type { NamedEpisode } from '../episodes/episode.js';
import { describeFinding, type Finding } from '../episodes/findings.js';
import { idsOf } from '../runtime/collections.js';
import { UserError } from '../runtime/errors.js';
import { cardsOf } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { destinationsAmong } from '../store/destinations.js';
import { activeEpisodesOn } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { enqueueOne, SEND_ORDER } from '../store/outbox.js';
import { findRepair, saveRepairs } from '../store/repairs.js';
import type { OutsideName } from '../store/tables/hand-off.table.js';
import { type Actor, record } from './actions.js';
import { dispatch, dispatchNews } from './dispatches.js';
import { messageFor, redrawEpisodes } from './notifications.js';
import type { Routing } from './routing.js';
import { updateEpisodes } from './update.js';

/** From acknowledged to fixed: owners, findings and work orders. Each runs in the caller's transaction. */

/** The new owner is told under one of its cards: the one in the channel where this was asked, if there is one. */
export async function assign(
  trx: Db,
  routing: Routing,
  actor: Actor & { channel?: string },
  episode: NamedEpisode,
  owner: string,
): Promise<void> {
  const { now, user } = actor;
  if (episode.owner === owner)
    throw new UserError(`That person already owns episode ${episode.id}, so nothing was changed.`);
  await updateEpisodes(trx, now, [episode], () => ({ type: 'assign', owner }));
  await logEvents(trx, { at: now, action: 'assigned', user, detail: owner }, [episode]);
  const cards = (await cardsOf(trx, [episode.id])).filter(({ dropped }) => !dropped);
  const card = cards.find(({ channel }) => channel === actor.channel) ?? cards[0];
  const news = messageFor(
    card?.channel ?? routing.defaultChannel,
    { type: 'assigned', episodeIds: [episode.id], user, owner },
    { under: card?.message_id },
  );
  await enqueueOne(trx, now, news);
}

/** A later one corrects it, and the log keeps both. */
export async function recordFinding(trx: Db, actor: Actor, episode: NamedEpisode, finding: Finding): Promise<void> {
  const { now, user } = actor;
  const earlier = await findRepair(trx, episode.id);
  // The form is often filled in long after the repair, which the episode's end dates better; unless it was unfixed then.
  const likelyAt = earlier?.outcome === 'fault_not_fixed' ? now : Math.min(now, episode.cleared_at ?? now);
  const fixed_at = finding.outcome === 'fault_fixed' ? (earlier?.fixed_at ?? likelyAt) : null;
  await saveRepairs(trx, [episode.id], { ...finding, found_by: user, found_at: now, fixed_at });
  await record(trx, actor, 'recorded a finding on', [episode], describeFinding(finding));
  // The rule may have fired again already, and that card says what was found last time.
  await redrawEpisodes(trx, idsOf(await activeEpisodesOn(trx, [episode.node_id])), SEND_ORDER.state, now);
  await dispatchNews(trx, now, { event: 'finding recorded', episode, user });
}

/** Only one is used, since a request sent both ways could become two orders. */
export async function workOrderDestination(db: Db): Promise<OutsideName | undefined> {
  return (await destinationsAmong(db, ['work_order_email', 'webhook']))[0];
}

/** Returns false if it has a request or a number already. */
export async function requestWorkOrder(trx: Db, actor: Actor, episode: NamedEpisode): Promise<boolean> {
  const { now, user } = actor;
  const [destination, repair] = [await workOrderDestination(trx), await findRepair(trx, episode.id)];
  if (repair?.ordered_at || repair?.order_number) return false;
  if (!destination) {
    throw new UserError(
      `There is nowhere to send a work order: the admin can set AOS_WEBHOOK_URL or AOS_WORK_ORDER_EMAIL. To record one made by hand, type /aos workorder ${episode.id} and its number.`,
    );
  }
  await saveRepairs(trx, [episode.id], { ordered_by: user, ordered_at: now });
  await record(trx, actor, 'requested a work order for', [episode]);
  await dispatch(trx, now, [destination], [{ type: 'work order', episode, user }]);
  return true;
}

export interface WorkOrder {
  number: string;
  link: string | null;
}

/** `user` is null when the webhook's reply gave it. */
export async function recordWorkOrder(
  trx: Db,
  now: number,
  user: string | null,
  episode: NamedEpisode,
  { number, link }: WorkOrder,
): Promise<void> {
  await saveRepairs(trx, [episode.id], { order_number: number, order_link: link });
  await logEvents(trx, { at: now, action: 'recorded a work order on', user, detail: number }, [episode]);
  await redrawEpisodes(trx, [episode.id], SEND_ORDER.click, now);
  await dispatchNews(trx, now, { event: 'work order recorded', episode, user: user ?? undefined });
}

/** A request that was never delivered comes off the card, so that it can be made again. */
export async function withdrawWorkOrder(trx: Db, now: number, episodeId: number): Promise<void> {
  await saveRepairs(trx, [episodeId], { ordered_by: null, ordered_at: null });
  await redrawEpisodes(trx, [episodeId], SEND_ORDER.state, now);
}
