import { directionOf } from '../analyticsos/results.js';
import { hasSameWords } from '../episodes/coverage.js';
import { isActive, isAhead, type NamedEpisode, type Raise, rangeOf, ruleOf } from '../episodes/episode.js';
import { SAME_CROSSING_MS } from '../episodes/forecast.js';
import { rankOf } from '../episodes/priority.js';
import { DAY, HOUR, MINUTE } from '../runtime/clock.js';
import { byId, groupBy } from '../runtime/collections.js';
import type { CaseChannel, Policy } from './call.js';
import { type Case, earliest, latest, type Milestone } from './case.js';

/** Decides what is news on a machine, given what its case has already reported. */

/**
 * The time left at steps 1 to 4. A machine's forecasts are news once at each step. Time left runs to the soonest end of
 * the range, so the clock can bring a step with no new evaluation. Step 4 is only for a threshold that was first
 * announced with 2 hours or less left.
 */
export const STEPS_MS = [7 * DAY, DAY, 2 * HOUR, 15 * MINUTE];
/** The 2-hour step. */
const IMMINENT_STEP = 3;
/** A step is reset, and can be news again, after this long outside it. So is a crossing, on the safe side. */
const RESET_AFTER_MS = DAY;
/** A step is reset at once when the machine's forecasts have receded by this many steps. */
const RESET_AFTER_STEPS = 2;

/**
 * The earlier episode that this new one only repeats, if any. A repeat joins its card with no post, and inherits the
 * earlier acknowledgement. It is a returning forecast or a chattering alert, from the same source and with the same
 * advice, unless someone closed the earlier episode. `earlier` holds the case's announced episodes.
 */
export function episodeRepeatedBy(episode: NamedEpisode, earlier: NamedEpisode[]): NamedEpisode | undefined {
  const own = earlier.filter((one) => ruleOf(one) === ruleOf(episode));
  // Chatter counts only once the case has announced the alert twice: earlier ones may have been imported or shelved.
  if (episode.kind === 'alert' && (!episode.chattering || own.length < 2)) return undefined;
  const last = own.at(-1);
  const isSame = last?.source_id === episode.source_id && hasSameWords(last.detail, episode.detail);
  return isSame && last.closed_at === null ? last : undefined;
}

const soonestOf = (forecast: NamedEpisode): number => rangeOf(forecast)?.soonest ?? Infinity;

/** The time to the soonest end of the range. A source whose clock is ahead is measured from its own newest report. */
export function timeLeft(forecast: NamedEpisode, now: number): number {
  return soonestOf(forecast) - Math.max(now, forecast.last_at);
}

interface News {
  raises: Map<number, Raise>;
  milestones: Milestone[];
  /** When a forecast will reach its next step, if no new evaluation comes. */
  nextAt: number;
}

class NewsFinder {
  readonly raises = new Map<number, Raise>();
  milestones: Milestone[];
  readonly #episodeOf: Map<number, NamedEpisode>;
  /** Each threshold's announced forecasts, oldest first. */
  readonly #byThreshold: Map<string, NamedEpisode[]>;
  /** Nearest first. */
  readonly #ahead: NamedEpisode[];
  readonly #channelsOf: Map<number, { channel: string }[]>;

  constructor(
    theCase: Case,
    private readonly episodes: NamedEpisode[],
    channels: CaseChannel[],
    private readonly isCatchingUp: boolean,
    private readonly now: number,
  ) {
    const forecasts = episodes.filter(({ kind, visibility }) => kind === 'prediction' && visibility === 'placed');
    const places = channels.flatMap(({ channel, episodes: own }) => own.map(({ id }) => ({ id, channel })));
    this.milestones = theCase.milestones;
    this.#episodeOf = byId(episodes);
    this.#byThreshold = groupBy(forecasts, ruleOf);
    this.#ahead = forecasts.filter(isAhead).sort((a, b) => soonestOf(a) - soonestOf(b));
    this.#channelsOf = groupBy(places, ({ id }) => id);
  }

