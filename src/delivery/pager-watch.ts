import { acknowledge } from '../alarms/actions.js';
import { advance } from '../alarms/pages.js';
import { noteFailure, noteSuccess } from '../alarms/watch-destinations.js';
import { SECOND } from '../runtime/clock.js';
import { idsOf } from '../runtime/collections.js';
import { write } from '../store/database.js';
import { episodesById } from '../store/episodes.js';
import { episodesOnPages, unresolvedPages } from '../store/pages.js';
import { findRow, updateRow } from '../store/rows.js';
import type { Page } from '../store/tables/hand-off.table.js';
import { pagerUser } from '../text/people.js';
import { type Delivery, POLL_MS, type Refusal } from './destination.js';

/** Says who has acknowledged a page there, if anyone has. */
export type AskPager = (page: Page) => Promise<{ name: string } | null | Refusal>;

const ASK_EVERY_MS = 10 * SECOND;
const GAP_MS = SECOND / 4;

/** Asks the pager about one open page, and acknowledges its episodes if someone has done so there. */
export async function readNextAcknowledgement(delivery: Delivery, ask: AskPager): Promise<number> {
  const { db, clock, settings, scrub, destination: chat } = delivery;
  const isDue = ({ state, pager_ref, notice_id, polled_at }: Page): boolean =>
    state === 'open' && pager_ref !== null && notice_id === null && clock.now() - (polled_at ?? 0) >= ASK_EVERY_MS;
  const [page] = (await unresolvedPages(db)).filter(isDue).sort((a, b) => (a.polled_at ?? 0) - (b.polled_at ?? 0));
  if (!page || !delivery.mayAct()) return POLL_MS;
  const answer = await ask(page);
  await write(db, async (trx) => {
    const now = clock.now();
    await updateRow(trx, 'pages', page.id, { polled_at: now });
    if (answer && 'advice' in answer)
      return noteFailure(trx, now, chat.routing.defaultChannel, 'pagerduty_api', scrub(answer.advice), false);
    await noteSuccess(trx, now, 'pagerduty_api');
    const current = await findRow(trx, 'pages', page.id);
    if (!answer || current?.state !== 'open') return;
    // It covers what the page showed: not what joined it, or was raised again, afterwards.
    const shown = (await episodesOnPages(trx, [page.id])).filter(({ joined_at }) => joined_at <= page.opened_at);
    const members = await episodesById(
      trx,
      shown.map((one) => one.episode_id),
    );
    const seen = members.filter(({ raised_at }) => (raised_at ?? 0) <= page.opened_at);
    await acknowledge(trx, { now, zone: settings.zone, user: pagerUser(answer.name) }, seen);
    // PagerDuty knows already. Whatever was not covered is then paged anew.
    await advance(trx, now, current, 'acknowledge', await episodesById(trx, idsOf(seen)), ['email']);
  });
  delivery.wake();
  return answer && 'advice' in answer ? Math.max(answer.waitMs, GAP_MS) : GAP_MS;
}
