import type { Cause } from './cause.js';
import { mustHold } from './check-states.js';
import type { History } from './history.js';
import { DAY, EPOCH, HOUR, MINUTE } from './plant.js';
import { isPast, type Series } from './record.js';
import { MARGIN, type Scene } from './scene.js';
import type { Episode } from './screen.js';
import { crossingIn, type Evaluation } from './truth.js';

/** Works out when a forecast's steps and its crossing are news. Each machine has one threshold, from one source. */

/** A forecast is news again as its time left falls to each of these. */
const STEPS = [7 * DAY, DAY, 2 * HOUR, 15 * MINUTE];
/** An alert on the same node that began within this time may stand in for the post about a crossing. */
const TOLD_BY_ALERT = 10 * MINUTE;

const forecastsOf = ({ record }: Scene, asset: string): Series | undefined =>
  record.seriesOf(asset, 'forecast').find(({ spells }) => spells.length > 0);

/** The forecasts that the bot may have gone by since the last look. The last of them stands now. */
export function outlooksOf(scene: Scene, asset: string): Evaluation[] {
  const series = forecastsOf(scene, asset);
  const reports = series ? scene.record.reportsOf(series) : [];
  const standing = reports.findLastIndex((one) => !scene.isFresh(one));
  return reports.slice(Math.max(0, standing)).map(({ evaluation }) => evaluation);
}

/** The time left to the soonest crossing. A source whose clock is ahead has dated its crossing by that clock too. */
export const timeLeft = (forecast: Evaluation, time: number): number =>
  crossingIn(forecast, 10) - Math.max(EPOCH + time, forecast.stamp);

const stepAt = (left: number, steps: number): number => STEPS.slice(0, steps).filter((ms) => left <= ms).length;

/**
 * Tracks whether one step or a crossing is news. Between two looks the bot may see more than the checks can be sure of,
 * so there are two bounds: until when it cannot be news again, and from when it must be.
 */
class Milestone {
  /** The last look at which it surely held, and was surely known. */
  #heldAt = -Infinity;
  /** The first look since which it surely has not held. */
  #leftAt = -Infinity;

  mayBeNews(now: number): boolean {
    return now - this.#heldAt >= DAY - MARGIN;
  }

  isNews(since: number): boolean {
    return since - this.#leftAt > DAY + MARGIN;
  }

  note(now: number, mayHaveHeld: boolean, holds: boolean): void {
    if (holds) this.#heldAt = now;
    if (mayHaveHeld) this.#leftAt = Infinity;
    else this.#leftAt = Math.min(this.#leftAt, now);
  }

  recede(isSure: boolean): void {
    this.#heldAt = -Infinity;
    if (isSure) this.#leftAt = -Infinity;
  }
}

/** The steps and the crossing that one case has reached. */
interface Told {
  steps: Milestone[];
  crossing: Milestone;
  /** How many steps it has, at least and at most: the last is only for a forecast first told with under 2 hours. */
  counts: [least: number, most: number];
}

export class ForecastNews {
  readonly #told = new Map<number, Told>();

  constructor(
    private readonly scene: Scene,
    private readonly history: History,
  ) {}

  *causes(): Generator<Cause> {
    const { scene, history } = this;
    for (const theCase of history.cases.values()) {
      const [episodes, series] = [history.episodesIn(theCase, 'forecast'), forecastsOf(scene, theCase.asset)];
      if (episodes.length === 0 || !series) continue;
      const told = this.#told.get(theCase.id) ?? this.#begin(series);
      this.#told.set(theCase.id, told);
      const steps = [...this.#steps(told, series, episodes)];
      // A post about a step says that the crossing is ahead again, and a shelf may have hidden the last crossing.
      const isPosted = scene.view.posts.some(({ caseId, kind }) => caseId === theCase.id && kind === 'news');
      if ((steps.length > 0 && isPosted) || scene.isNearShelf(theCase.asset, 'forecast')) told.crossing.recede(false);
      yield* steps;
      yield* this.#crossing(told, series, episodes);
    }
  }

  #begin(series: Series): Told {
    const { scene } = this;
    const outlooks = outlooksOf(scene, series.source.asset);
    const since = series.spells.findLast(({ first }) => first <= (outlooks[0]?.at ?? 0))?.first ?? -Infinity;
    const reports = scene.record.reportsOf(series).filter(({ evaluation }) => evaluation.at >= since);
    const lefts = reports.flatMap(({ evaluation }) =>
      [scene.unseenSince, scene.now].map((at) => timeLeft(evaluation, at)),
    );
    return {
      steps: STEPS.map(() => new Milestone()),
      crossing: new Milestone(),
      counts: [Math.max(...lefts) < 2 * HOUR - MARGIN ? 4 : 3, Math.min(...lefts) < 2 * HOUR + MARGIN ? 4 : 3],
    };
  }