  get nextAt(): number {
    if (this.isCatchingUp && this.#ahead.length > 0) return this.now;
    return earliest(this.#ahead.map((one) => soonestOf(one) - (this.#stepsFor(one)[this.#stepOf(one)] ?? -Infinity)));
  }

  find(): void {
    this.milestones = this.milestones.flatMap((milestone) => this.#updated(milestone));
    for (const forecast of this.#ahead) this.#findSteps(forecast);
    for (const forecasts of this.#byThreshold.values()) this.#findCrossing(forecasts);
  }

  #stepsFor(forecast: NamedEpisode): number[] {
    const { first_range, announced_at, first_at } = this.#byThreshold.get(ruleOf(forecast))?.[0] ?? forecast;
    const firstWarning = (first_range?.soonest ?? Infinity) - latest([announced_at, first_at]);
    return firstWarning <= (STEPS_MS[IMMINENT_STEP - 1] as number) ? STEPS_MS : STEPS_MS.slice(0, IMMINENT_STEP);
  }

  /** How many steps the forecast has reached at a time: 0 while more than a week is left. */
  #stepOf(forecast: NamedEpisode, at: number = this.now): number {
    return this.#stepsFor(forecast).filter((ms) => timeLeft(forecast, at) <= ms).length;
  }

  /**
   * Whether a step that was reported for one forecast counts as reported for another. Across thresholds, the first must
   * have at least the same priority and go to all the same channels. A shelved forecast never covers an unshelved one.
   */
  #covers(milestone: Milestone, forecast: NamedEpisode): boolean {
    const { episodeId, step } = milestone;
    const told = this.#episodeOf.get(episodeId) as NamedEpisode;
    if (ruleOf(told) === ruleOf(forecast)) return true;
    // A node may stay past its threshold for days. That must not hide another crossing that is within 2 hours.
    if (step !== 'crossed' && step >= IMMINENT_STEP && this.#isPast(milestone)) return false;
    const reached = (this.#channelsOf.get(episodeId) ?? []).map(({ channel }) => channel);
    return (
      rankOf(told.priority) <= rankOf(forecast.priority) &&
      (told.shelf_id === null || forecast.shelf_id !== null) &&
      (this.#channelsOf.get(forecast.id) ?? []).every(({ channel }) => reached.includes(channel))
    );
  }

  /** All the case's forecasts of the milestone's threshold. */
  #forecastsOfThreshold({ episodeId }: Milestone): NamedEpisode[] {
    return this.#byThreshold.get(ruleOf(this.#episodeOf.get(episodeId) as NamedEpisode)) ?? [];
  }

  #isPast(milestone: Milestone): boolean {
    return this.#forecastsOfThreshold(milestone).some(({ past_at }) => past_at !== null);
  }

  #isShelved(milestone: Milestone): boolean {
    return this.#forecastsOfThreshold(milestone).some(({ shelf_id }) => shelf_id !== null);
  }

  /** Backdates the milestone, so that it is due to be reset now. */
  #dueForReset(milestone: Milestone): Milestone {
    return { ...milestone, outsideSince: this.now - RESET_AFTER_MS };
  }

  #isDueForReset({ outsideSince }: Milestone): boolean {
    return this.now - (outsideSince ?? this.now) >= RESET_AFTER_MS;
  }

  /** The milestone, brought up to date. Empty for a step that has been reset. */
  #updated(milestone: Milestone): Milestone[] {
    const { step, outsideSince } = milestone;
    const isPast = this.#isPast(milestone);
    const outside = { ...milestone, outsideSince: outsideSince ?? this.now };
    if (step === 'crossed' && isPast) return [milestone];
    // A crossing that falls back under a shelf is reset at once: nobody saw it, so it must not hide the next one.
    if (step === 'crossed') return [this.#isShelved(milestone) ? this.#dueForReset(milestone) : outside];
    if (this.#isDueForReset(milestone)) return [];
    const steps = this.#ahead.filter((one) => this.#covers(milestone, one)).map((one) => this.#stepOf(one));
    if (isPast || latest(steps) >= step) return [{ ...milestone, outsideSince: null }];
    const hasReceded = steps.length > 0 && latest(steps) <= step - RESET_AFTER_STEPS;
    return hasReceded ? [] : [outside];
  }

  /** The forecast is being announced now. That post shows its state, so it needs no other news. */
  #isBeingAnnounced({ is_repeat, announced_at }: NamedEpisode): boolean {
    return !is_repeat && announced_at === this.now;
  }

  #findSteps(forecast: NamedEpisode): void {
    // The forecast may have been withdrawn while the bot was down. So until the first sync is in, only an evaluation
    // can bring a step, and the clock cannot.
    const hasOwnNews =
      this.#isBeingAnnounced(forecast) || !this.#isTold(forecast, this.#stepOf(forecast, forecast.last_at));
    if (this.isCatchingUp && !hasOwnNews) return;
    if (!this.#reach(forecast, this.#stepOf(forecast)) || this.#isBeingAnnounced(forecast)) return;
    this.raises.set(forecast.id, 'drew near');
    // People now expect the crossing again, so reset any earlier crossing of this threshold.
    const crossed = this.#crossingOf(forecast);
    if (crossed) this.#replace(crossed, this.#dueForReset(crossed));
  }

