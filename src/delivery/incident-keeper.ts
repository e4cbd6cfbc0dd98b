import {
  acknowledgeAgain,
  acknowledgeFromPager,
  pageAfresh,
  repeatPage,
  replaceIncident,
} from '../alarms/external/incidents.js';
import { membersOfPage } from '../alarms/external/pages.js';
import { noteReceipt } from '../alarms/external/receipts.js';
import { arrivalIn, blindRepeatMs, type Incident, judgeIncident } from '../cases/incidents.js';
import { isActive } from '../episodes/episode.js';
import { MINUTE, SECOND } from '../runtime/clock.js';
import { type Db, write } from '../store/database.js';
import { hasUnsent } from '../store/destinations.js';
import { answeredPageToPoll, pageToPoll } from '../store/pages.js';
import { findRow, updateRow } from '../store/rows.js';
import type { Page } from '../store/tables/hand-off.table.js';
import { pagerUser } from '../text/people.js';
import { noteFailure, noteSuccess } from '../watchdog/destinations.js';
import { type Delivery, type ExternalDestination, type IncidentReader, POLL_MS } from './destination.js';

/** How often the incident of an unanswered page is read. */
const READ_EVERY_MS = 10 * SECOND;
/** An answered incident is read less often, only to see whether the pager's timeout has set it ringing again. */
const READ_ANSWERED_EVERY_MS = MINUTE;
/** These gaps allow 240 reads and 40 events a minute, which leaves most of the pager's rate limits for new pages. */
const READ_GAP_MS = SECOND / 4;
const EVENT_GAP_MS = 1.5 * SECOND;

/**
 * How many times a page whose incident rings nobody is sent again before a notice is opened. Twice is enough if only
 * the bot's own answered pages keep that incident open: the second time, they leave it too (see `replaceIncident`).
 */
const REPAIRS_FOR_A_NOTICE = 3;

const ADVICE = {
  missing:
    'accepted a page but made no incident of it. Its service may be disabled or in a maintenance window, or a rule may suppress it. The page is sent again while it is unanswered.',
  muffled:
    'keeps putting a page into an incident that rings nobody. Resolve that incident there, or turn off alert grouping for the service. The page is sent again while it is unanswered.',
};

/**
 * A pager accepts an event whether or not it rings anyone. So this class reads each page's incident in turn, and
 * corrects it: an unanswered page must be ringing, and an answered page must not be. It also brings answers given in
 * the pager into the bot. If incidents cannot be read, it repeats the triggers of unanswered pages instead.
 */
export class IncidentKeeper {
  constructor(
    private readonly delivery: Delivery,
    private readonly pager: ExternalDestination,
  ) {}

  /** Handles at most one page. Returns the milliseconds to wait before the next step. */
  async step(): Promise<number> {
    const { mayAct, conditions, wake } = this.delivery;
    if (!mayAct() || conditions().isCatchingUp) return POLL_MS;
    const waitMs = this.pager.incidents ? await this.#readNext(this.pager.incidents) : await this.#repeatNext();
    if (waitMs !== undefined) wake();
    return waitMs ?? POLL_MS;
  }

