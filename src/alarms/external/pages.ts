import { randomUUID } from 'node:crypto';
import type { PagerCall } from '../../cases/call.js';
import { wantedPageState } from '../../cases/paging.js';
import { FLOOD_WINDOW_MS, ration } from '../../cases/ration.js';
import { nodeEntries } from '../../cases/worst-first.js';
import { byUrgency, isActive, type NamedEpisode } from '../../episodes/episode.js';
import { highestPriority } from '../../episodes/priority.js';
import { oneLine, ruleName } from '../../insight/episode-words.js';
import type { Inquiry } from '../../insight/node-state.js';
import { noticeWords } from '../../insight/notice-words.js';
import { noticeContent } from '../../insight/notices.js';
import { hasArrived } from '../../insight/receipt-words.js';
import { leadOf } from '../../insight/with-node-status.js';
import { groupBy, idsOf, unique } from '../../runtime/collections.js';
import type { Db } from '../../store/database.js';
import { destinationsFor, removeSent, unsentAbout } from '../../store/destinations.js';
import { episodesById } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { markChanged, SEND_ORDER } from '../../store/outbox.js';
import {
  duePages,
  episodesOnPages,
  newestPage,
  pagesInIncident,
  pagesOpenedSince,
  putOnPage,
  unresolvedPages,
} from '../../store/pages.js';
import { aboutPage, receiptsAbout } from '../../store/receipts.js';
import { addRow, findRow, updateRow } from '../../store/rows.js';
import type { Notice, OutboxRow } from '../../store/tables/delivery.table.js';
import type { Page } from '../../store/tables/hand-off.table.js';
import { clip, listSome } from '../../text/clip.js';
import { assetKey } from '../../text/names.js';
import { plural } from '../../text/numbers.js';
import type { Attended } from '../attend-cases.js';
import { redrawEpisodes } from '../notifications.js';
import { dispatch, externalEventIn, type PageStep } from './events.js';
import { PERHAPS_SENT } from './receipts.js';

/** Opens, adds to, acknowledges and resolves pages, as their episodes and notices change. */

const EPISODES_LISTED = 20;
const LONGEST_TITLE = 240;

/**
 * Queues a step for the page's destinations: for all of them, or as `to` says, for only the pager or only the others.
 */
export async function queuePageStep(
  trx: Db,
  now: number,
  page: Page,
  step: PageStep | 'repeat',
  members: NamedEpisode[],
  to?: 'the pager' | 'the rest',
): Promise<void> {
  const episodes = members.toSorted(byUrgency).slice(0, EPISODES_LISTED);
  const destinations = (await destinationsFor(trx, 'pages')).filter(
    ({ name, roles }) =>
      page.via.split(' ').includes(name) && (!to || roles.includes('incidents') === (to === 'the pager')),
  );
  const receipts = step === 'trigger' ? [] : await receiptsAbout(trx, aboutPage(page.id));
  // Leave out recipients who never got the page, to whom a reply would make no sense.
  const told = destinations.flatMap((destination) => {
    const isLeftOut = (recipient: string): boolean =>
      receipts.some(
        (one) =>
          one.destination === destination.name &&
          one.recipient === recipient &&
          one.detail !== PERHAPS_SENT &&
          ['withdrawn', 'refused'].includes(one.state),
      );
    const recipients = destination.recipients.filter((recipient) => !isLeftOut(recipient));
    return recipients.length === 0 && destination.recipients.length > 0 ? [] : { ...destination, recipients };
  });
  await dispatch(trx, now, told, [{ type: 'page', step, page, episodes, count: members.length }]);
}

/** Resolves only this page's part of its incident, which continues for any other pages grouped into it. */
export async function leaveIncident(trx: Db, now: number, page: Page): Promise<void> {
  await queuePageStep(trx, now, page, 'resolve', [], 'the pager');
  await updateRow(trx, 'pages', page.id, { incident_id: null, has_left: 1 });
}

