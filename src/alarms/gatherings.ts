import { wantsAcknowledging } from '../episodes/episode.js';
import { MINUTE } from '../runtime/clock.js';
import { byId, unique } from '../runtime/collections.js';
import { countCardsSince } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import { findOpenGathering, membersOf, openGatherings } from '../store/gatherings.js';
import { enqueueOne, markChanged, PRIORITY } from '../store/outbox.js';
import { addRow, addRows, findRow, nextId, updateRow } from '../store/rows.js';
import type { Gathered, Gathering } from '../store/tables/delivery.table.js';
import { messageFor } from './notifications.js';
import { idsIn } from './routing.js';

/** ISA-18.2's usual marks: a flood begins above 10 alarms in 10 minutes, and ends below 5. */
export const FLOOD_ABOVE = 10;
const FLOOD_ENDS_BELOW = 5;
export const FLOOD_WINDOW_MS = 10 * MINUTE;
const NEWS_EVERY_MS = MINUTE;

/** Adds episodes to the channel's open gathering of this kind, which is started if there is none. */
export async function gather(
  trx: Db,
  now: number,
  kind: Gathering['kind'],
  channel: string,
  members: Omit<Gathered, 'id' | 'gathering_id'>[],
): Promise<Gathering> {
  let gathering = await findOpenGathering(trx, kind, channel);
  if (gathering) {
    await markChanged(trx, [gathering.message_id], PRIORITY.state, now);
  } else {
    const subject_id = await nextId(trx, 'gatherings');
    const message = await enqueueOne(trx, now, { kind: 'gathering', channel, priority: PRIORITY.card, subject_id });
    const told_through = (await nextId(trx, 'gathered')) + members.length - 1;
    gathering = await addRow(trx, 'gatherings', {
      kind,
      channel,
      message_id: message.id,
      started_at: now,
      ended_at: null,
      told_through,
      told_at: 0,
    });
  }
  const gathering_id = gathering.id;
  await addRows(
    trx,
    'gathered',
    members.map((member) => ({ ...member, gathering_id })),
  );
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
  await enqueueOne(
    trx,
    now,
    messageFor(
      gathering.channel,
      { type: 'gathering news', gathering, episodeIds, mentions },
      { under: gathering.message_id, toChannel: true },
    ),
  );
}

async function endGathering(trx: Db, { id, kind, channel, message_id }: Gathering, now: number): Promise<void> {
  await updateRow(trx, 'gatherings', id, { ended_at: now });
  if (kind !== 'flood') return;
  const episodeIds = (await membersOf(trx, id)).map((member) => member.episode_id);
  await markChanged(trx, [message_id], PRIORITY.state, now);
  await enqueueOne(
    trx,
    now,
    messageFor(channel, { type: 'flood ended', episodeIds }, { under: message_id, toChannel: true }),
  );
}

export async function tendGatherings(trx: Db, now: number): Promise<void> {
  for (const gathering of await openGatherings(trx)) {
    // Until it is posted, its own post will cover whatever joins it.
    if (!(await findRow(trx, 'outbox', gathering.message_id))?.ts) continue;
    const isOver =
      gathering.kind === 'flood'
        ? (await countCardsSince(trx, gathering.channel, now - FLOOD_WINDOW_MS)) < FLOOD_ENDS_BELOW
        : now - gathering.started_at >= FLOOD_WINDOW_MS;
    if (isOver || now - gathering.told_at >= NEWS_EVERY_MS) await tellNews(trx, gathering, now);
    if (isOver) await endGathering(trx, gathering, now);
  }
}
