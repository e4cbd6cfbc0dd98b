import { isActive, type NamedEpisode, raisedAfresh } from '../episodes/episode.js';
import { nodesUnder, shelfCovers, shelfFor } from '../episodes/shelving.js';
import { fixedMessage, redrawEpisodes } from '../notify/posts.js';
import { raiseAfresh } from '../notify/raise.js';
import { type Routing, router } from '../notify/routing.js';
import { groupBy, idsOf, unique } from '../runtime/collections.js';
import type { Message } from '../slack/messages/blocks.js';
import { shelfAnnouncement, shelfEnded } from '../slack/messages/shelf.js';
import { RAISED_BECAUSE } from '../slack/messages/thread.js';
import type { PlacedCard } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { activeEpisodes, episodesOnShelf, updateEpisodes } from '../store/episodes.js';
import { logEvents } from '../store/events.js';
import { allNodes } from '../store/nodes.js';
import { openNotices } from '../store/notices.js';
import { enqueue, PRIORITY } from '../store/outbox.js';
import { addRow, updateRow } from '../store/rows.js';
import { standingShelves } from '../store/shelves.js';
import { allSubscriptions } from '../store/subscriptions.js';
import type { Shelf } from '../store/tables/alarms.table.js';
import { squash } from '../text/names.js';
import { formatTime, type Viewpoint } from '../text/times.js';
import type { Actor } from './episode-deeds.js';

export type ShelfScope = Pick<Shelf, 'pattern' | 'fit' | 'node_id' | 'rule_key'>;

/** Tells the channels that would otherwise hear from the shelved nodes. */
async function announce(
  trx: Db,
  routing: Routing,
  now: number,
  shelf: Shelf,
  cards: PlacedCard[],
  message: Message,
): Promise<void> {
  const channelsFor = router(await allSubscriptions(trx), routing);
  const nodes = nodesUnder(shelf, await allNodes(trx));
  const routed = nodes.flatMap((node) => [
    ...channelsFor(node, 'alert').keys(),
    ...channelsFor(node, 'prediction').keys(),
  ]);
  const shown = cards.filter(({ dropped }) => !dropped).map(({ channel }) => channel);
  // A broken channel's copy would fall back to AOS_CHANNEL, which may have its own.
  const broken = (await openNotices(trx, 'channel')).map(({ subject }) => subject);
  const usable = (channel: string): string =>
    routing.isAllowed(channel) && !broken.includes(channel) ? channel : routing.defaultChannel;
  const channels = unique((shelf.node_id !== null && shown.length > 0 ? shown : [...routed, ...shown]).map(usable));
  await enqueue(
    trx,
    now,
    (channels.length > 0 ? channels : [routing.defaultChannel]).map((channel) => fixedMessage(channel, message)),
  );
}

async function putOnLongestShelf(trx: Db, episodes: NamedEpisode[]): Promise<Map<number | null, NamedEpisode[]>> {
  const shelves = await standingShelves(trx);
  const byShelf = groupBy(episodes, (episode) => shelfFor(shelves, episode)?.id ?? null);
  for (const [shelf_id, own] of byShelf) {
    await updateEpisodes(trx, idsOf(own), { shelf_id });
    for (const episode of own) episode.shelf_id = shelf_id;
  }
  return byShelf;
}

/** Shelving the same thing again replaces its shelf, which is how one is lengthened or shortened. */
export async function shelve(
  trx: Db,
  routing: Routing,
  actor: Actor,
  scope: ShelfScope,
  durationMs: number,
  reason: string,
): Promise<Shelf> {
  const { now, user } = actor;
  const isSame = (other: Shelf): boolean =>
    other.node_id === scope.node_id &&
    other.rule_key === scope.rule_key &&
    squash(other.pattern) === squash(scope.pattern);
  const replaced = (await standingShelves(trx)).find(isSame);
  const terms = { ...scope, reason, user_id: user, until: now + durationMs, ended_at: null };
  if (replaced) await updateRow(trx, 'shelves', replaced.id, terms);
  const shelf = replaced ? { ...terms, id: replaced.id } : await addRow(trx, 'shelves', terms);
  const covered = (await activeEpisodes(trx)).filter(
    (episode) => episode.visibility !== 'due' && shelfCovers(shelf, episode),
  );
  await putOnLongestShelf(trx, covered);
  const cards = await redrawEpisodes(trx, idsOf(covered), PRIORITY.click, now);
  await logEvents(
    trx,
    { at: now, action: 'shelved', user, detail: `until ${formatTime(shelf.until, actor)}${reason && `: ${reason}`}` },
    [shelf],
  );
  await announce(trx, routing, now, shelf, cards, shelfAnnouncement(shelf, actor));
  return shelf;
}

/** `user` is null when it has expired. What is still active, and under no other shelf, is posted again. */
export async function endShelf(
  trx: Db,
  routing: Routing,
  view: Viewpoint,
  shelf: Shelf,
  user: string | null,
): Promise<void> {
  const { now } = view;
  await updateRow(trx, 'shelves', shelf.id, { ended_at: now });
  const beneath = await episodesOnShelf(trx, shelf.id);
  const freed = (await putOnLongestShelf(trx, beneath)).get(null) ?? [];
  const active = freed.filter((episode) => isActive(episode) && episode.visibility !== 'silent');
  const ended = freed.filter((episode) => !isActive(episode) && episode.visibility === 'held');
  // A shelf that ran out during downtime is ended late. What began after its time was never shelved, and is announced.
  await updateEpisodes(trx, idsOf(ended.filter(({ first_at }) => first_at > shelf.until)), { visibility: 'due' });
  const cameAndWent = ended.filter(({ first_at }) => first_at <= shelf.until);
  await updateEpisodes(trx, idsOf(cameAndWent), { visibility: 'silent' });
  for (const episode of active) {
    const change = {
      ...raisedAfresh(episode, now),
      visibility: episode.visibility === 'held' ? ('due' as const) : episode.visibility,
    };
    await updateEpisodes(trx, [episode.id], change);
    Object.assign(episode, change);
  }
  const cards = await redrawEpisodes(trx, idsOf(beneath), PRIORITY.state, now);
  await logEvents(trx, { at: now, action: user ? 'unshelved' : 'shelf expired', user }, [shelf]);
  const stillShelved = (await activeEpisodes(trx)).filter(
    (episode) => episode.shelf_id !== null && shelfCovers(shelf, episode),
  );
  await announce(trx, routing, now, shelf, cards, shelfEnded(shelf, user, { active, cameAndWent, stillShelved }));
  await raiseAfresh(
    trx,
    view,
    cards,
    new Map(active.map((episode) => [episode.id, { episode, because: RAISED_BECAUSE.unshelved() }])),
  );
}
