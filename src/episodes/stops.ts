import { directionOf } from '../analyticsos/results.js';
import type { Period } from '../runtime/clock.js';
import type { Draft } from './draft.js';
import { type Episode, isActive, isAnnounced, type NamedEpisode } from './episode.js';

/** Works out from a machine's running signal when it was stopped, and what that means for its episodes. */

export interface RunningLimit {
  /** The side of the limit on which the machine is running. */
  side: 'above' | 'below';
  limit: number;
}

/** One evaluation of the signal's source. The median is null if the evaluation had none for the signal. */
export interface SignalSample {
  at: number;
  median: number | null;
}

/** From the first evaluation that showed the machine stopped, to the last. */
export interface Stop extends Period {
  /**
   * When low values are expected. It is wider than the stop, since the machine may have stopped just after the
   * evaluation before `from`, and takes `EVALUATIONS_TO_START` evaluations to start.
   */
  idle: Period;
}

export interface SignalHistory {
  samples: SignalSample[];
  stops: Stop[];
}

export const EVALUATIONS_TO_START = 3;

const SIDES: Record<RunningLimit['side'], RegExp> = {
  above: /^(above|over|more than|greater than|>)$/,
  below: /^(below|under|less than|<)$/,
};

/** "above 5" or "< 0.5". "1,500" is refused, since it is 1.5 in many countries. */
export function readRunningLimit(text: string): RunningLimit | undefined {
  const [, words = '', number = ''] = text.toLowerCase().match(/^([a-z <>]+?) ?(-?\d*(?:\.\d+|,\d\d?)?)$/) ?? [];
  const side = (['above', 'below'] as const).find((one) => SIDES[one].test(words));
  return side && /\d/.test(number) && number.length < 20
    ? { side, limit: Number(number.replace(',', '.')) }
    : undefined;
}

export function formatRunningLimit({ side, limit }: RunningLimit): string {
  return `${side} ${limit.toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 20 })}`;
}

/** A missing value means running. */
export function showsStopped({ side, limit }: RunningLimit, median: number | null): boolean {
  return median !== null && (side === 'above' ? median <= limit : median >= limit);
}

/** `samples` are oldest first. A sample is evidence for at most `staleMs` after its own time. */
export function findStops(samples: SignalSample[], rule: RunningLimit, staleMs: number): Stop[] {
  const stops: Stop[] = [];
  /** Evaluations since the last one that showed a stop. Null once the machine is fully running. */
  let sinceStopped: number | null = null;
  for (const [index, { at, median }] of samples.entries()) {
    const previousAt = samples[index - 1]?.at ?? -Infinity;
    const isAfterGap = at - previousAt > staleMs;
    if (isAfterGap || median === null) sinceStopped = null;
    if (showsStopped(rule, median)) {
      const isSameStop = sinceStopped === 0;
      if (!isSameStop) stops.push({ from: at, to: at, idle: { from: isAfterGap ? at : previousAt + 1, to: at } });
      (stops.at(-1) as Stop).to = at;
      sinceStopped = 0;
    } else if (sinceStopped !== null) sinceStopped++;
    if (sinceStopped === null) continue;
    const { idle } = stops.at(-1) as Stop;
    const hasStarted = sinceStopped === EVALUATIONS_TO_START;
    idle.to = hasStarted ? at : Math.min(at + staleMs, (samples[index + 1]?.at ?? Infinity) - 1);
    if (hasStarted) sinceStopped = null;
  }
  return stops;
}

/** Whether the machine was stopped, or only just started, at both ends of a period and at each evaluation in it. */
export function wasIdleThroughout({ samples, stops }: SignalHistory, { from, to }: Period): boolean {
  const between = samples.map(({ at }) => at).filter((at) => at > from && at < to);
  return [from, ...between, to].every((at) => stops.some(({ idle }) => idle.from <= at && at <= idle.to));
}

/** Whether a stop could explain the episode. An alert must have its `reading`, which gives the direction. */
export function isTooLow({ detail, reading }: NamedEpisode): boolean {
  return detail.kind === 'alert' ? reading?.direction === 'low' : directionOf(detail.thresholdType) === 'lower';
}

/** Whether the episode is announced or held by a shelf, ended without being closed, and is not yet marked `stopped`. */
export function mayHaveGoneWithStop(episode: Episode): boolean {
  const { closed_at, ended_as, visibility } = episode;
  const isKnown = isAnnounced(episode) || visibility === 'held';
  return !isActive(episode) && isKnown && closed_at === null && ended_as !== 'stopped';
}

/**
 * Whether the episode ended because of this stop. An episode that began during the stop, as heat does when the cooling
 * ends, has really cleared. A slow signal shows a stop late, so any clearing after the signal last showed the machine
 * running counts.
 */
function wentWith({ from, to, idle }: Stop, { first_at, last_at, cleared_at }: Episode): boolean {
  return from >= first_at && idle.from <= (cleared_at ?? 0) && to > last_at;
}

/**
 * Marks episodes that a stop ended as `stopped`, since a stopped machine's evaluations are no all-clear. Other episodes
 * that cleared during such an alarm are marked too.
 */
export function judgeStops(draft: Draft, stops: Stop[]): void {
  const ended = draft.episodes.filter(mayHaveGoneWithStop);
  const stopped = ended.filter((episode) => stops.some((stop) => wentWith(stop, episode)));
  const alarms = stopped.filter(({ kind, crossed_at }) => kind === 'alert' || crossed_at !== null);
  const outlasted = ended.filter(
    ({ ended_as, cleared_at }) =>
      ended_as === null &&
      alarms.some((alarm) => alarm.first_at <= (cleared_at ?? 0) && (cleared_at ?? 0) <= (alarm.cleared_at ?? 0)),
  );
  for (const episode of [...stopped, ...outlasted])
    draft.change(episode, 'stopped', { ended_as: 'stopped', successor_id: null, all_clear_at: null });
}
