import { acknowledgeAgain, pageAfresh, repeatPage, replaceIncident, takeAnswer } from '../alarms/external/incidents.js';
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

const ASK_EVERY_MS = 10 * SECOND;
/** An answered incident only needs watching for the pager's own timer, which sets it ringing again. */
const ASK_OF_ANSWERED_EVERY_MS = MINUTE;
/** At most 240 incidents are read a minute, and 40 events sent, which leaves most of each limit for new pages. */
const READING_GAP_MS = SECOND / 4;
const EVENT_GAP_MS = 1.5 * SECOND;

/** The first two can free a page from an incident that only the bot's own answered pages hold open. */
const REPAIRS_FOR_A_NOTICE = 3;

const ADVICE = {
  missing:
    'accepted a page but made no incident of it. Its service may be disabled or in a maintenance window, or a rule may suppress it. The page is sent again while it is unanswered.',
  muffled:
    'keeps putting a page into an incident that rings nobody. Resolve that incident there, or turn off alert grouping for the service. The page is sent again while it is unanswered.',
};

/** Takes the pages in turn, and closes any difference between the incident that each should have and the pager's. */
export class IncidentKeeper {
  constructor(
    private readonly delivery: Delivery,
    private readonly pager: ExternalDestination,
  ) {}

  async step(): Promise<number> {
    const { mayAct, conditions, wake } = this.delivery;
    if (!mayAct() || conditions().isCatchingUp) return POLL_MS;
    const waitMs = this.pager.incidents ? await this.#readNext(this.pager.incidents) : await this.#repeatNext();
    if (waitMs !== undefined) wake();
    return waitMs ?? POLL_MS;
  }

