import {
  type Evidence,
  type IncidentChange,
  inPagerDuty,
  type Listed,
  type Mail,
  type PagerAlert,
  type Paging,
} from './evidence.js';
import type { Finding } from './findings.js';
import { grouped } from './grouped.js';
import { episodesNamedIn } from './pager-log.js';
import { PAGED_ASSETS } from './plant.js';

/**
 * The oracle's requirements for pages. It judges by what PagerDuty and each mail recipient have, with maintenance over
 * and alert grouping still on.
 * - An unanswered case of high priority with an active alert has an open alert in a triggered incident: its own, or a
 *   flood's, which may hold any case.
 * - If an episode was acknowledged in PagerDuty, an alert that showed its rule was in the incident when that person
 *   answered, or joined within SAME_MOMENT_MS.
 * - Every recipient has the mail for a page that is ringing.
 * - A page has a second alert only if a timer resolved the first, or an answer to another alert in its incident
 *   silenced it.
 */

/** PagerDuty's times are whole seconds, and an event takes up to another to reach it. Within that, order is unknown. */
export const SAME_MOMENT_MS = 2000;

type PageEvidence = Pick<Evidence, 'cases' | 'paging'>;

/** A page has one alert, and another each time that it is sent again to ring anew. */
interface Page {
  alerts: [PagerAlert, ...PagerAlert[]];
  /** The duplicates: alerts that were sent although the one before had not been cut short. */
  doubles: PagerAlert[];
}

const nameOf = ({ asset, incident }: PagerAlert): string => `${asset ?? 'a flood'} in ${incident}`;

const changesOf = ({ changes }: Paging, alert: PagerAlert): IncidentChange[] =>
  changes.filter(({ incident }) => incident === alert.incident);

const personOf = ({ by }: IncidentChange): string | undefined => (typeof by === 'object' ? by.person : undefined);

function isRinging(paging: Paging, alert: PagerAlert): boolean {
  return alert.isOpen && !alert.isAcknowledgedByBot && changesOf(paging, alert).at(-1)?.status === 'triggered';
}

/**
 * Whether, before `time`, a timer had resolved the alert, or an answer to another alert in its incident had silenced
 * it. A person's answer to a shared incident counts too if this alert was triggered again afterwards, since PagerDuty's
 * API does not tell the bot which trigger joined the incident.
 */
function wasCutShort(paging: Paging, alert: PagerAlert, time: number): boolean {
  const changes = changesOf(paging, alert).filter(({ at }) => at <= time);
  const isAnswerToAnother = ({ status, by, openKeys }: IncidentChange): boolean =>
    status === 'acknowledged' && by === 'bot' && openKeys.includes(alert.key) && !alert.isAcknowledgedByBot;
  const mayBeToAnother = (change: IncidentChange): boolean =>
    personOf(change) !== undefined && change.openKeys.some((key) => key !== alert.key) && alert.triggeredAt > change.at;
  const found = changes.findLast(({ at, openKeys }) => at <= alert.at && !openKeys.includes(alert.key));
  return (
    found?.status === 'acknowledged' ||
    changes.some(({ status, by }) => status === 'resolved' && by === 'timer') ||
    changes.some(isAnswerToAnother) ||
    changes.some(mayBeToAnother)
  );
}

/**
 * Groups alerts into pages, since a dedup key does not identify its page. An alert continues the last page if it names
 * an episode that the page began with, or if the page was cut short and the alert has no mail of its own.
 */
function pagesIn(paging: Paging): Page[] {
  const pages: Page[] = [];
  for (const alerts of grouped(paging.alerts, ({ asset }) => asset ?? '').values()) {
    let page: Page | undefined;
    for (const alert of alerts) {
      const hasCause = page && wasCutShort(paging, page.alerts.at(-1) as PagerAlert, alert.at);
      const isRepeat = page?.alerts[0].firstNamed.some((number) => alert.firstNamed.includes(number));
      const isMailed = paging.mails.some(({ id }) => id.includes(alert.key));
      if (page && (isRepeat || (hasCause && !isMailed))) {
        page.alerts.push(alert);
        if (!hasCause) page.doubles.push(alert);
      } else {
        page = { alerts: [alert], doubles: [] };
        pages.push(page);
      }
    }
  }
  return pages;
}

