import { type NamedEpisode, wantsAcknowledging } from '../episodes/episode.js';
import { MINUTE } from '../runtime/clock.js';
import { byId, unique } from '../runtime/collections.js';
import { cardsPlacedSince } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import { findOpenGathering, membersOf, openGatherings } from '../store/gatherings.js';
import { enqueueOne, markChanged, SEND_ORDER } from '../store/outbox.js';
import { addRow, addRows, findRow, nextId, updateRow } from '../store/rows.js';
import type { Gathered, Gathering } from '../store/tables/delivery.table.js';
import { alarmLoad, FLOOD_ENDS_BELOW, FLOOD_WINDOW_MS } from './allowance.js';
import { messageFor, sendOrderFor } from './notifications.js';
import { idsIn } from './routing.js';

const NEWS_EVERY_MS = MINUTE;

export interface Member {
  episode: NamedEpisode;
  mentions: string;
  /** It must notify, although it shares a card. A high priority always must. */
  isUrgent: boolean;
}

/** Adds episodes to the open gathering that fits, which is started if there is none. */
export async function gather(
  trx: Db,
  now: number,
  place: Pick<Gathering, 'kind' | 'channel' | 'asset'>,
  members: Member[],
): Promise<Gathering> {
  const { kind, channel, asset } = place;
  const priority = sendOrderFor(members.map(({ episode }) => episode));
  let gathering = await findOpenGathering(trx, kind, channel, asset);
  if (gathering) {
    await markChanged(trx, [gathering.message_id], SEND_ORDER.state, now);
    // A high priority does not wait for the next turn of news.
    if (priority === SEND_ORDER.highPriority) await updateRow(trx, 'gatherings', gathering.id, { told_at: 0 });
  } else {
    const subject_id = await nextId(trx, 'gatherings');
    const message = await enqueueOne(trx, now, { kind: 'gathering', channel, priority, subject_id });
    const told_through = (await nextId(trx, 'gathered')) + members.length - 1;
    gathering = await addRow(trx, 'gatherings', {
      ...place,
      message_id: message.id,
      started_at: now,
      ended_at: null,
      told_through,
      told_at: 0,
    });
  }
  const gathering_id = gathering.id;
  const rows = members.map(({ episode, mentions, isUrgent }) => {
    const urgent = isUrgent || episode.priority === 'high' ? (1 as const) : (0 as const);
    return { gathering_id, episode_id: episode.id, mentions, urgent };
  });
  await addRows(trx, 'gathered', rows);
  return gathering;
}

/** Posts about the members that a silent edit would hide: a new asset, someone new to mention, or an urgent change. */
async function tellNews(trx: Db, gathering: Gathering, now: number): Promise<void> {
  const untold = await membersOf(trx, gathering.id, gathering.told_through);
  const last = untold.at(-1);
  if (!last) return;
  const members = await membersOf(trx, gathering.id);
  const episodes = byId(
    await episodesById(
      trx,
      members.map((member) => member.episode_id),
    ),
  );
  const told = members.filter(({ id }) => id <= gathering.told_through);
  // Once all that was told of an asset has been acknowledged, people think it is in hand, and more on it is news.
  const knownAssets = new Set(
    told
      .flatMap((member) => episodes.get(member.episode_id) ?? [])
      .filter(wantsAcknowledging)
      .map(({ asset }) => asset),
  );
  const mentioned = idsIn(...told.map((member) => member.mentions));
  const isWaiting = ({ episode_id }: Gathered): boolean => episodes.get(episode_id)?.acked_at === null;
  const news = untold
    .filter(isWaiting)
    .filter(
      ({ episode_id, mentions, urgent }) =>
        urgent ||
        !knownAssets.has(episodes.get(episode_id)?.asset ?? '') ||
        idsIn(mentions).some((id) => !mentioned.includes(id)),
    );
  await updateRow(trx, 'gatherings', gathering.id, {
    told_through: last.id,
    told_at: news.length > 0 ? now : gathering.told_at,
  });
  if (news.length === 0) return;
  const episodeIds = unique(news.map((member) => member.episode_id));
  const mentions = idsIn(...news.map((member) => member.mentions));
  const message = messageFor(
    gathering.channel,
    { type: 'gathering news', gathering, episodeIds, mentions },
    { under: gathering.message_id, toChannel: true },
  );
  const priority = sendOrderFor(
    episodeIds.flatMap((id) => episodes.get(id) ?? []),
    SEND_ORDER.click,
  );
  await enqueueOne(trx, now, { ...message, priority });
}

async function endGathering(trx: Db, { id, kind, channel, message_id }: Gathering, now: number): Promise<void> {
  await updateRow(trx, 'gatherings', id, { ended_at: now });
  if (kind !== 'flood') return;
  const episodeIds = (await membersOf(trx, id)).map((member) => member.episode_id);
  await markChanged(trx, [message_id], SEND_ORDER.state, now);
  await enqueueOne(
    trx,
    now,
    messageFor(channel, { type: 'flood ended', episodeIds }, { under: message_id, toChannel: true }),
  );
}

async function hasRunItsCourse(
  db: Db,
  { kind, channel, message_id, started_at }: Gathering,
  now: number,
): Promise<boolean> {
  if (kind === 'reminders') return now - started_at >= FLOOD_WINDOW_MS;
  const recent = await cardsPlacedSince(db, { channel, since: now - FLOOD_WINDOW_MS });
  return kind === 'flood' ? alarmLoad(recent) < FLOOD_ENDS_BELOW : !recent.some((one) => one.message_id === message_id);
}

export async function tendGatherings(trx: Db, now: number): Promise<void> {
  for (const gathering of await openGatherings(trx)) {
    // Until it is posted, its own post will cover whatever joins it.
    if (!(await findRow(trx, 'outbox', gathering.message_id))?.ts) continue;
    const isOver = await hasRunItsCourse(trx, gathering, now);
    if (isOver || now - gathering.told_at >= NEWS_EVERY_MS) await tellNews(trx, gathering, now);
    if (isOver) await endGathering(trx, gathering, now);
  }
}