  /** What has been queued for a page changes its incident, so nothing is concluded until that has gone. */
  #isSettled(db: Db, { thread }: Page): Promise<boolean> {
    return hasUnsent(db, this.pager.name, { channel: thread }).then((isWaiting) => !isWaiting);
  }

  /** Without a way to read, a trigger is repeated: it opens an incident if there is none, and otherwise does nothing. */
  async #repeatNext(): Promise<number | undefined> {
    const { db, clock, settings } = this.delivery;
    const before = clock.now() - blindRepeatMs(settings.handOff.pageAfterMs);
    const [due] = await pageToPoll(db, { before });
    if (!due) return undefined;
    return write(db, async (trx) => {
      const page = (await findRow(trx, 'pages', due.id)) as Page;
      const isRecent = (page.sent_at ?? 0) > before;
      await updateRow(trx, 'pages', page.id, { polled_at: isRecent ? page.sent_at : clock.now() });
      return this.#repeatUnread(trx, page);
    });
  }

  /** The page whose reading is most overdue. */
  async #nextToRead(): Promise<Page | undefined> {
    const { db, clock } = this.delivery;
    const [open] = await pageToPoll(db, { before: clock.now() - ASK_EVERY_MS });
    const [answered] = await answeredPageToPoll(db, { before: clock.now() - ASK_OF_ANSWERED_EVERY_MS });
    if (!open || !answered) return open ?? answered;
    return (open.polled_at ?? 0) + ASK_EVERY_MS <= (answered.polled_at ?? 0) + ASK_OF_ANSWERED_EVERY_MS
      ? open
      : answered;
  }

  async #readNext(reader: IncidentReader): Promise<number | undefined> {
    const { db, clock, scrub, destination: chat } = this.delivery;
    const asked = await this.#nextToRead();
    if (!asked) return undefined;
    const wasSettled = await this.#isSettled(db, asked);
    const found = await reader.find(asked.pager_key ?? asked.key);
    return write(db, async (trx) => {
      const now = clock.now();
      await updateRow(trx, 'pages', asked.id, { polled_at: now });
      if (found && 'advice' in found) {
        await noteFailure(trx, now, chat.routing.defaultChannel, reader.name, scrub(found.advice), false);
        return Math.max(found.waitMs, await this.#repeatUnread(trx, asked), READING_GAP_MS);
      }
      await noteSuccess(trx, now, reader.name);
      const page = (await findRow(trx, 'pages', asked.id)) as Page;
      if (page.state !== asked.state || page.sent_at !== asked.sent_at) return READING_GAP_MS;
      const isSettled = wasSettled && (await this.#isSettled(trx, page));
      const events =
        page.state === 'open'
          ? await this.#keepRinging(trx, page, found, isSettled)
          : await this.#keepQuiet(trx, page, found, isSettled);
      return Math.max(Math.min(events * EVENT_GAP_MS, ASK_EVERY_MS), READING_GAP_MS);
    });
  }

  /** For a page whose incident cannot be read, since there is no key or it is refused. */
  async #repeatUnread(trx: Db, { id }: Page): Promise<number> {
    const { clock, settings } = this.delivery;
    const page = (await findRow(trx, 'pages', id)) as Page;
    const isDue = clock.now() - (page.sent_at ?? 0) >= blindRepeatMs(settings.handOff.pageAfterMs);
    if (page.state !== 'open' || !isDue || !(await this.#isSettled(trx, page))) return 0;
    // Someone may have resolved it in the pager, and must not be woken again for what has since cleared.
    if (page.notice_id === null && !(await membersOfPage(trx, page)).some(isActive)) return 0;
    await repeatPage(trx, clock.now(), page);
    return EVENT_GAP_MS;
  }

  /** These two return how many events they have queued. */
  async #keepRinging(trx: Db, page: Page, incident: Incident | null, isSettled: boolean): Promise<number> {
    const { clock, settings, destination: chat } = this.delivery;
    const [now, { name, label }] = [clock.now(), this.pager];
    const verdict = judgeIncident(page, incident, settings.handOff.pageAfterMs, now);
    const hasIncident = verdict.is === 'ringing' || verdict.is === 'answered';
    // A trigger that is on its way may have only just put the page into someone else's incident.
    const isCertain = hasIncident && (!incident?.isShared || incident.id === page.incident_id);
    if (verdict.is === 'too early to tell' || !(isSettled || isCertain)) return 0;
    const sighting = {
      incident_id: incident?.id ?? null,
      triggered_at: incident && arrivalIn(page, incident),
      repairs: hasIncident ? 0 : page.repairs,
    };
    const seen = { ...page, ...sighting };
    await updateRow(trx, 'pages', page.id, sighting);
    await noteReceipt(trx, now, { page }, { destination: name }, { state: hasIncident ? 'ringing' : verdict.is });
    if (verdict.is === 'missing' || (verdict.is === 'muffled' && page.repairs >= REPAIRS_FOR_A_NOTICE))
      await noteFailure(trx, now, chat.routing.defaultChannel, name, `${label} ${ADVICE[verdict.is]}`, true);
    else if (hasIncident && page.repairs > 0 && isSettled) await noteSuccess(trx, now, name);
    if (verdict.is === 'answered')
      await takeAnswer(trx, { now, zone: settings.zone, user: pagerUser(verdict.by) }, seen);
    if (hasIncident || !verdict.isDue) return 0;
    if (incident) return replaceIncident(trx, now, seen, incident);
    await updateRow(trx, 'pages', page.id, { repairs: page.repairs + 1 });
    await pageAfresh(trx, now, seen);
    return 1;
  }

  async #keepQuiet(trx: Db, page: Page, incident: Incident | null, isSettled: boolean): Promise<number> {
    if (!isSettled) return 0;
    const id = incident && incident.status !== 'resolved' ? incident.id : null;
    await updateRow(trx, 'pages', page.id, { incident_id: id, has_left: id === null ? 1 : 0 });
    if (incident?.status !== 'triggered') return 0;
    await acknowledgeAgain(trx, this.delivery.clock.now(), { ...page, incident_id: id });
    return 1;
  }
}
