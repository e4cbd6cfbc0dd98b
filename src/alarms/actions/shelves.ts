import { stoppedInAlarm } from '../../cases/case.js';
import { isActive, isHeldForStop, type NamedEpisode } from '../../episodes/episode.js';
import {
  nodesUnder,
  type Places,
  type Shelf,
  type ShelfScope,
  type ShelfTerms,
  shelfCovers,
  shelfFor,
  timesOfTurn,
} from '../../episodes/shelving.js';
import { overlaps, turnAt } from '../../episodes/turns.js';
import { repeatWords } from '../../insight/repeat-words.js';
import { byId, idsOf } from '../../runtime/collections.js';
import { cardsOf } from '../../store/cards.js';
import type { Db } from '../../store/database.js';
import { activeEpisodes, episodesOfOpenCases, episodesOnShelf } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { allNodes } from '../../store/nodes.js';
import { enqueue } from '../../store/outbox.js';
import { updateRow } from '../../store/rows.js';
import { saveShelf, standingShelves, unendedShelves } from '../../store/shelves.js';
import { allSubscriptions } from '../../store/subscriptions.js';
import { type Pattern, squash } from '../../text/names.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { messageFor, type Notification } from '../notifications.js';
import { type Routing, router, usableChannels } from '../routing.js';
import { explainedByStopsUntil } from '../stops.js';
import { updateEpisodes } from '../update.js';
import type { Actor } from './episodes.js';
import { requireGaps } from './joined-shelves.js';

/** Announces a shelf in the channels that the shelved nodes' episodes are routed to or have cards in. */
async function tellChannels(
  trx: Db,
  routing: Routing,
  now: number,
  episodes: NamedEpisode[],
  notification: Notification & { shelf: Shelf },
): Promise<void> {
  const { shelf } = notification;
  const channelsFor = router(await allSubscriptions(trx), routing.defaultChannel);
  const routed = nodesUnder(shelf, await allNodes(trx)).flatMap((node) =>
    (['alert', 'prediction'] as const).flatMap((kind) =>
      (['high', 'medium'] as const).flatMap((priority) => [...channelsFor({ ...node, kind, priority }).keys()]),
    ),
  );
  const shown = (await cardsOf(trx, idsOf(episodes))).filter(({ dropped }) => !dropped).map(({ channel }) => channel);
  const wanted = shelf.node_id !== null && shown.length > 0 ? shown : [...routed, ...shown];
  const channels = await usableChannels(trx, routing, wanted);
  await enqueue(
    trx,
    now,
    channels.map((channel) => messageFor(channel, notification)),
  );
}

/** Whether a new shelf on `scope` is on the same thing as `shelf`, and so may replace it. */
function replacesShelf(shelf: Shelf, scope: ShelfScope): boolean {
  if (shelf.node_id !== scope.node_id || shelf.rule_key !== scope.rule_key) return false;
  if (shelf.covers && scope.covers) {
    const { assets, nodes } = scope.covers;
    const isKept =
      JSON.stringify(assets) === JSON.stringify(shelf.covers.assets) &&
      shelf.covers.nodes.every((id) => nodes.includes(id));
    return isKept && (nodes.length === shelf.covers.nodes.length || squash(shelf.pattern) === squash(scope.pattern));
  }
  return squash(shelf.pattern) === squash(scope.pattern);
}

/** Puts each episode under the standing shelf that covers it for longest, or unshelves it if there is none. */
async function reshelve(
  trx: Db,
  now: number,
  episodes: NamedEpisode[],
  end: { until: number; turnFrom?: number },
): Promise<void> {
  const shelves = await standingShelves(trx);
  await updateEpisodes(trx, now, episodes, (episode) => {
    const shelfId = shelfFor(shelves, episode);
    return shelfId === null ? { type: 'unshelve', ...end } : { type: 'shelve', shelfId };
  });
}