  /** Whether any of these was active at some time since the last look, as far as can be told. */
  #mayHaveStood(series: Series, episodes: Episode[]): boolean {
    const { scene } = this;
    const wasActive = ({ number, isActive }: Episode): boolean =>
      isActive || (scene.before.episodes.get(number)?.isActive ?? true);
    return episodes.some(wasActive) || scene.record.reportsOf(series).some(scene.isFresh);
  }

  *#steps({ steps, counts }: Told, series: Series, episodes: Episode[]): Generator<Cause> {
    const { scene } = this;
    const { now, unseenSince } = scene;
    const { asset } = series.source;
    const outlooks = this.#mayHaveStood(series, episodes) ? outlooksOf(scene, asset) : [];
    const nearest = Math.max(0, ...outlooks.map((one) => stepAt(timeLeft(one, now + MARGIN), counts[1])));
    const furthest = Math.min(
      ...outlooks.map((one) => stepAt(crossingIn(one, 10) - EPOCH - unseenSince + MARGIN, counts[0])),
    );
    const newest = scene.record.of(series.source).at(-1)?.evaluation;
    // A card that still says "came true" does not make it so, once the median is back and forecast to cross again.
    const isBack = newest && newest === outlooks.at(-1) && newest.medians.get('Temperature') && !isPast(newest);
    const isAhead = episodes.some((one) => one.isActive && (!one.isPast || isBack)) && mustHold(scene, series);
    const standing = isAhead && scene.isWorking && !scene.isNearShelf(asset, 'forecast') ? outlooks.at(-1) : undefined;
    const reached = standing ? stepAt(timeLeft(standing, now) + MARGIN, counts[0]) : 0;
    const mayHaveReached = standing ? stepAt(timeLeft(standing, now + MARGIN), counts[1]) : Infinity;
    const mayBePast = episodes.some((one) => one.isPast || scene.before.episodes.get(one.number)?.isPast);
    const byClock = outlooks[0] ? stepAt(timeLeft(outlooks[0], now + MARGIN), counts[1]) : 0;
    for (const [index, milestone] of steps.entries()) {
      const step = index + 1;
      if (furthest <= step - 2) milestone.recede(false);
      if (step <= nearest && milestone.mayBeNews(now)) {
        const isRequired = step === reached && milestone.isNews(unseenSince);
        const unlessTold = isRequired ? 'a step was not told' : undefined;
        yield { asset, rule: 'forecast', reason: 'step', unlessTold, isByClock: step <= byClock };
      }
      milestone.note(now, step <= nearest || mayBePast, step <= reached);
      if (mayHaveReached <= step - 2) milestone.recede(true);
    }
  }

  *#crossing({ crossing }: Told, series: Series, episodes: Episode[]): Generator<Cause> {
    const { scene, history } = this;
    const { source, spells } = series;
    const { asset } = source;
    const served = scene.record.of(source);
    const past = served.filter((one) => scene.isFresh(one) && isPast(one.evaluation));
    const isShown = episodes.some((one) => one.isPast);
    const mayHaveCrossed =
      past.length > 0 || isShown || episodes.some((one) => scene.before.episodes.get(one.number)?.isPast);
    const spell = spells.at(-1);
    const hasCrossed =
      mustHold(scene, series) &&
      episodes.some(({ isActive }) => isActive) &&
      past.some(
        ({ evaluation }) => evaluation.at > (spell?.first ?? Infinity) && evaluation === served.at(-1)?.evaluation,
      );
    if (mayHaveCrossed && crossing.mayBeNews(scene.now)) {
      const isAlerting = scene
        .episodesOf(asset, 'hot')
        .some((alert) => scene.unseenSince - history.of(alert).appeared.to <= TOLD_BY_ALERT + MARGIN);
      const isRequired = hasCrossed && crossing.isNews(scene.unseenSince) && !isAlerting;
      yield {
        asset,
        rule: 'forecast',
        reason: 'crossing',
        unlessTold: isRequired ? 'a crossing went unannounced' : undefined,
      };
    }
    crossing.note(scene.now, mayHaveCrossed, isShown);
  }
}
