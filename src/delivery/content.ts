import { workOrderDestination } from '../alarms/actions/repairs.js';
import type { Notification } from '../alarms/notifications.js';
import type { Case } from '../cases/case.js';
import { worstOf } from '../cases/worst-first.js';
import { byUrgency, isActive, isOpen, type NamedEpisode } from '../episodes/episode.js';
import type { Shelf } from '../episodes/shelving.js';
import { type Handover, readHandover } from '../insight/handover.js';
import type { Inquiry } from '../insight/node-state.js';
import type { StorageFault } from '../insight/notice-words.js';
import { type NoticeContent, noticeContent, silentHighPriority } from '../insight/notices.js';
import { withCaseNodeStatus, withNodeStatus } from '../insight/with-node-status.js';
import { DAY } from '../runtime/clock.js';
import { byId, idsOf, unique } from '../runtime/collections.js';
import { callsOnMessage, type StoredCall } from '../store/calls.js';
import { cardsOf, cardsShownBy, mainCard } from '../store/cards.js';
import { caseOf, lastFoundBefore } from '../store/cases.js';
import type { Db } from '../store/database.js';
import {
  episodesById,
  episodesDuring,
  episodesOfCases,
  type ThresholdRecord,
  thresholdRecord,
} from '../store/episodes.js';
import { notesOn } from '../store/events.js';
import { groupCardMembers, groupCardShownBy } from '../store/group-cards.js';
import { newestPage, pageOfNotice, pagesOf } from '../store/pages.js';
import { aboutOrder, aboutPage, receiptsAbout } from '../store/receipts.js';
import { assetRow, readRegister } from '../store/register.js';
import { findRow } from '../store/rows.js';
import { findShelf } from '../store/shelves.js';
import type { LogEvent } from '../store/tables/alarms.table.js';
import type { GroupCard, Notice, OutboxRow } from '../store/tables/delivery.table.js';
import type { Page, ReceiptRow } from '../store/tables/hand-off.table.js';
import type { AssetRow } from '../store/tables/register.table.js';

/** A link to another episode. `card` locates one of that episode's posted cards, if it has any. */
export interface EpisodeLink {
  id: number;
  card: { channel: string; ref: string } | undefined;
}

export type PageWithReceipts = Page & { receipts: ReceiptRow[] };

export interface CardContent {
  /** The case's episodes that this card shows. */
  episodes: NamedEpisode[];
  /** The worst of `episodes`. */
  episode: NamedEpisode;
  /** Undefined for an episode from history, which has no case. */
  theCase: Case | undefined;
  /** How many episodes the case has in all. */
  caseSize: number;
  asset: AssetRow;
  shelf: Shelf | undefined;
  notes: LogEvent[];
  /** An earlier case of the same machine that has a finding. */
  lastTime: (Case & { first_at: number }) | undefined;
  /** For each active prediction, by episode ID: how earlier predictions of its threshold turned out. */
  records: Map<number, ThresholdRecord>;
  canRequestWorkOrder: boolean;
  page: PageWithReceipts | undefined;
  orderReceipts: ReceiptRow[];
  /** For a prediction that came true: an alert on the same node. */
  alert: EpisodeLink | undefined;
  successor: EpisodeLink | undefined;
  previousCase: EpisodeLink | undefined;
  mentions: string[];
  fallbackReason: string | null;
}

/** A further post about a case that already has a card. It covers several cases only when it asks their owner. */
export interface CallContent {
  calls: [StoredCall, ...StoredCall[]];
  /** In the calls' order. */
  episodes: NamedEpisode[];
  card: EpisodeLink | undefined;
  records: Map<number, ThresholdRecord>;
  checkBackReason?: string | null;
}

/** One card that stands for many cases: a flood, or a batch of reminders. */
export interface GroupCardContent {
  groupCard: GroupCard;
  /** In the order in which they joined the group card. */
  episodes: NamedEpisode[];
  lastMemberId: number;
  /** The newest page that includes any of `episodes`. */
  page: PageWithReceipts | undefined;
  mentions: string[];
  isEscalated: boolean;
  fallbackReason: string | null;
}

/** Everything that a Slack message shows, read from the database at the moment of sending. */
export type Content =
  | ({ type: 'card' } & CardContent)
  | ({ type: 'call' } & CallContent)
  | ({ type: 'gathering' } & GroupCardContent)
  | ({ type: 'notice'; page: PageWithReceipts | undefined; hidesHighPriority: boolean } & NoticeContent)
  | ({ type: 'notice stayed' } & NoticeContent)
  | { type: 'digest'; handover: Handover }
  | ({ type: 'storage' } & StorageFault)
  | (Exclude<Notification, { type: 'digest' | 'notice stayed' }> & { episodes: NamedEpisode[] });