/**
 * Acknowledges the page's incident. That would also silence any unanswered page grouped into the incident, so if there
 * is one, this page leaves the incident instead.
 */
export async function acknowledgeIncident(trx: Db, now: number, page: Page, members: NamedEpisode[]): Promise<void> {
  const isShared = (await pagesInIncident(trx, page.incident_id)).some(
    ({ id, state }) => id !== page.id && state === 'open',
  );
  await (isShared ? leaveIncident(trx, now, page) : queuePageStep(trx, now, page, 'acknowledge', members, 'the pager'));
}

export function pageTitle(lead: NamedEpisode, all: NamedEpisode[] = []): string {
  // Name the other nodes too: a phone shows little but the title, and the bot cannot always tell which is worst.
  const nodes = nodeEntries(all.filter((one) => isActive(one) && one.node_id !== lead.node_id));
  const others = nodes.map(([{ episode }]) => {
    const { name, detail } = episode;
    return `${clip(name, 60)}: ${detail.kind === 'alert' ? ruleName(detail, []) : 'forecast'}`;
  });
  const also = others.length > 0 ? ` · also ${listSome(others, 3)}` : '';
  return clip(`${oneLine(lead)}${also} (episode ${lead.id})`, LONGEST_TITLE);
}

async function addPage(
  trx: Db,
  now: number,
  about: Pick<Page, 'reason' | 'title' | 'priority' | 'notice_id' | 'is_flood'>,
  thread?: string,
): Promise<Page> {
  const key = `aos-bot-${randomUUID()}`;
  return addRow(trx, 'pages', {
    ...about,
    title: clip(about.title, LONGEST_TITLE),
    key,
    thread: thread ?? key,
    via: (await destinationsFor(trx, 'pages')).map(({ name }) => name).join(' '),
    state: 'open',
    opened_at: now,
    joined_at: now,
    pager_ref: null,
    pager_key: null,
    triggered_at: null,
    sent_at: null,
    has_left: 0,
    incident_id: null,
    repairs: 0,
    answered_by: null,
    polled_at: null,
    clearing: null,
    check_at: null,
  });
}

async function joinPage(trx: Db, now: number, page: Page, episodes: NamedEpisode[]): Promise<void> {
  await putOnPage(trx, page.id, episodes, now);
  await updateRow(trx, 'pages', page.id, { joined_at: now, check_at: now });
  const why = page.reason === 'slack down' ? 'Slack could not be reached' : 'nobody had acknowledged it';
  const entry = (await receiptsAbout(trx, aboutPage(page.id))).some(hasArrived)
    ? ({ action: 'paged', detail: 'added to a page that was already out, so nobody was rung again' } as const)
    : ({ action: 'queued a page for', detail: why } as const);
  await logEvents(trx, { at: now, user: null, ...entry }, episodes);
  await redrawEpisodes(trx, idsOf(episodes), SEND_ORDER.state, now);
}

type Paging = Attended & { call: PagerCall };

const reasonOf = ({ reason }: PagerCall): Page['reason'] => (reason === 'slack down' ? reason : 'unacknowledged');

/** Resolves a case's own earlier pages before it is paged again, since PagerDuty cannot undo an acknowledgement. */
async function endEarlierPages(trx: Db, now: number, { call, told }: Paging): Promise<void> {
  const own = told.pages.filter(({ is_flood, state }) => !is_flood && state !== 'resolved');
  for (const [page] of groupBy(own, ({ id }) => id).values())
    await advancePage(trx, now, page as Page, 'resolve', call.episodes);
}

async function pageCase(inquiry: Inquiry, paging: Paging): Promise<void> {
  const { db: trx, now } = inquiry;
  const { call, told } = paging;
  await endEarlierPages(trx, now, paging);
  const title = pageTitle(await leadOf(inquiry, call.episodes));
  const about = { reason: reasonOf(call), title, priority: call.priority, notice_id: null, is_flood: 0 } as const;
  const page = await addPage(trx, now, about, told.pages.find(({ is_flood }) => !is_flood)?.thread);
  await joinPage(trx, now, page, call.episodes);
  if (!call.episodes.some(isActive)) await updateRow(trx, 'pages', page.id, { clearing: 'told' });
  await queuePageStep(trx, now, page, 'trigger', call.episodes);
}

