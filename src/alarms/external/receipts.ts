import { byCase } from '../../cases/case.js';
import type { NamedEpisode } from '../../episodes/episode.js';
import { receiptWords } from '../../insight/receipt-words.js';
import { idsOf } from '../../runtime/collections.js';
import type { Db } from '../../store/database.js';
import { episodesById, episodesOfCases } from '../../store/episodes.js';
import { logEvents } from '../../store/events.js';
import { markChanged, SEND_ORDER } from '../../store/outbox.js';
import { episodesOnPages } from '../../store/pages.js';
import { aboutOrder, aboutPage, receiptsAbout, saveReceipts } from '../../store/receipts.js';
import { findRow } from '../../store/rows.js';
import type { Page, ReceiptRow } from '../../store/tables/hand-off.table.js';
import { redrawEpisodes } from '../notifications.js';

/** Records the delivery state of pages and work orders, and shows it on the cards and in the log. */

/** What a receipt is about: a page, or a case's work order. */
export type ReceiptSubject = { page: Pick<Page, 'id' | 'notice_id'> } | { caseId: number | null };

/** The `detail` of a withdrawn message that an earlier process may have sent without recording it. */
export const PERHAPS_SENT = 'The bot was restarted, perhaps while sending it.';

export const aboutOf = (subject: ReceiptSubject): string =>
  'page' in subject ? aboutPage(subject.page.id) : aboutOrder(subject.caseId);

async function episodesOf(trx: Db, subject: ReceiptSubject): Promise<NamedEpisode[]> {
  if (!('page' in subject)) return episodesOfCases(trx, [subject.caseId ?? 0]);
  const members = await episodesOnPages(trx, [subject.page.id]);
  return episodesById(
    trx,
    members.map((row) => row.episode_id),
  );
}

/** Whether a receipt's new state is logged and shown. Going from `accepted` to `ringing` is not. */
const isNews = (before: ReceiptRow, state: ReceiptRow['state']): boolean =>
  before.state !== state && !(before.state === 'accepted' && state === 'ringing');

/**
 * Updates a destination's receipts: for `to.recipient`, or else for all its recipients. `to.from` limits the update to
 * receipts that are in one of those states.
 */
export async function noteReceipt(
  trx: Db,
  now: number,
  subject: ReceiptSubject,
  to: { destination: string; recipient?: string; from?: ReceiptRow['state'][] },
  { state, detail = null }: Pick<ReceiptRow, 'state'> & { detail?: string | null },
): Promise<void> {
  const own = (await receiptsAbout(trx, aboutOf(subject))).filter(
    (one) =>
      one.destination === to.destination &&
      one.recipient === (to.recipient ?? one.recipient) &&
      (to.from?.includes(one.state) ?? true) &&
      (one.state !== state || one.detail !== detail),
  );
  const changed = (one: ReceiptRow): ReceiptRow => ({ ...one, state, detail, at: one.state === state ? one.at : now });
  await saveReceipts(trx, own.map(changed));
  const news = own.filter((one) => isNews(one, state)).map(changed);
  if (news.length === 0) return;
  const episodes = await episodesOf(trx, subject);
  const hasArrived = state === 'accepted' || state === 'ringing';
  const actions =
    'page' in subject
      ? (['paged', 'could not page'] as const)
      : (['sent a work order for', 'could not send a work order for'] as const);
  const logSubjects = episodes.length > 0 ? byCase(episodes).map(([first]) => first) : [null];
  const page = 'page' in subject && episodes.length === 0 ? await findRow(trx, 'pages', subject.page.id) : undefined;
  const prefix = page ? `${page.title} · ` : '';
  for (const receipt of news)
    await logEvents(
      trx,
      { at: now, action: actions[hasArrived ? 0 : 1], user: null, detail: `${prefix}${receiptWords(receipt)}` },
      logSubjects,
    );
  await redrawEpisodes(trx, idsOf(episodes), SEND_ORDER.state, now);
  const notice =
    'page' in subject && subject.page.notice_id !== null
      ? await findRow(trx, 'notices', subject.page.notice_id)
      : undefined;
  if (notice) await markChanged(trx, [notice.message_id], SEND_ORDER.state, now);
}