/** A message has room for the threshold records of only this many predictions. */
const MOST_RECORDS = 10;

/** Links to the episode's card in `channel` if it has one there, and otherwise to its card in another channel. */
async function linkTo(
  db: Db,
  id: number | null | undefined,
  channel: string | undefined,
): Promise<EpisodeLink | undefined> {
  if (id == null) return undefined;
  const posted = (await cardsOf(db, [id])).filter(({ ts }) => ts !== null);
  const card = mainCard(posted.filter((one) => one.channel === channel)) ?? mainCard(posted);
  return { id, card: card && { channel: card.channel, ref: card.ts as string } };
}

export async function withReceipts(db: Db, page: Page | undefined): Promise<PageWithReceipts | undefined> {
  return page && { ...page, receipts: await receiptsAbout(db, aboutPage(page.id)) };
}

/**
 * For a prediction that came true, the ID of an alert on its node: the first in the day after the crossing, or else the
 * last between the prediction's start and the crossing.
 */
async function alertAtCrossing(db: Db, { crossed_at, first_at, node_id }: NamedEpisode): Promise<number | undefined> {
  if (crossed_at === null) return undefined;
  const isAlert = ({ kind }: NamedEpisode): boolean => kind === 'alert';
  const after = (await episodesDuring(db, crossed_at, crossed_at + DAY, [node_id])).find(isAlert);
  return (after ?? (await episodesDuring(db, first_at, crossed_at, [node_id])).findLast(isAlert))?.id;
}

async function thresholdRecordsOf(db: Db, episodes: NamedEpisode[]): Promise<Map<number, ThresholdRecord>> {
  const records = new Map<number, ThresholdRecord>();
  const predictions = episodes.filter((episode) => episode.kind === 'prediction' && isActive(episode));
  for (const prediction of predictions.slice(0, MOST_RECORDS))
    records.set(prediction.id, await thresholdRecord(db, prediction));
  return records;
}

/** The content of a card that shows the episodes `shown`. Links prefer cards in `channel`, if that is given. */
export async function cardContent(inquiry: Inquiry, shown: NamedEpisode[], channel?: string): Promise<CardContent> {
  const { db } = inquiry;
  const episodes = await withCaseNodeStatus(inquiry, shown);
  const episode = worstOf(episodes);
  const theCase = await caseOf(db, episode);
  const ids = theCase ? idsOf(await episodesOfCases(db, [theCase.id])) : [episode.id];
  const linkUnlessShown = (id: number | null | undefined): Promise<EpisodeLink | undefined> =>
    linkTo(db, shown.some((one) => one.id === id) ? null : id, channel);
  return {
    episodes,
    episode,
    theCase,
    caseSize: ids.length,
    asset: assetRow(await readRegister(db), episode.asset),
    shelf: episode.shelf_id === null ? undefined : await findShelf(db, episode.shelf_id),
    notes: await notesOn(db, ids),
    lastTime: await lastFoundBefore(db, episode),
    records: await thresholdRecordsOf(db, episodes),
    canRequestWorkOrder: (await workOrderDestination(db)) !== undefined,
    page: await withReceipts(db, newestPage((await pagesOf(db, ids)).values())),
    orderReceipts: theCase?.touched_at == null ? [] : await receiptsAbout(db, aboutOrder(theCase.id)),
    alert: await linkUnlessShown(await alertAtCrossing(db, episode)),
    successor: await linkUnlessShown(episode.successor_id),
    previousCase: await linkTo(db, theCase?.previous_id, channel),
    mentions: [],
    fallbackReason: null,
  };
}

export async function groupCardContent(inquiry: Inquiry, group: GroupCard): Promise<GroupCardContent> {
  const { db } = inquiry;
  const [members, calls] = [await groupCardMembers(db, group.id), await callsOnMessage(db, group.message_id)];
  const ids = unique(members.map((member) => member.episode_id));
  const cards = await cardsOf(db, ids);
  return {
    groupCard: group,
    page: await withReceipts(db, newestPage((await pagesOf(db, ids)).values())),
    episodes: await episodesInOrder(inquiry, ids),
    lastMemberId: members.at(-1)?.id ?? 0,
    mentions: unique(calls.flatMap(({ mentions }) => mentions)),
    isEscalated: calls.some(({ isEscalated }) => isEscalated),
    fallbackReason:
      cards.find((card) => card.channel === group.channel && card.fallback_reason)?.fallback_reason ?? null,
  };
}