async function pageFlood({ db: trx, now }: Inquiry, calls: PagerCall[]): Promise<void> {
  const episodes = calls.flatMap((call) => call.episodes);
  const high = episodes.filter(({ priority }) => priority === 'high').length;
  const extent = `${plural(episodes.length, 'episode')} on ${plural(unique(episodes.map(assetKey)).length, 'asset')}`;
  const page = await addPage(trx, now, {
    reason: reasonOf(calls[0] as PagerCall),
    title: `🌊 Alarm flood · ${extent}${high > 0 ? `, ${high} of high priority` : ''}`,
    priority: highestPriority(calls),
    notice_id: null,
    is_flood: 1,
  });
  await joinPage(trx, now, page, episodes);
  await queuePageStep(trx, now, page, 'trigger', episodes);
}

/** Adds a call's episodes to an open page. No update is sent for repeats, nor for anything added to a flood's page. */
async function addToPage(trx: Db, now: number, page: Page, { episodes }: PagerCall): Promise<void> {
  await joinPage(trx, now, page, episodes);
  const news = episodes.filter(({ is_repeat, round }) => !is_repeat || round > 0);
  if (page.is_flood || news.length === 0) return;
  if (page.clearing === 'told' && news.some(isActive))
    await updateRow(trx, 'pages', page.id, { clearing: 'taken back' });
  await queuePageStep(trx, now, page, 'update', news, 'the rest');
  // The pager's update opens an incident if there is none, so it lists every episode that an answer could acknowledge.
  await queuePageStep(trx, now, page, 'update', await membersOfPage(trx, page), 'the pager');
}

/**
 * Carries out the calls for the pager. Each joins its case's open page, or a flood's page that is unacknowledged and
 * gained an episode within `FLOOD_WINDOW_MS`. The rest get a page each, or share a new flood's page, as `ration`
 * decides.
 */
export async function sendPages(inquiry: Inquiry, attended: Attended[]): Promise<void> {
  const { db: trx, now } = inquiry;
  const all = attended.filter((one): one is Paging => one.call.audience === 'pager');
  if (all.length === 0) return;
  const since = now - FLOOD_WINDOW_MS;
  const flood = (await unresolvedPages(trx)).findLast(
    (one) => one.is_flood && one.state === 'open' && one.joined_at > since,
  );
  const fresh: Paging[] = [];
  for (const paging of all) {
    const { call, told } = paging;
    const page = newestPage(told.pages.filter(({ state }) => state === 'open')) ?? flood;
    // A call of high priority never joins a page of lower priority, which may have woken nobody.
    if (page && (page.priority === 'high' || call.priority !== 'high')) await addToPage(trx, now, page, call);
    else fresh.push(paging);
  }
  const recent = (await pagesOpenedSince(trx, since)).filter(({ notice_id }) => notice_id === null);
  const sent = recent.map(({ opened_at, is_flood }) => ({ at: opened_at, isShared: is_flood === 1 }));
  const { singly, together } = ration(
    fresh.map(({ call }) => call),
    sent,
    now,
  );
  for (const paging of fresh) {
    if (singly.includes(paging.call)) await pageCase(inquiry, paging);
    else await endEarlierPages(trx, now, paging);
  }
  if (together.length > 0) await pageFlood(inquiry, together);
}

