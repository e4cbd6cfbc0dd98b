import { isOpen, type NamedEpisode } from '../episodes/episode.js';
import { DAY } from '../runtime/clock.js';
import { byId, unique } from '../runtime/collections.js';
import type { Message } from '../slack/messages/blocks.js';
import { type CardContent, episodeCard } from '../slack/messages/card.js';
import { type GatheringContent, gatheringCard } from '../slack/messages/gathering.js';
import { channelNotice, rejectedNotice, silenceNotice, syncNotice } from '../slack/messages/notices.js';
import { cardsOf, cardsShownBy } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById, episodesDuring, findEpisode } from '../store/episodes.js';
import { eventsOfEpisode } from '../store/events.js';
import { membersOf } from '../store/gatherings.js';
import { summariseRejections } from '../store/rejections.js';
import { findRow } from '../store/rows.js';
import { sourcesInNotice } from '../store/sources.js';
import type { Card, Gathering, Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Viewpoint } from '../text/times.js';
import { idsIn } from './routing.js';

export interface Rendered {
  message: Message;
  /** Whether it is worth posting anew if it has been deleted. */
  isOpen: boolean;
  /** For a gathering: its last member that this message shows. */
  lastMemberId?: number;
  /** For an alert's card. */
  alertNodeId?: number;
}

export interface Drawing extends Viewpoint {
  /** Such as https://plant.slack.com/. Links to other cards need it. */
  workspaceUrl?: string;
}

async function alertBeside(
  db: Db,
  prediction: NamedEpisode,
  channel: string | undefined,
  { workspaceUrl }: Drawing,
): Promise<CardContent['alert']> {
  if (prediction.crossed_at === null) return undefined;
  const during = await episodesDuring(db, prediction.crossed_at, prediction.crossed_at + DAY, [prediction.node_id]);
  const earlier = async (): Promise<NamedEpisode[]> =>
    (await episodesDuring(db, prediction.first_at, prediction.crossed_at ?? 0, [prediction.node_id])).reverse();
  const isAlert = ({ kind }: NamedEpisode): boolean => kind === 'alert';
  const alert = during.find(isAlert) ?? (await earlier()).find(isAlert);
  if (!alert) return undefined;
  const posted = (await cardsOf(db, [alert.id])).filter(({ ts, dropped }) => ts !== null && !dropped);
  const card = posted.find((one) => one.channel === channel) ?? posted[0];
  const url = card && `${workspaceUrl ?? 'https://slack.com/'}archives/${card.channel}/p${card.ts?.replace('.', '')}`;
  return { id: alert.id, url };
}

export async function cardContent(db: Db, episode: NamedEpisode, drawing: Drawing, card?: Card): Promise<CardContent> {
  return {
    episode,
    shelf: episode.shelf_id === null ? undefined : await findRow(db, 'shelves', episode.shelf_id),
    notes: (await eventsOfEpisode(db, episode.id)).filter(({ action }) => action === 'noted'),
    alert: await alertBeside(db, episode, card?.channel, drawing),
    mentions: idsIn(card?.notify ?? ''),
    fallbackReason: card?.fallback_reason ?? null,
  };
}

export async function gatheringContent(db: Db, gathering: Gathering): Promise<GatheringContent> {
  const members = await membersOf(db, gathering.id);
  const ids = unique(members.map((member) => member.episode_id));
  const episodes = byId(await episodesById(db, ids));
  return {
    gathering,
    episodes: ids.flatMap((id) => episodes.get(id) ?? []),
    lastMemberId: members.at(-1)?.id ?? 0,
    mentions: idsIn(...members.map((member) => member.mentions)),
    fallbackReason:
      (await cardsShownBy(db, gathering.message_id)).find((card) => card.fallback_reason)?.fallback_reason ?? null,
  };
}

async function noticeMessage(db: Db, notice: Notice, view: Viewpoint): Promise<Message> {
  if (notice.kind === 'sync') return syncNotice(notice, view);
  if (notice.kind === 'channel') return channelNotice(notice);
  if (notice.kind === 'silence') return silenceNotice(notice, await sourcesInNotice(db, notice.id), view);
  return rejectedNotice(notice, await summariseRejections(db, notice.opened_at), view);
}

/** What a message should show at this moment, however many changes have been waiting. */
export async function render(db: Db, row: OutboxRow, drawing: Drawing): Promise<Rendered> {
  const subjectId = row.subject_id ?? 0;
  if (row.kind === 'card') {
    const episode = (await findEpisode(db, subjectId)) as NamedEpisode;
    const card = (await cardsOf(db, [subjectId])).find(({ message_id }) => message_id === row.id);
    const message = episodeCard(await cardContent(db, episode, drawing, card), drawing);
    return { message, isOpen: isOpen(episode), alertNodeId: episode.kind === 'alert' ? episode.node_id : undefined };
  }
  if (row.kind === 'gathering') {
    const content = await gatheringContent(db, (await findRow(db, 'gatherings', subjectId)) as Gathering);
    const isWanted = content.gathering.kind === 'flood' && content.episodes.some(isOpen);
    return { message: gatheringCard(content, drawing), isOpen: isWanted, lastMemberId: content.lastMemberId };
  }
  if (row.kind === 'notice') {
    const notice = (await findRow(db, 'notices', subjectId)) as Notice;
    return { message: await noticeMessage(db, notice, drawing), isOpen: notice.resolved_at === null };
  }
  return { message: JSON.parse(row.payload ?? ''), isOpen: false };
}