/** The cases of high priority with an active alert that nobody has answered. */
export function casesWantingPage(cases: Listed[][]): Listed[][] {
  const wantsPage = ({ asset, kind, isActive, needsAcknowledging }: Listed): boolean =>
    asset.startsWith(PAGED_ASSETS) && kind === 'alert' && isActive && needsAcknowledging;
  return cases.filter((own) => own.some(wantsPage));
}

/** Cases join a flood's page without a new event, so a ringing flood counts for every case. */
export function* judgeRinging({ cases, paging }: PageEvidence): Generator<Finding> {
  const calling = paging.alerts.filter((alert) => isRinging(paging, alert)).map(({ asset }) => asset);
  for (const { asset } of casesWantingPage(cases).map(([first]) => first as Listed)) {
    if (!calling.includes(asset) && !calling.includes(null)) yield { breach: 'cases not ringing', detail: asset };
  }
}

/** An alert names one episode of each rule, which stands for the rule's others. */
function* judgeAnswers({ cases, paging }: PageEvidence): Generator<Finding> {
  const all = cases.flat();
  const shows = ({ named, hasMore }: PagerAlert, { asset, node, kind }: Listed): boolean =>
    hasMore ||
    all.some((one) => named.includes(one.number) && one.asset === asset && one.node === node && one.kind === kind);
  const seenAt = ({ incident, at, openKeys }: IncidentChange): PagerAlert[] =>
    paging.alerts.filter(
      (one) =>
        one.incident === incident && (openKeys.includes(one.key) || (one.at >= at && one.at < at + SAME_MOMENT_MS)),
    );
  for (const listed of all) {
    const person = inPagerDuty(listed.acknowledgedBy);
    if (person === undefined) continue;
    const seen = paging.changes.filter((change) => personOf(change) === person).flatMap(seenAt);
    if (!seen.some((alert) => shows(alert, listed)))
      yield { breach: 'answered unseen', detail: `episode ${listed.number} on ${listed.asset}, by ${person}` };
  }
}

/**
 * A page's first mail has the page's first dedup key in its ID. No mail is required once the page has been answered.
 */
function* judgeMails({ paging }: PageEvidence): Generator<Finding> {
  for (const { alerts } of pagesIn(paging)) {
    const last = alerts.at(-1) as PagerAlert;
    const isAnswered = changesOf(paging, last).some((one) => personOf(one) && one.openKeys.includes(last.key));
    if (isAnswered || !isRinging(paging, last)) continue;
    const copies = alerts.map(({ key }) => paging.mails.filter(({ id }) => id.includes(key)));
    // A maintenance window may have swallowed every trigger under the first key.
    const namesSame = ({ subject, text }: Mail): boolean =>
      !subject.startsWith('Re:') && episodesNamedIn(text).some((number) => last.firstNamed.includes(number));
    const own = copies.findLast((mails) => mails.length > 0) ?? paging.mails.filter(namesSame);
    const reached = own.map(({ recipient }) => recipient);
    for (const recipient of paging.recipients.filter((one) => !reached.includes(one)))
      yield { breach: 'pages not mailed', detail: `${nameOf(last)}, to ${recipient}` };
  }
}

export function* judgeDoublePages({ paging }: Pick<Evidence, 'paging'>): Generator<Finding> {
  for (const { alerts, doubles } of pagesIn(paging)) {
    for (const alert of doubles) {
      const before = alerts[alerts.indexOf(alert) - 1] as PagerAlert;
      const history = changesOf(paging, before).map((one) => `${one.status} by ${personOf(one) ?? one.by}`);
      yield { breach: 'paged twice', detail: `${nameOf(alert)}, after ${before.incident} was ${history.join(', ')}` };
    }
  }
}

export function* judgePages(evidence: PageEvidence): Generator<Finding> {
  yield* judgeRinging(evidence);
  yield* judgeAnswers(evidence);
  yield* judgeMails(evidence);
  yield* judgeDoublePages(evidence);
}