export async function pageNotice(
  inquiry: Inquiry,
  notice: Notice,
  { reason, priority }: Pick<Page, 'reason' | 'priority'>,
): Promise<void> {
  const { db: trx, now } = inquiry;
  const { title, summary } = noticeWords(await noticeContent(trx, notice), inquiry);
  const page = await addPage(trx, now, {
    reason,
    title: `${title}: ${summary}`,
    priority,
    notice_id: notice.id,
    is_flood: 0,
  });
  await markChanged(trx, [notice.message_id], SEND_ORDER.state, now);
  await queuePageStep(trx, now, page, 'trigger', []);
}

/** Marks a page as acknowledged or resolved, and tells its destinations. */
export async function advancePage(
  trx: Db,
  now: number,
  page: Page,
  step: 'acknowledge' | 'resolve',
  members: NamedEpisode[],
): Promise<void> {
  await updateRow(trx, 'pages', page.id, { state: step === 'resolve' ? 'resolved' : 'acknowledged' });
  await queuePageStep(trx, now, page, step, members, step === 'resolve' ? undefined : 'the rest');
  if (step === 'acknowledge' && page.answered_by === null) await acknowledgeIncident(trx, now, page, members);
  // The cards may still say that the page is being sent again, if they were drawn just before this change of state.
  if (page.repairs > 0) await redrawEpisodes(trx, idsOf(await membersOfPage(trx, page)), SEND_ORDER.state, now);
}

export async function membersOfPage(db: Db, { id }: Page): Promise<NamedEpisode[]> {
  return episodesById(
    db,
    (await episodesOnPages(db, [id])).map((row) => row.episode_id),
  );
}

/** While a page rings, sends one update when all its episodes have cleared, and one more if any comes back. */
async function tellClearing(trx: Db, now: number, page: Page, members: NamedEpisode[]): Promise<void> {
  const isClear = !members.some(isActive);
  if (page.is_flood || page.clearing !== (isClear ? null : 'told')) return;
  await updateRow(trx, 'pages', page.id, { clearing: isClear ? 'told' : 'taken back' });
  // Tell the pager of a clearing only if incidents can be read. Otherwise someone may have resolved the incident there,
  // and the update would ring them again.
  const isRead = (await destinationsFor(trx, 'answers')).some(({ error }) => error === null);
  await queuePageStep(trx, now, page, 'update', members, isClear && !isRead ? 'the rest' : undefined);
}

/** Acknowledges, resolves or updates each due page of a case or a flood, according to the state of its episodes. */
export async function followPages(trx: Db, now: number): Promise<void> {
  for (const page of await duePages(trx, { now })) {
    const members = await membersOfPage(trx, page);
    const { state, until } = wantedPageState(members, now);
    await updateRow(trx, 'pages', page.id, { check_at: until === Infinity ? null : until });
    if (page.state === 'resolved') continue;
    const hasMovedOn = page.state === 'acknowledged' && !members.some((one) => isActive(one) && one.shelf_id === null);
    if (state === 'resolved' || hasMovedOn) await advancePage(trx, now, page, 'resolve', members);
    else if (page.state !== 'open') continue;
    else if (state === 'acknowledged') await advancePage(trx, now, page, 'acknowledge', members.filter(isActive));
    else await tellClearing(trx, now, page, members);
  }
}

/**
 * After a page's first message to a recipient was not sent, deletes the page's other waiting messages to that
 * recipient. If all of the destination's receipts are withdrawn, the destination is also removed from the page.
 */
export async function cancelPageUpdates(trx: Db, id: number, { destination, channel }: OutboxRow): Promise<void> {
  for (const row of await unsentAbout(trx, destination, channel)) {
    const waiting = externalEventIn(row);
    if (waiting.type === 'page' && waiting.page.id === id) await removeSent(trx, row);
  }
  const own = (await receiptsAbout(trx, aboutPage(id))).filter((receipt) => receipt.destination === destination);
  if (own.some(({ state }) => state !== 'withdrawn')) return;
  const { via } = (await findRow(trx, 'pages', id)) as Page;
  await updateRow(trx, 'pages', id, {
    via: via
      .split(' ')
      .filter((name) => name !== destination)
      .join(' '),
  });
}