  #isTold(forecast: NamedEpisode, step: number): boolean {
    return step === 0 || this.milestones.some((one) => one.step === step && this.#covers(one, forecast));
  }

  /** Records the steps up to `reached` as reported. Returns whether step `reached` is new. */
  #reach(forecast: NamedEpisode, reached: number): boolean {
    let isNew = false;
    for (let step = 1; step <= reached; step++) {
      isNew = !this.#isTold(forecast, step);
      if (isNew) this.milestones.push({ step, episodeId: forecast.id, outsideSince: null });
    }
    return isNew;
  }

  #crossingOf(forecast: NamedEpisode): Milestone | undefined {
    return this.milestones.find((one) => one.step === 'crossed' && this.#forecastsOfThreshold(one).includes(forecast));
  }

  #replace(old: Milestone | undefined, milestone: Milestone): void {
    this.milestones = [...this.milestones.filter((one) => one !== old), milestone];
  }

  /**
   * Whether an alert on the same node already reports this crossing. The alert must be active, unshelved and of at
   * least the same priority. Either it was posted in the last 10 minutes, or its whole range is beyond the threshold.
   */
  #isToldByAlert({ node_id, detail: forecast, priority }: NamedEpisode): boolean {
    if (forecast.kind !== 'prediction' || forecast.threshold === null) return false;
    const { threshold, thresholdType } = forecast;
    return this.episodes.some((alert) => {
      const { detail, announced_at, shelf_id } = alert;
      if (detail.kind !== 'alert' || alert.node_id !== node_id || announced_at === null) return false;
      if (!isActive(alert) || shelf_id !== null || rankOf(alert.priority) > rankOf(priority)) return false;
      const isBeyond =
        directionOf(thresholdType) === 'upper'
          ? (detail.low ?? -Infinity) >= threshold
          : (detail.high ?? Infinity) <= threshold;
      return isBeyond || (!alert.is_repeat && this.now - announced_at <= SAME_CROSSING_MS);
    });
  }

  /** Raises one threshold's crossing, once. A median that crossed and fell back since the last check counts too. */
  #findCrossing(forecasts: NamedEpisode[]): void {
    const watched = forecasts.filter(({ closed_at, ended_as }) => closed_at === null && ended_as !== 'replaced');
    const crossedAt = latest(watched.map(({ crossed_at }) => crossed_at));
    const told = this.#crossingOf(forecasts[0] as NamedEpisode);
    const isUnseen = ({ crossed_at }: NamedEpisode): boolean =>
      crossed_at === crossedAt && crossedAt > (told?.crossedAt ?? -Infinity);
    const forecast = watched.findLast(({ past_at }) => past_at !== null) ?? watched.findLast(isUnseen);
    if (!forecast) return;
    // A forecast that has fallen back by the time it is announced is shown as ahead, so its next crossing is news.
    const fellBackAt = this.#isBeingAnnounced(forecast) ? this.now - RESET_AFTER_MS : this.now;
    const outsideSince = forecast.past_at === null ? fellBackAt : null;
    this.#replace(told, { step: 'crossed', episodeId: forecast.id, outsideSince, crossedAt: Math.max(0, crossedAt) });
    // Record every step as reported, or a median that falls just back would be raised for drawing near.
    this.#reach(forecast, STEPS_MS.length);
    if ((told && !this.#isDueForReset(told)) || this.#isBeingAnnounced(forecast) || this.#isToldByAlert(forecast))
      return;
    this.raises.set(forecast.id, 'came true');
  }
}

export function findNews(
  theCase: Case,
  episodes: NamedEpisode[],
  channels: CaseChannel[],
  { isCatchingUp }: Policy,
  now: number,
): News {
  const finder = new NewsFinder(theCase, episodes, channels, isCatchingUp, now);
  finder.find();
  const { raises, milestones, nextAt } = finder;
  // An episode is active again after its case ended. Someone may have just recorded it as fixed, so this is news.
  if (theCase.ended_at !== null) {
    for (const { id } of episodes.filter((one) => isActive(one) && one.visibility === 'placed'))
      raises.set(id, raises.get(id) ?? 'came back');
  }
  return { raises, milestones, nextAt };
}