/**
 * Loads episodes in the order of `ids`. Only a limited number get their node's latest values, so the most urgent go
 * first: those are the ones that a message names.
 */
async function episodesInOrder(inquiry: Inquiry, ids: number[]): Promise<NamedEpisode[]> {
  const found = ids.length > 0 ? await episodesById(inquiry.db, ids) : [];
  const episodes = byId(await withNodeStatus(inquiry, found.sort(byUrgency)));
  return ids.flatMap((id) => episodes.get(id) ?? []);
}

async function callContent(inquiry: Inquiry, calls: CallContent['calls']): Promise<CallContent> {
  const { db } = inquiry;
  const ids = calls.flatMap(({ rounds }) => rounds.map(([id]) => id));
  const found = byId(await withCaseNodeStatus(inquiry, await episodesById(db, ids)));
  const episodes = ids.flatMap((id) => found.get(id) ?? []);
  const theCase = calls[0].reason === 'check-back' && episodes[0] ? await caseOf(db, episodes[0]) : undefined;
  return {
    calls,
    episodes,
    checkBackReason: theCase?.later_reason,
    card: await linkTo(db, ids[0], calls[0].channel),
    records: await thresholdRecordsOf(db, episodes),
  };
}

/**
 * The content of a `card` or `call` row. An unposted row that carries several cases' calls to a channel is drawn as a
 * group card, although its kind changes only once it is posted.
 */
async function contentOfCall(inquiry: Inquiry, row: OutboxRow): Promise<Content> {
  const { db } = inquiry;
  const calls = (await callsOnMessage(db, row.id)).filter((call) => row.ts !== null || !call.is_delivered);
  const isShared = row.ts === null && calls.length > 1 && calls[0]?.audience === 'channel';
  const group = isShared && (await groupCardShownBy(db, row.id));
  if (group) return { type: 'gathering', ...(await groupCardContent(inquiry, group)) };
  if (row.kind === 'call') return { type: 'call', ...(await callContent(inquiry, calls as CallContent['calls'])) };
  const cards = await cardsShownBy(db, row.id);
  const episodes = await episodesById(
    db,
    cards.map((card) => card.episode_id),
  );
  return {
    type: 'card',
    ...(await cardContent(inquiry, episodes, row.channel)),
    mentions: calls.at(-1)?.mentions ?? [],
    fallbackReason: cards.find((card) => card.fallback_reason)?.fallback_reason ?? null,
  };
}

export async function contentOf(inquiry: Inquiry, row: OutboxRow): Promise<Content> {
  const { db } = inquiry;
  const subjectId = row.subject_id ?? 0;
  if (row.kind === 'card' || row.kind === 'call') return contentOfCall(inquiry, row);
  if (row.kind === 'gathering') {
    return {
      type: 'gathering',
      ...(await groupCardContent(inquiry, (await findRow(db, 'gatherings', subjectId)) as GroupCard)),
    };
  }
  if (row.kind === 'notice') {
    const notice = (await findRow(db, 'notices', subjectId)) as Notice;
    return {
      type: 'notice',
      page: await withReceipts(db, await pageOfNotice(db, subjectId)),
      hidesHighPriority: (await silentHighPriority(db, notice)).length > 0,
      ...(await noticeContent(db, notice)),
    };
  }
  const notification: Notification = JSON.parse(row.payload ?? '');
  if (notification.type === 'digest')
    return { type: 'digest', handover: await readHandover(inquiry, notification.digest) };
  if (notification.type === 'notice stayed')
    return {
      ...notification,
      ...(await noticeContent(db, (await findRow(db, 'notices', notification.noticeId)) as Notice)),
    };
  return {
    ...notification,
    episodes: await episodesInOrder(inquiry, 'episodeIds' in notification ? (notification.episodeIds ?? []) : []),
  };
}

/** Whether to post a message again after it has been deleted from Slack. */
export function isWorthReposting(content: Content): boolean {
  if (content.type === 'card') return content.episodes.some(isOpen);
  if (content.type === 'gathering') return content.groupCard.kind !== 'reminders' && content.episodes.some(isOpen);
  return content.type === 'notice' && content.notice.resolved_at === null;
}
