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

/** Keeps what is known of a page or a work order, and has the cards and the log say it. */

export type Tracked = { page: Pick<Page, 'id' | 'notice_id'> } | { caseId: number | null };

/** The detail of a message that was withdrawn, where an earlier process may have sent it without recording that. */
export const PERHAPS_SENT = 'The bot was restarted, perhaps while sending it.';

export const aboutOf = (tracked: Tracked): string =>
  'page' in tracked ? aboutPage(tracked.page.id) : aboutOrder(tracked.caseId);

async function episodesOf(trx: Db, tracked: Tracked): Promise<NamedEpisode[]> {
  if (!('page' in tracked)) return episodesOfCases(trx, [tracked.caseId ?? 0]);
  const members = await episodesOnPages(trx, [tracked.page.id]);
  return episodesById(
    trx,
    members.map((row) => row.episode_id),
  );
}

/** A trigger that is taken is nothing new to people once its incident is seen, nor is a second refusal. */
const isNews = (before: ReceiptRow, state: ReceiptRow['state']): boolean =>
  before.state !== state && !(before.state === 'accepted' && state === 'ringing');

/** `recipients` is undefined for all of the destination's. `from` limits it to those in one of these states. */
export async function noteReceipt(
  trx: Db,
  now: number,
  tracked: Tracked,
  to: { destination: string; recipient?: string; from?: ReceiptRow['state'][] },
  { state, detail = null }: Pick<ReceiptRow, 'state'> & { detail?: string | null },
): Promise<void> {
  const own = (await receiptsAbout(trx, aboutOf(tracked))).filter(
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
  const episodes = await episodesOf(trx, tracked);
  const hasArrived = state === 'accepted' || state === 'ringing';
  const actions =
    'page' in tracked
      ? (['paged', 'could not page'] as const)
      : (['sent a work order for', 'could not send a work order for'] as const);
  const subjects = episodes.length > 0 ? byCase(episodes).map(([first]) => first) : [null];
  const page = 'page' in tracked && episodes.length === 0 ? await findRow(trx, 'pages', tracked.page.id) : undefined;
  const subject = page ? `${page.title} · ` : '';
  for (const receipt of news)
    await logEvents(
      trx,
      { at: now, action: actions[hasArrived ? 0 : 1], user: null, detail: `${subject}${receiptWords(receipt)}` },
      subjects,
    );
  await redrawEpisodes(trx, idsOf(episodes), SEND_ORDER.state, now);
  const notice =
    'page' in tracked && tracked.page.notice_id !== null
      ? await findRow(trx, 'notices', tracked.page.notice_id)
      : undefined;
  if (notice) await markChanged(trx, [notice.message_id], SEND_ORDER.state, now);
}