  /** Whether all the page's queued events have been sent. Until then, its incident is about to change. */
  #isAllSent(db: Db, { thread }: Page): Promise<boolean> {
    return hasUnsent(db, this.pager.name, { channel: thread }).then((isWaiting) => !isWaiting);
  }

  /**
   * For a pager with no API key: repeats the next trigger that is due. Returns the wait, or undefined if none is due.
   */
  async #repeatNext(): Promise<number | undefined> {
    const { db, clock, settings } = this.delivery;
    const before = clock.now() - blindRepeatMs(settings.handOff.pageAfterMs);
    const [due] = await pageToPoll(db, { before });
    if (!due) return undefined;
    return write(db, async (trx) => {
      const page = (await findRow(trx, 'pages', due.id)) as Page;
      const isRecent = (page.sent_at ?? 0) > before;
      await updateRow(trx, 'pages', page.id, { polled_at: isRecent ? page.sent_at : clock.now() });
      return this.#repeatTrigger(trx, page);
    });
  }

  /** The page whose incident is most overdue to be read. */
  async #nextToRead(): Promise<Page | undefined> {
    const { db, clock } = this.delivery;
    const [open] = await pageToPoll(db, { before: clock.now() - READ_EVERY_MS });
    const [answered] = await answeredPageToPoll(db, { before: clock.now() - READ_ANSWERED_EVERY_MS });
    if (!open || !answered) return open ?? answered;
    return (open.polled_at ?? 0) + READ_EVERY_MS <= (answered.polled_at ?? 0) + READ_ANSWERED_EVERY_MS
      ? open
      : answered;
  }

  /** Reads one page's incident, and acts on it. Returns the wait, or undefined if no page is due. */
  async #readNext(reader: IncidentReader): Promise<number | undefined> {
    const { db, clock, scrub, destination: chat } = this.delivery;
    const polled = await this.#nextToRead();
    if (!polled) return undefined;
    const wasAllSent = await this.#isAllSent(db, polled);
    const found = await reader.find(polled.pager_key ?? polled.key);
    return write(db, async (trx) => {
      const now = clock.now();
      await updateRow(trx, 'pages', polled.id, { polled_at: now });
      if (found && 'advice' in found) {
        await noteFailure(trx, now, chat.routing.defaultChannel, reader.name, scrub(found.advice), false);
        return Math.max(found.waitMs, await this.#repeatTrigger(trx, polled), READ_GAP_MS);
      }
      await noteSuccess(trx, now, reader.name);
      const page = (await findRow(trx, 'pages', polled.id)) as Page;
      // If the page changed during the request, the incident that was read is out of date.
      if (page.state !== polled.state || page.sent_at !== polled.sent_at) return READ_GAP_MS;
      const isAllSent = wasAllSent && (await this.#isAllSent(trx, page));
      const events =
        page.state === 'open'
          ? await this.#keepRinging(trx, page, found, isAllSent)
          : await this.#keepQuiet(trx, page, found, isAllSent);
      return Math.max(Math.min(events * EVENT_GAP_MS, READ_EVERY_MS), READ_GAP_MS);
    });
  }

  /**
   * Repeats the trigger of an unanswered page whose incident cannot be read, because the API key is unset or the read
   * failed. A repeat opens an incident if there is none, and otherwise does nothing. Returns the wait.
   */
  async #repeatTrigger(trx: Db, { id }: Page): Promise<number> {
    const { clock, settings } = this.delivery;
    const page = (await findRow(trx, 'pages', id)) as Page;
    const isDue = clock.now() - (page.sent_at ?? 0) >= blindRepeatMs(settings.handOff.pageAfterMs);
    if (page.state !== 'open' || !isDue || !(await this.#isAllSent(trx, page))) return 0;
    // A repeat would reopen an incident that someone has resolved in the pager, so skip it if the trouble has cleared.
    if (page.notice_id === null && !(await membersOfPage(trx, page)).some(isActive)) return 0;
    await repeatPage(trx, clock.now(), page);
    return EVENT_GAP_MS;
  }

  /**
   * For an unanswered page: records its incident, takes over an answer given in the pager, or sends the page again if
   * it rings nobody. Returns how many events were queued.
   */
  async #keepRinging(trx: Db, page: Page, incident: Incident | null, isAllSent: boolean): Promise<number> {
    const { clock, settings, destination: chat } = this.delivery;
    const [now, { name, label }] = [clock.now(), this.pager];
    const verdict = judgeIncident(page, incident, settings.handOff.pageAfterMs, now);
    const hasIncident = verdict.is === 'ringing' || verdict.is === 'answered';
    // While events are queued, trust only an incident that is the page's alone, or that it was already seen in. A
    // trigger that is being sent may have only just put the page into a shared incident.
    const isCertain = hasIncident && (!incident?.isShared || incident.id === page.incident_id);
    if (verdict.is === 'too early to tell' || !(isAllSent || isCertain)) return 0;
    const observed = {
      incident_id: incident?.id ?? null,
      triggered_at: incident && arrivalIn(page, incident),
      repairs: hasIncident ? 0 : page.repairs,
    };
    const updatedPage = { ...page, ...observed };
    await updateRow(trx, 'pages', page.id, observed);
    await noteReceipt(trx, now, { page }, { destination: name }, { state: hasIncident ? 'ringing' : verdict.is });
    if (verdict.is === 'missing' || (verdict.is === 'muffled' && page.repairs >= REPAIRS_FOR_A_NOTICE))
      await noteFailure(trx, now, chat.routing.defaultChannel, name, `${label} ${ADVICE[verdict.is]}`, true);
    else if (hasIncident && page.repairs > 0 && isAllSent) await noteSuccess(trx, now, name);
    if (verdict.is === 'answered')
      await acknowledgeFromPager(trx, { now, zone: settings.zone, user: pagerUser(verdict.by) }, updatedPage);
    if (hasIncident || !verdict.isDue) return 0;
    if (incident) return replaceIncident(trx, now, updatedPage, incident);
    await updateRow(trx, 'pages', page.id, { repairs: page.repairs + 1 });
    await pageAfresh(trx, now, updatedPage);
    return 1;
  }

  /** For an answered page: acknowledges its incident again if that is ringing. Returns how many events were queued. */
  async #keepQuiet(trx: Db, page: Page, incident: Incident | null, isAllSent: boolean): Promise<number> {
    if (!isAllSent) return 0;
    const id = incident && incident.status !== 'resolved' ? incident.id : null;
    await updateRow(trx, 'pages', page.id, { incident_id: id, has_left: id === null ? 1 : 0 });
    if (incident?.status !== 'triggered') return 0;
    await acknowledgeAgain(trx, this.delivery.clock.now(), { ...page, incident_id: id });
    return 1;
  }
}