/** Shelves the episodes that a shelf covers, and frees those that it no longer covers. Returns both. */
async function applyShelf(trx: Db, now: number, shelf: Shelf): Promise<NamedEpisode[]> {
  // Ended episodes of an open case are shelved too, or they could still cause a page or a follow-up.
  const ended = (await episodesOfOpenCases(trx)).filter((one) => !isActive(one) && one.visibility === 'placed');
  const covered = [...(await activeEpisodes(trx)), ...ended]
    .filter((episode) => episode.visibility !== 'due' && !isHeldForStop(episode))
    .filter((episode) => shelfCovers(shelf, episode) || episode.shelf_id === shelf.id);
  // If a repeating shelf is given later hours during a turn, that turn ends, so only free what is under it.
  const changing = shelf.starts_at === null ? covered : await episodesOnShelf(trx, shelf.id);
  await reshelve(trx, now, changing, { until: now });
  return covered;
}

/** A shelf on several names is logged under each, so that each machine's log has it. */
function namesOf(shelf: Shelf): Pattern[] {
  return (shelf.covers?.names ?? [shelf.pattern]).map((pattern) => ({ pattern, fit: shelf.fit }));
}

export interface Shelving {
  shelf: Shelf;
  replaced?: Shelf;
}

async function putShelf(
  trx: Db,
  routing: Routing,
  actor: Actor,
  terms: Omit<Shelf, 'id'>,
  id?: number,
): Promise<Shelf> {
  const { now, user } = actor;
  const { starts_at, until, reason, covers, repeats } = terms;
  await requireGaps(trx, terms, id);
  const shelf = await saveShelf(trx, terms, id);
  const once = `${starts_at ? `from ${formatTime(starts_at, actor)} ` : ''}until ${formatTime(until, actor)}`;
  const times = repeats ? repeatWords(repeats) : once;
  const detail = `${covers?.except ? `except ${covers.except.names?.join(', ')}, ` : ''}${times}${reason && `: ${reason}`}`;
  await logEvents(trx, { at: now, action: starts_at ? 'planned a shelf on' : 'shelved', user, detail }, namesOf(shelf));
  await tellChannels(trx, routing, now, await applyShelf(trx, now, shelf), { type: 'shelved', shelf });
  return shelf;
}

/** Puts a shelf back as it was before it was replaced. */
export async function restoreShelf(trx: Db, routing: Routing, actor: Actor, { id, ...terms }: Shelf): Promise<void> {
  const starts_at = (terms.starts_at ?? 0) > actor.now ? terms.starts_at : null;
  const times = terms.repeats ? timesOfTurn(terms.repeats, actor) : { starts_at };
  await putShelf(trx, routing, actor, { ...terms, ...times }, id);
}

/**
 * Adds a shelf. Shelving the same thing again replaces its standing shelf, or the planned one that overlaps in time.
 */
export async function shelve(
  trx: Db,
  routing: Routing,
  actor: Actor,
  scope: ShelfScope,
  terms: ShelfTerms,
): Promise<Shelving> {
  const { starts_at, until, repeats } = terms;
  const isSameTime = (other: Shelf): boolean => {
    if (repeats || other.repeats) return !!repeats && !!other.repeats && overlaps(repeats, other.repeats);
    if (starts_at === null || other.starts_at === null) return starts_at === other.starts_at;
    return starts_at < other.until && other.starts_at < until;
  };
  const replaced = (await unendedShelves(trx)).find((other) => isSameTime(other) && replacesShelf(other, scope));
  const row = { ...scope, ...terms, user_id: actor.user, ended_at: null };
  return { shelf: await putShelf(trx, routing, actor, row, replaced?.id), replaced };
}

/**
 * Starts the planned shelves that are due, and returns all the standing shelves. A shelf or a turn whose whole time
 * passed while the bot was down never begins.
 */
export async function startPlannedShelves(trx: Db, routing: Routing, view: Viewpoint): Promise<Shelf[]> {
  const { now } = view;
  const shelves = await unendedShelves(trx);
  for (const shelf of shelves.filter(({ starts_at }) => (starts_at ?? Infinity) <= now)) {
    const { id, until, repeats } = shelf;
    const logged = { at: now, user: null, detail: 'as planned' };
    if (!repeats && until <= now) {
      await updateRow(trx, 'shelves', id, { ended_at: now });
      await logEvents(trx, { ...logged, action: 'shelf expired' }, namesOf(shelf));
      continue;
    }
    await saveShelf(trx, Object.assign(shelf, repeats ? timesOfTurn(repeats, view) : { starts_at: null }), id);
    if (shelf.starts_at !== null) continue;
    await logEvents(trx, { ...logged, action: 'shelved' }, namesOf(shelf));
    const covered = await applyShelf(trx, now, shelf);
    if (!repeats) await tellChannels(trx, routing, now, covered, { type: 'shelved', shelf });
  }
  return shelves.filter(({ starts_at }) => starts_at === null);
}

