import type { Notification } from '../alarms/notifications.js';
import { workOrderDestination } from '../alarms/repairs.js';
import { idsIn } from '../alarms/routing.js';
import { byUrgency, isOpen, type NamedEpisode } from '../episodes/episode.js';
import type { Finding } from '../episodes/findings.js';
import type { Shelf } from '../episodes/shelving.js';
import { type Handover, readHandover } from '../insight/handover.js';
import type { Inquiry } from '../insight/node-state.js';
import type { StorageFault } from '../insight/notice-words.js';
import { type NoticeContent, noticeContent } from '../insight/notices.js';
import { readEpisode, withReadings } from '../insight/readings.js';
import { DAY } from '../runtime/clock.js';
import { byId, unique } from '../runtime/collections.js';
import { cardsOf, cardsShownBy } from '../store/cards.js';
import type { Db } from '../store/database.js';
import { episodesById, episodesDuring, findEpisode } from '../store/episodes.js';
import { eventsOfEpisode } from '../store/events.js';
import { membersOf } from '../store/gatherings.js';
import { pageOfNotice, pagesOf } from '../store/pages.js';
import { assetRow, readRegister } from '../store/register.js';
import { findRepair, lastFinding } from '../store/repairs.js';
import { findRow } from '../store/rows.js';
import { findShelf } from '../store/shelves.js';
import type { LogEvent } from '../store/tables/alarms.table.js';
import type { Card, Gathering, Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Page, Repair } from '../store/tables/hand-off.table.js';
import type { AssetRow } from '../store/tables/register.table.js';

/** Another episode, with where one of its cards is. */
export interface Link {
  id: number;
  card: { channel: string; ref: string } | undefined;
}

export interface CardContent {
  episode: NamedEpisode;
  asset: AssetRow;
  shelf: Shelf | undefined;
  notes: LogEvent[];
  repair: Repair | undefined;
  lastTime: (Finding & { first_at: number }) | undefined;
  canRequestWorkOrder: boolean;
  page: Page | undefined;
  /** For a prediction that came true: an alert on the same node. */
  alert: Link | undefined;
  successor: Link | undefined;
  mentions: string[];
  fallbackReason: string | null;
}

export interface GatheringContent {
  gathering: Gathering;
  /** In the order in which they joined. */
  episodes: NamedEpisode[];
  lastMemberId: number;
  /** The latest that any of them is on. */
  page: Page | undefined;
  mentions: string[];
  fallbackReason: string | null;
}

/** All that a message should show at this moment, however many changes have been waiting. */
export type Content =
  | ({ type: 'card' } & CardContent)
  | ({ type: 'gathering' } & GatheringContent)
  | ({ type: 'notice'; page: Page | undefined } & NoticeContent)
  | { type: 'digest'; handover: Handover }
  | ({ type: 'storage' } & StorageFault)
  | (Exclude<Notification, { type: 'digest' }> & { episodes: NamedEpisode[] });

async function linkTo(db: Db, id: number | null | undefined, channel: string | undefined): Promise<Link | undefined> {
  if (id == null) return undefined;
  const posted = (await cardsOf(db, [id])).filter(({ ts, dropped }) => ts !== null && !dropped);
  const card = posted.find((one) => one.channel === channel) ?? posted[0];
  return { id, card: card && { channel: card.channel, ref: card.ts as string } };
}

async function alertBeside(db: Db, { crossed_at, first_at, node_id }: NamedEpisode): Promise<number | undefined> {
  if (crossed_at === null) return undefined;
  const isAlert = ({ kind }: NamedEpisode): boolean => kind === 'alert';
  const after = (await episodesDuring(db, crossed_at, crossed_at + DAY, [node_id])).find(isAlert);
  return (after ?? (await episodesDuring(db, first_at, crossed_at, [node_id])).findLast(isAlert))?.id;
}

export async function cardContent(inquiry: Inquiry, episode: NamedEpisode, card?: Card): Promise<CardContent> {
  const { db } = inquiry;
  return {
    episode: await readEpisode(inquiry, episode),
    asset: assetRow(await readRegister(db), episode.asset),
    shelf: episode.shelf_id === null ? undefined : await findShelf(db, episode.shelf_id),
    notes: (await eventsOfEpisode(db, episode)).filter(({ action }) => action === 'noted'),
    repair: await findRepair(db, episode.id),
    lastTime: await lastFinding(db, episode),
    canRequestWorkOrder: (await workOrderDestination(db)) !== undefined,
    page: (await pagesOf(db, [episode.id])).get(episode.id),
    alert: await linkTo(db, await alertBeside(db, episode), card?.channel),
    successor: await linkTo(db, episode.successor_id, card?.channel),
    mentions: idsIn(card?.notify ?? ''),
    fallbackReason: card?.fallback_reason ?? null,
  };
}

export async function gatheringContent(inquiry: Inquiry, gathering: Gathering): Promise<GatheringContent> {
  const { db } = inquiry;
  const members = await membersOf(db, gathering.id);
  const ids = unique(members.map((member) => member.episode_id));
  return {
    gathering,
    page: [...(await pagesOf(db, ids)).values()].sort((a, b) => b.id - a.id)[0],
    episodes: await inOrder(inquiry, ids),
    lastMemberId: members.at(-1)?.id ?? 0,
    mentions: idsIn(...members.map((member) => member.mentions)),
    fallbackReason:
      (await cardsShownBy(db, gathering.message_id)).find((card) => card.fallback_reason)?.fallback_reason ?? null,
  };
}

/** The most pressing get their readings, since those are the ones that a message names. */
async function inOrder(inquiry: Inquiry, ids: number[]): Promise<NamedEpisode[]> {
  const found = ids.length > 0 ? await episodesById(inquiry.db, ids) : [];
  const episodes = byId(await withReadings(inquiry, found.sort(byUrgency)));
  return ids.flatMap((id) => episodes.get(id) ?? []);
}

export async function contentOf(inquiry: Inquiry, row: OutboxRow): Promise<Content> {
  const { db } = inquiry;
  const subjectId = row.subject_id ?? 0;
  if (row.kind === 'card') {
    const card = (await cardsOf(db, [subjectId])).find(({ message_id }) => message_id === row.id);
    return { type: 'card', ...(await cardContent(inquiry, (await findEpisode(db, subjectId)) as NamedEpisode, card)) };
  }
  if (row.kind === 'gathering') {
    return {
      type: 'gathering',
      ...(await gatheringContent(inquiry, (await findRow(db, 'gatherings', subjectId)) as Gathering)),
    };
  }
  if (row.kind === 'notice') {
    return {
      type: 'notice',
      page: await pageOfNotice(db, subjectId),
      ...(await noticeContent(db, (await findRow(db, 'notices', subjectId)) as Notice)),
    };
  }
  const notification: Notification = JSON.parse(row.payload ?? '');
  if (notification.type === 'digest')
    return { type: 'digest', handover: await readHandover(inquiry, notification.digest) };
  return {
    ...notification,
    episodes: await inOrder(inquiry, 'episodeIds' in notification ? notification.episodeIds : []),
  };
}

/** Whether it is worth posting anew if it has been deleted. */
export function isStillWanted(content: Content): boolean {
  if (content.type === 'card') return isOpen(content.episode);
  if (content.type === 'gathering') return content.gathering.kind !== 'reminders' && content.episodes.some(isOpen);
  return content.type === 'notice' && content.notice.resolved_at === null;
}
