import { randomUUID } from 'node:crypto';
import { answerTo, type Incident } from '../../cases/incidents.js';
import { isOpen, type NamedEpisode, ruleOf } from '../../episodes/episode.js';
import { idsOf } from '../../runtime/collections.js';
import { caseIdsOf, recheckCases } from '../../store/cases.js';
import type { Db } from '../../store/database.js';
import { episodesById } from '../../store/episodes.js';
import { SEND_ORDER } from '../../store/outbox.js';
import { episodesOnPages, pagesInIncident } from '../../store/pages.js';
import { findRow, updateRow } from '../../store/rows.js';
import type { Page } from '../../store/tables/hand-off.table.js';
import { type Actor, acknowledge } from '../actions/episodes.js';
import { reviseNotice } from '../notices.js';
import { redrawEpisodes } from '../notifications.js';
import { acknowledgeIncident, advancePage, leaveIncident, membersOfPage, queuePageStep } from './pages.js';

/** The actions that `delivery/incident-keeper.ts` takes after comparing a page with its incident in the pager. */

/** The episodes that the page showed when it first rang, and repeats of them; not those added or raised afterwards. */
async function shownBy(db: Db, page: Page, members: NamedEpisode[]): Promise<NamedEpisode[]> {
  const first = (await episodesOnPages(db, [page.id])).filter(({ joined_at }) => joined_at <= page.opened_at);
  const roundOf = new Map(first.map(({ episode_id, round }) => [episode_id, round]));
  const shown = members.filter(({ id, round }) => roundOf.get(id) === round);
  // Repeats count only for rules that are still open: a late page leaves out a rule that has ended and been
  // acknowledged.
  const rules = new Set(shown.filter(isOpen).map(ruleOf));
  const repeats = members.filter((one) => one.is_repeat && one.round === 0 && rules.has(ruleOf(one)));
  return [...new Set([...shown, ...repeats])];
}

/** Handles a person's answer in the pager, which acknowledges what the page showed when it first rang. */
export async function acknowledgeFromPager(trx: Db, actor: Actor, page: Page): Promise<void> {
  const { now, user } = actor;
  const members = await membersOfPage(trx, page);
  const seen = await shownBy(trx, page, members);
  await acknowledge(trx, actor, seen);
  const notice = page.notice_id === null ? undefined : await findRow(trx, 'notices', page.notice_id);
  if (notice) await reviseNotice(trx, now, notice, { acked_by: user, acked_at: now });
  await updateRow(trx, 'pages', page.id, { answered_by: user });
  // With `answered_by` set, the pager is not told again. Episodes that the answer did not cover are then paged anew.
  await advancePage(trx, now, { ...page, answered_by: user }, 'acknowledge', await episodesById(trx, idsOf(seen)));
  await redrawEpisodes(trx, idsOf(members), SEND_ORDER.state, now);
  await recheckCases(trx, caseIdsOf(members), now);
}

export async function repeatPage(trx: Db, now: number, page: Page): Promise<void> {
  await queuePageStep(trx, now, page, 'repeat', await membersOfPage(trx, page), 'the pager');
}

/** Sends a page that is in no incident again, without its old reference, so that it uses the current routing key. */
export async function pageAfresh(trx: Db, now: number, page: Page): Promise<void> {
  await updateRow(trx, 'pages', page.id, { incident_id: null, has_left: 0 });
  await repeatPage(trx, now, { ...page, pager_ref: null });
}

/** Acknowledges an answered incident again, after the pager's acknowledgement timeout has made it ring. */
export async function acknowledgeAgain(trx: Db, now: number, page: Page): Promise<void> {
  await acknowledgeIncident(trx, now, page, []);
}

/**
 * An answered incident cannot be made to ring again, so the page leaves it and is sent under a new key. If the page has
 * been resent before and was grouped back in, the bot's answered and muffled pages leave the incident too, which ends
 * it. Returns how many events were queued.
 */
export async function replaceIncident(trx: Db, now: number, page: Page, incident: Incident): Promise<number> {
  const isOver = incident.status === 'resolved';
  const sharing = isOver || page.repairs === 0 ? [] : await pagesInIncident(trx, incident.id);
  const answered = sharing.filter(({ state }) => state === 'acknowledged');
  const muffled = sharing.filter((one) => one.id !== page.id && one.state === 'open' && !answerTo(one, incident));
  const leaving = isOver ? [] : [...answered, ...muffled, page];
  for (const one of leaving) await leaveIncident(trx, now, one);
  for (const one of [page, ...muffled]) {
    const renewed = { pager_key: `aos-bot-${randomUUID()}`, repairs: one.repairs + 1 };
    await updateRow(trx, 'pages', one.id, renewed);
    await pageAfresh(trx, now, { ...one, ...renewed });
  }
  return leaving.length + muffled.length + 1;
}
