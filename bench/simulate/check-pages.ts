import type { Incident } from '../../src/demo/external/pagerduty.js';
import { mustHold } from './check-states.js';
import { type CaseHistory, type History, isWaiting } from './history.js';
import { outlooksOf, timeLeft } from './news-forecasts.js';
import { DAY, HOUR, happeningsOf, MINUTE, NAME_SUFFIX } from './plant.js';
import type { News } from './record.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode } from './screen.js';
import type { Stage } from './stage.js';
import { unanswered } from './unanswered.js';
import { assetIn } from './words.js';

/**
 * Checks that a case has one page at a time, which is on time, has a cause, and is not left ringing. Also checks that
 * email and the webhook agree with the pager and Slack.
 */

const PAGE_AFTER = 10 * MINUTE;
const FALLBACK_AFTER = 5 * MINUTE;
const RINGS_ON = HOUR;
/** The longest wait between two tries at a pager that has been failing. */
const LONGEST_RETRY = 10 * MINUTE;

const summaryOf = ({ payload }: Incident): string => String(payload.summary).replaceAll(NAME_SUFFIX, '');
const episodeOn = (incident: Incident): number => Number(summaryOf(incident).match(/\(episode (\d+)\)$/)?.[1]);
const isRinging = ({ status }: Incident): boolean => status === 'triggered';
const isForOutage = ({ payload }: Incident): boolean => JSON.stringify(payload).includes('Slack cannot be reached');
const isForNotice = (incident: Incident): boolean => /^(⚠️|✅ No)/u.test(summaryOf(incident));

export class PageCheck {
  #incidentsSeen = 0;
  /** The incidents that were ringing at the last look. */
  #ringing: Incident[] = [];
  /** The sync that brought each spell that Slack has yet to show. */
  readonly #notYetInSlack = new Map<News, number>();
  /** Since when a notice has asked to be acknowledged. */
  #silenceSince = Infinity;
  /**
   * Since when a notice has reported any silent source. A machine that joins the notice later, or is given a high
   * priority later, is paged by this time.
   */
  #warnedSince = Infinity;

  constructor(
    private readonly scene: Scene,
    private readonly history: History,
    private readonly stage: Stage,
  ) {}