/** Ends a shelf whose time is up. A repeating shelf is instead planned for its next turn, with no announcement. */
export async function expireShelf(trx: Db, routing: Routing, { now, zone }: Viewpoint, shelf: Shelf): Promise<void> {
  const { id, until, repeats } = shelf;
  if (!repeats) return endShelf(trx, routing, now, shelf, null);
  const next = turnAt(repeats, now, zone);
  await updateRow(trx, 'shelves', id, { starts_at: next.from, until: next.to });
  await logEvents(trx, { at: now, action: 'shelf expired', user: null, detail: 'until its next turn' }, namesOf(shelf));
  const [beneath, turnFrom] = [await episodesOnShelf(trx, id), turnAt(repeats, until - 1, zone).from];
  const overdue = beneath.filter((one) => one.visibility === 'held' && !isActive(one) && one.first_at < turnFrom);
  // An episode that a stop explained until the turn began was not due to be announced before the turn, so it counts as
  // having come and gone within the turn.
  const explainedByStop = byId(await explainedByStopsUntil(trx, now, overdue, turnFrom));
  await reshelve(trx, now, [...explainedByStop.values()], { until, turnFrom: -Infinity });
  const others = beneath.filter((episode) => !explainedByStop.has(episode.id));
  await reshelve(trx, now, others, { until, turnFrom });
}

/** Ends a shelf for good. `user` is null if it has expired. */
export async function endShelf(
  trx: Db,
  routing: Routing,
  now: number,
  shelf: Shelf,
  user: string | null,
): Promise<void> {
  await updateRow(trx, 'shelves', shelf.id, { ended_at: now });
  await release(trx, routing, now, { shelf, user });
}

/** Takes `freed` out of a shelf, which continues as `rest`. */
export async function liftFromShelf(
  trx: Db,
  routing: Routing,
  actor: Actor,
  rest: Shelf,
  freed: Places,
): Promise<void> {
  const remains = await saveShelf(trx, rest, rest.id);
  const part = { ...rest, pattern: freed.names?.join(', ') ?? '', covers: freed };
  await release(trx, routing, actor.now, { shelf: part, user: actor.user, remains });
}

/**
 * Logs and announces the end of a shelf, or of a part, and frees its episodes. Those that are active, unacknowledged
 * and under no other shelf are posted again.
 */
async function release(
  trx: Db,
  routing: Routing,
  now: number,
  { shelf, user, remains }: { shelf: Shelf; user: string | null; remains?: Shelf },
): Promise<void> {
  await logEvents(trx, { at: now, action: user ? 'unshelved' : 'shelf expired', user }, namesOf(shelf));
  const shelves = await standingShelves(trx);
  const beneath = (await episodesOnShelf(trx, shelf.id)).filter(
    (episode) => !remains || !shelfCovers(remains, episode),
  );
  const freed = beneath.filter((episode) => shelfFor(shelves, episode) === null && episode.visibility !== 'silent');
  const cameAndWent = freed.filter((one) => !isActive(one) && one.visibility === 'held' && one.first_at <= shelf.until);
  const stillShelved = (await activeEpisodes(trx)).filter(
    (episode) => !isHeldForStop(episode) && shelfCovers(shelf, episode) && shelfFor(shelves, episode) !== null,
  );
  await tellChannels(trx, routing, now, beneath, {
    type: 'shelf ended',
    shelf,
    user,
    active: freed.filter((one) => isActive(one) && one.acked_at === null).length,
    inHand: freed.filter((one) => isActive(one) && one.acked_at !== null).length,
    stillShelved: stillShelved.length,
    stopped: stoppedInAlarm(freed).length,
    remains,
    episodeIds: idsOf(cameAndWent),
  });
  await reshelve(trx, now, beneath, { until: shelf.until });
}
