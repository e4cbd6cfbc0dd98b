import { type Alert, directionOf } from '../../analyticsos/results.js';
import {
  type Episode,
  type ForecastDetail,
  isActive,
  isAhead,
  type NamedEpisode,
  wantsAcknowledging,
} from '../../episodes/episode.js';
import { placeInRange } from '../../episodes/forecast.js';
import { clip } from '../../text/clip.js';
import { formatDuration } from '../../text/durations.js';
import { formatNumber, plural, withUnits } from '../../text/numbers.js';
import { formatCrossingRange, formatTime, type Viewpoint } from '../../text/times.js';
import { mention, type Span } from './blocks.js';

/** The phrases that describe an episode, shared by cards, lists, Home and digests. */

export const shortName = (name: string): string => clip(name, 120);
export const shortAsset = (asset: string): string => clip(asset, 60);

/** "10 ≤ x < 500 PSI". Null when the rule gives neither end. */
function alarmRange({ low, lowInclusive, high, highInclusive, units }: Alert): string | null {
  const sign = (isInclusive: boolean | null): string => (isInclusive === false ? '<' : '≤');
  if (low === null) return high === null ? null : withUnits(`x ${sign(highInclusive)} ${formatNumber(high)}`, units);
  if (high === null) return withUnits(`x ${lowInclusive === false ? '>' : '≥'} ${formatNumber(low)}`, units);
  return withUnits(`${formatNumber(low)} ${sign(lowInclusive)} x ${sign(highInclusive)} ${formatNumber(high)}`, units);
}

function alertFacts(alert: Alert): string {
  const range = alarmRange(alert);
  const share = alert.percentage === null ? 'Samples' : `${formatNumber(alert.percentage)} % of samples`;
  const limit = alert.rulePercentage === null ? '' : ` (limit ${formatNumber(alert.rulePercentage)} %)`;
  return `${share} were in the alarm range${range ? `, ${range}` : ''}${limit}`;
}

/** "rise above 550 Degrees F". */
export function crossingPhrase({
  thresholdType,
  threshold,
  units,
}: Pick<ForecastDetail, 'thresholdType' | 'threshold' | 'units'>): string {
  const value = threshold === null ? 'its threshold' : withUnits(threshold, units);
  const direction = directionOf(thresholdType);
  if (direction === 'unknown') return `cross ${value}${thresholdType ? ` (${clip(thresholdType, 40)})` : ''}`;
  return `${direction === 'upper' ? 'rise above' : 'fall below'} ${value}`;
}

export function stateLabel(episode: Episode): string {
  const kind = episode.kind === 'alert' ? 'Alert' : 'Prediction';
  if (episode.closed_at !== null) return `⚫ Closed ${episode.kind}`;
  if (episode.ended_as !== null) return `⚪ ${episode.ended_as === 'replaced' ? 'Replaced' : 'Ended'} ${episode.kind}`;
  if (episode.crossed_at !== null && !isAhead(episode))
    return `🎯 Prediction came true${isActive(episode) ? '' : ', now cleared'}`;
  if (!isActive(episode)) return `✅ Cleared ${episode.kind}`;
  if (episode.shelf_id !== null) return `💤 Shelved ${episode.kind}`;
  return `${episode.kind === 'alert' ? '🔴' : '🟠'} ${kind}`;
}

export function subjectOf(episode: Episode, name: string): string {
  const { detail } = episode;
  if (detail.kind === 'alert') return name;
  return `${name} ${isAhead(episode) ? 'will' : 'was forecast to'} ${crossingPhrase(detail)}`;
}

export function headline(episode: NamedEpisode, name: string = shortName(episode.name)): string {
  return `${stateLabel(episode)} · ${subjectOf(episode, name)}`;
}

export function facts({ detail }: Episode, zone: string): string {
  return detail.kind === 'alert' ? alertFacts(detail) : formatCrossingRange(detail.range, zone);
}

/** Says when it was true, since a card is not redrawn every minute. */
export function timeLeft(episode: Episode, view: Viewpoint): string | null {
  if (episode.detail.kind !== 'prediction' || !isAhead(episode)) return null;
  const { soonest, likely, latest } = episode.detail.range;
  const asOf = `as of ${formatTime(view.now, view)}`;
  if (view.now > latest) return `Time left: none. The range ended ${formatDuration(view.now - latest)} ago, ${asOf}`;
  if (view.now >= soonest) return `Time left: it may cross at any moment, ${asOf}`;
  return `Time left: about ${formatDuration(likely - view.now)} (${formatDuration(soonest - view.now)} at the soonest), ${asOf}`;
}

export function outcome(episode: Episode, view: Viewpoint): string | null {
  const { crossed_at, first_range, first_at } = episode;
  if (crossed_at === null || first_range === null)
    return episode.past_at === null ? null : 'The median is past the threshold.';
  const verdict = {
    within: 'within the range first given',
    early: `outside the range first given, ${formatDuration(first_range.soonest - crossed_at)} before it`,
    late: `outside the range first given, ${formatDuration(crossed_at - first_range.latest)} after it`,
  }[placeInRange(crossed_at, first_range)];
  const since = isActive(episode) ? (isAhead(episode) ? ' It has since fallen back.' : ' It is still past it.') : '';
  return `The median crossed the threshold on ${formatTime(crossed_at, view)}, with ${formatDuration(crossed_at - first_at)} of warning, ${verdict}.${since}`;
}

/** What followed an episode whose end was not simply an all-clear. */
export function aftermath({ ended_as, successor_id }: Episode): string | null {
  if (successor_id === null) return null;
  if (ended_as === 'replaced') return `It was replaced by episode ${successor_id}, on the same node.`;
  if (ended_as === 'outlasted') return `The node is still in alarm under another rule: episode ${successor_id}.`;
  return `What came after it is episode ${successor_id}.`;
}

export function course(episode: Episode, view: Viewpoint): string {
  const { first_at, last_at, cleared_at, closed_at } = episode;
  const count = plural(episode.sightings, 'evaluation');
  if (cleared_at === null) return `Active since ${formatTime(first_at, view)} · ${count}`;
  const span = `From ${formatTime(first_at, view)}${last_at > first_at ? ` for ${formatDuration(last_at - first_at)}` : ''} · ${count}`;
  return closed_at === null
    ? `${span} · ${episode.ended_as ? 'ended' : 'cleared'} ${formatTime(cleared_at, view)}`
    : span;
}

export function staleWarning({ stale_since, cleared_at }: Episode, view: Viewpoint): string | null {
  if (stale_since === null || cleared_at !== null) return null;
  return `⚠️ No fresh data since ${formatTime(stale_since, view)}. This is the last known state.`;
}

export function acknowledgement(episode: Episode, view: Viewpoint): Span[] | null {
  const { acked_at, acked_by, closed_at, closed_by } = episode;
  if (closed_at !== null && closed_by !== null) {
    return ['Closed by ', mention(closed_by), ` on ${formatTime(closed_at, view)}`];
  }
  if (acked_at !== null && acked_by !== null) {
    return ['☑️ Acknowledged by ', mention(acked_by), ` on ${formatTime(acked_at, view)}`];
  }
  return wantsAcknowledging(episode) && episode.shelf_id === null ? ['🔔 Needs acknowledging'] : null;
}