  /** The pager has worked for long enough to have had all that was waiting for it. */
  get #isPagerUp(): boolean {
    const { plant, now } = this.scene;
    const isRecent = (until: number): boolean => this.scene.syncingSince(until + LONGEST_RETRY) <= plant.step;
    return !happeningsOf(plant, 'pager down').some(({ at, until }) => at <= now && isRecent(until));
  }

  /** While Slack is down, the pager must carry every alert that begins, unless its priority is low. */
  checkFallback(): void {
    const { scene, stage } = this;
    for (const news of scene.record.news) if (!this.#notYetInSlack.has(news)) this.#notYetInSlack.set(news, scene.now);
    for (const [{ series, kind, at }, servedAt] of this.#notYetInSlack) {
      const [{ asset }, { rule, spells }] = [series.source, series];
      const isFirst = scene.episodesOf(asset, rule).length === 0 && spells.length === 1;
      const isCertain =
        kind === 'spell' && rule !== 'forecast' && isFirst && mustHold(scene, series) && spells[0]?.first === at;
      const isWanted = scene.priorityOf(asset) !== 'low' && !scene.isNearShelf(asset, rule) && this.#isPagerUp;
      const isLate =
        scene.syncedAt.at(-1) === scene.now &&
        scene.syncingSince(servedAt + FALLBACK_AFTER + MARGIN) > scene.plant.step;
      const isPaged = stage.pager.incidents.some(
        (one) => isRinging(one) && !isForNotice(one) && (assetIn(summaryOf(one)) ?? asset) === asset,
      );
      if (isCertain && isWanted && isLate && !isPaged)
        scene.report(1, 'no page while Slack is down', `${rule} on ${asset}`);
    }
  }

  check(): void {
    const { scene, history, stage } = this;
    const { incidents } = stage.pager;
    this.#notYetInSlack.clear();
    for (const incident of incidents.slice(this.#incidentsSeen)) this.#checkCause(incident);
    this.#incidentsSeen = incidents.length;
    const isSilent = scene.view.warnings.some((text) => text.includes('this needs acknowledging'));
    this.#silenceSince = isSilent ? Math.min(this.#silenceSince, scene.now) : Infinity;
    const isWarned = scene.view.warnings.some((text) => text.includes('gone silent'));
    this.#warnedSince = isWarned ? Math.min(this.#warnedSince, scene.now) : Infinity;
    if (scene.isWorking && this.#isPagerUp) {
      for (const theCase of history.cases.values()) this.#checkCase(theCase);
      this.#checkNotices();
      this.#checkMail();
    }
    if (scene.isWorking) this.#checkWebhook();
    this.#ringing = incidents.filter(isRinging);
  }

  #caseOn(incident: Incident): CaseHistory | undefined {
    const episode = this.scene.view.episodes.get(episodeOn(incident));
    return episode && this.history.caseOf(episode);
  }

  /**
   * Whether the episode is urgent enough to page. A negative `slack` asks whether it surely is, and a positive one
   * whether it may be.
   */
  #isUrgent(episode: Episode, slack: number): boolean {
    const { scene, history } = this;
    const { ended, appeared } = history.of(episode);
    if (episode.isActive && episode.rule === 'forecast' && !episode.isPast) {
      const isNear = outlooksOf(scene, episode.asset).map((one) => timeLeft(one, scene.now) <= DAY + slack);
      return slack > 0 ? isNear.includes(true) : !isNear.includes(false);
    }
    if (episode.isActive) return true;
    if (slack > 0) return scene.unseenSince - (ended ?? appeared).to < RINGS_ON + slack;
    return episode.rule !== 'forecast' && ended !== undefined && scene.now - ended.from < RINGS_ON + slack;
  }

  /** Slack, or the one channel that a machine is routed to, had been failing for long enough. */
  #hadOutage(at: number): boolean {
    const { plant, refusedSince } = this.scene;
    const hasLasted = (since: number): boolean => at - since >= FALLBACK_AFTER - MARGIN;
    // A page that was raised in the outage may itself have had to wait for the pager.
    const waited = happeningsOf(plant, 'pager down').filter(
      (one) => one.at <= at && at <= one.until + LONGEST_RETRY + plant.step,
    );
    const from = Math.min(this.scene.lastLook.at, ...waited.map((one) => one.at));
    return (
      hasLasted(refusedSince) || happeningsOf(plant, 'Slack down').some((one) => hasLasted(one.at) && one.until >= from)
    );
  }

  /** Whether the asset's priority is high, or was at any moment since the last sync. */
  #mayBeHigh(asset: string): boolean {
    const { scene } = this;
    const recent = happeningsOf(scene.plant, 'prioritise').filter(
      (one) => one.asset === asset && one.at <= scene.now && scene.workingSince(one.at) <= scene.plant.step,
    );
    return scene.priorityOf(asset) === 'high' || recent.some(({ priority }) => priority === 'high');
  }

  #checkCause(incident: Incident): void {
    const { scene, history, stage } = this;
    const at = Date.parse(incident.log[0]?.created_at ?? '') - (stage.clock.time - stage.now);
    const theCase = this.#caseOn(incident);
    const report = (check: string): void => scene.report(8, check, summaryOf(incident));
    if (isForOutage(incident)) {
      if (!this.#hadOutage(at) || (theCase && scene.priorityOf(theCase.asset) === 'low' && this.#isPagerUp))
        report('a page without a cause');
    } else if (!theCase) {
      const isHigh = [...scene.priorities].some(
        ([asset, priority]) => priority === 'high' && summaryOf(incident).includes(asset),
      );
      const isDue = scene.isAfterOutage || at - this.#warnedSince >= PAGE_AFTER - MARGIN;
      if (!summaryOf(incident).includes('gone silent') || !isDue || !(isHigh || this.#silenceSince < Infinity))
        report('a page without a cause');
    } else {
      const waiting = history.episodesIn(theCase).filter(isWaiting);
      const isDue = at - (unanswered(history, waiting).times[0] ?? Infinity) >= PAGE_AFTER - MARGIN;
      const isUrgent = waiting.some((episode) => this.#isUrgent(episode, MARGIN));
      // A shelf that began while Slack was down hides how things stood.
      const isUnseen = scene.isAfterOutage && scene.isNearAnyShelf(theCase.asset);
      if (!isUnseen && (!isDue || !isUrgent || !this.#mayBeHigh(theCase.asset))) report('a page without a cause');
    }
  }

  #checkCase(theCase: CaseHistory): void {
    const { scene, history, stage } = this;
    const { asset } = theCase;
    const name = `the case of episode ${theCase.id} on ${asset}`;
    const open = stage.pager.incidents.filter((one) => one.status !== 'resolved' && this.#caseOn(one) === theCase);
    const ringing = open.filter(isRinging);
    const episodes = history.episodesIn(theCase);
    const { episodes: sure, times } = unanswered(history, episodes);
    const isWanted = scene.priorityOf(asset) === 'high' && sure.some((episode) => this.#isUrgent(episode, -MARGIN));
    if (isWanted && !scene.isNearAnyShelf(asset)) {
      const wasRinging = this.#ringing.some(
        (one) => this.#caseOn(one) === theCase && one.payload.severity === 'critical',
      );
      if (ringing.length === 0 && scene.isOverdue((times.at(-1) ?? Infinity) + PAGE_AFTER))
        scene.report(1, 'a page was lost', name);
      const hasGoneOn = sure.some(
        (one) =>
          one.isActive &&
          scene.before.episodes.get(one.number)?.isActive &&
          history.of(one).lapsedAt < scene.lastLook.at,
      );
      if (wasRinging && hasGoneOn && !ringing.some((one) => this.#ringing.includes(one)))
        scene.report(8, 'a page stopped while it was wanted', name);
    }
    // A high priority gets a page of its own, beside one of lesser priority that may have woken nobody.
    if (new Set(ringing.map(({ payload }) => payload.severity)).size < ringing.length)
      scene.report(8, 'two pages for one case', name);
    const mayRing = episodes.some((one) => isWaiting(one) && (one.isActive || this.#isUrgent(one, MARGIN)));
    if (ringing.length > 0 && !mayRing) scene.report(8, 'a page left ringing', name);
    if (ringing.length > 0 && scene.isShelved(asset)) scene.report(6, 'a page rings under a shelf', name);
    const isStanding = episodes.some(({ isActive, isShelved }) => isActive && !isShelved);
    if (open.length > ringing.length && !isStanding) scene.report(2, 'a page left open', name);
  }

  #checkNotices(): void {
    const { scene, stage } = this;
    const open = stage.pager.incidents.filter((one) => one.status !== 'resolved' && isForNotice(one));
    if (open[0] && scene.view.warnings.length === 0) scene.report(2, 'a page left open', summaryOf(open[0]));
    const isShelved = [...scene.priorities.keys()].some((asset) => scene.isNearShelf(asset));
    if (scene.isOverdue(this.#silenceSince + PAGE_AFTER + MARGIN) && !isShelved && !open.some(isRinging))
      scene.report(7, 'no page for a silent machine', '');
  }

  /**
   * Each page begins a thread of mails, and each PagerDuty event has a mail. The pager may have fewer incidents than
   * there are threads only after it has been down.
   */
  #checkMail(): void {
    const { mails, pager } = this.stage;
    const threads = mails.filter((subject) => !subject.startsWith('Re: ')).length;
    const hasFailed = happeningsOf(this.scene.plant, 'pager down').some(({ at }) => at <= this.scene.now);
    const agree = hasFailed
      ? threads >= pager.incidents.length
      : threads === pager.incidents.length && mails.length >= pager.accepted.length;
    if (!agree)
      this.scene.report(
        1,
        'email and the pager disagree',
        `${threads} threads and ${pager.incidents.length} incidents`,
      );
  }

  #checkWebhook(): void {
    const { scene, stage } = this;
    const episodes = stage.hook.calls.flatMap(
      ({ body }) => (body.data as { episode?: { id: number; active: boolean } }).episode ?? [],
    );
    const told = new Map(episodes.map(({ id, active }) => [id, active]));
    const untold = [...scene.view.episodes.values()].find(({ number, isActive }) => told.get(number) !== isActive);
    if (untold) scene.report(1, 'the webhook is behind', `episode ${untold.number}`);
  }
}
