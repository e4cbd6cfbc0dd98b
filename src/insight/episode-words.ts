import { type Alert, directionOf } from '../analyticsos/results.js';
import type { Direction } from '../episodes/direction.js';
import {
  type Episode,
  type ForecastDetail,
  isActive,
  isAhead,
  isHeldForStop,
  lengthOf,
  type NamedEpisode,
} from '../episodes/episode.js';
import { placeInRange } from '../episodes/forecast.js';
import { clip, listSome } from '../text/clip.js';
import { formatDuration } from '../text/durations.js';
import { assetLabel, type Named, nameIncludesAsset } from '../text/names.js';
import { formatCount, formatMeasured, formatNumber, plural, withUnits } from '../text/numbers.js';
import { formatCrossingRange, formatTime, type Viewpoint } from '../text/times.js';

/** The phrases that describe an episode, shared by every destination. */

export const shortName = (name: string): string => clip(name, 120);
export const shortAsset = (asset: string): string => clip(asset, 60);

export const assetOf = (one: Omit<Named, 'name'>): string => shortAsset(assetLabel(one));

/** Captures a UUID's first group, which is enough to tell two apart. */
export const UUID = /^([\da-f]{8})(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** "Flow on Pump B", or "Pump B Flow" alone. */
export function nodeOnAsset(node: Named, name: string = shortName(node.name)): string {
  return nameIncludesAsset(node) ? name : `${name} on ${assetOf(node).replace(UUID, '$1…')}`;
}

/** "from 10 to under 500 PSI". */
function alarmRange({ low, lowInclusive, high, highInclusive, units }: Alert): string {
  const from = low === null ? null : `${lowInclusive === false ? 'over ' : ''}${formatNumber(low)}`;
  const to = high === null ? null : `${highInclusive === false ? 'under ' : ''}${formatNumber(high)}`;
  if (from !== null)
    return withUnits(
      to === null ? `${lowInclusive === false ? '' : 'at least '}${from}` : `from ${from} to ${to}`,
      units,
    );
  return to === null ? 'in the alarm range' : withUnits(`${highInclusive === false ? '' : 'at most '}${to}`, units);
}

const firesAt = ({ rulePercentage }: Alert): string =>
  rulePercentage === null ? '' : ` (fires at ${formatNumber(rulePercentage)} %)`;

function alertFacts(alert: Alert): string {
  const share = alert.percentage === null ? 'Samples' : `${formatNumber(alert.percentage, 4)} % of samples`;
  return `${alert.ruleSet ? `${clip(alert.ruleSet, 100)}: ` : ''}${share} ${alarmRange(alert)}${firesAt(alert)}`;
}

/** An alert's rule set. Its figures are added if it has no rule set, or shares one with an alert in `others`. */
export function ruleName(alert: Alert, others: Episode[]): string {
  const isShared = others.some(({ detail }) => detail.kind === 'alert' && detail.ruleSet === alert.ruleSet);
  const figures = (alert.ruleSet === null || isShared) && `${alarmRange(alert)}${firesAt(alert)}`;
  // A rule set often starts with its node's name, which the line already shows. Drop that, unless only a word such as
  // "rule" or "alarm" would be left.
  const afterNode = alert.ruleSet?.startsWith(`${alert.node} `) ? alert.ruleSet.slice(alert.node.length + 1) : '';
  const own = /^(rules?|rule set|alerts?|alarms?)?$/i.test(afterNode) ? alert.ruleSet : afterNode;
  return [own && clip(own, 60), figures].filter(Boolean).join(', ');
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

export function stateLabel(episode: NamedEpisode): string {
  const { priority } = episode;
  const kind = episode.kind === 'alert' ? 'Alert' : 'Prediction';
  const ranked = priority === 'medium' ? kind : `${priority === 'high' ? 'High' : 'Low'} priority ${episode.kind}`;
  if (episode.closed_at !== null) return `⚫ Closed ${episode.kind}`;
  if (isHeldForStop(episode)) return `⏸️ Held ${episode.kind}`;
  if (episode.ended_as === 'stopped')
    return episode.kind === 'alert' || episode.crossed_at !== null
      ? '⏸️ Stopped while in alarm'
      : '⏸️ Stopped with a forecast open';
  if (episode.ended_as !== null) return `⚪ ${episode.ended_as === 'replaced' ? 'Replaced' : 'Ended'} ${episode.kind}`;
  if (episode.crossed_at !== null && !isAhead(episode))
    return isActive(episode) ? `🎯 ${ranked} came true` : '🎯 Prediction came true, now cleared';
  if (!isActive(episode)) return `✅ Cleared ${episode.kind}`;
  if (episode.shelf_id !== null) return `💤 Shelved ${episode.kind}`;
  return `${episode.kind === 'alert' ? '🔴' : '🟠'} ${ranked}`;
}

function currentValue({ reading }: NamedEpisode): string | undefined {
  return reading?.value && withUnits(formatMeasured(reading.value.p50, reading.value), reading.value.units);
}

/**
 * Whether the median is still on the normal side of the alarm range, which is possible because a rule fires on a share
 * of the samples. The card then says "at times", with the share and the limit.
 */
function isMedianNormal({ low, high }: Alert, { reading }: NamedEpisode): boolean {
  const median = reading?.value?.p50;
  if (median === undefined) return false;
  const [isBelow, isAbove] = [median < (low ?? -Infinity), median > (high ?? Infinity)];
  return (isBelow && reading?.direction !== 'low') || (isAbove && reading?.direction !== 'high');
}

/** "33.3 % of samples over 0.1 g". */
function sharePastLimit(alert: Alert, direction: Direction | null | undefined): string {
  const share = alert.percentage === null ? 'some samples' : `${formatNumber(alert.percentage, 3)} % of samples`;
  const limit = direction && (direction === 'high' ? alert.low : alert.high);
  if (limit == null) return `${share} ${alarmRange(alert)}`;
  return `${share} ${direction === 'high' ? 'over' : 'under'} ${withUnits(limit, alert.units)}`;
}

/** "is too high: 145 PSI". It becomes "was" once every source has sent a clean evaluation or ended its spell. */
function alertPhrase(episode: NamedEpisode, alert: Alert): string {
  const { reading, spells, stale_since } = episode;
  const [where, value] = [
    reading?.direction ? `too ${reading.direction}` : 'in its alarm range',
    currentValue(episode),
  ];
  if (!spells.some((spell) => isActive(spell) && spell.clean.length === 0))
    return `was ${where}${value ? `, now ${value}` : ''}`;
  const state = `${stale_since === null ? 'is' : 'was last seen'} ${where}`;
  if (isMedianNormal(alert, episode))
    return `${state} at times: ${sharePastLimit(alert, reading?.direction)} (median ${value})`;
  return `${state}${value ? `: ${value}` : ''}`;
}

/** "will rise above 550 Degrees F in about 46 min (now 534 Degrees F)". */
function forecastPhrase(episode: NamedEpisode, detail: ForecastDetail): string {
  const { reading, stale_since } = episode;
  const value = currentValue(episode);
  const now = value ? ` (${stale_since === null ? 'now' : 'last seen at'} ${value})` : '';
  if (!isAhead(episode)) return `was forecast to ${crossingPhrase(detail)}${now}`;
  const left = reading ? detail.range.likely - reading.now : undefined;
  if (left !== undefined && left <= 0) return `is due to ${crossingPhrase(detail)}${now}`;
  return `will ${crossingPhrase(detail)}${left === undefined ? '' : ` in about ${formatDuration(left)}`}${now}`;
}

interface HeadlineOptions {
  /** Text to use in place of the node's name and asset. */
  subject?: string;
  /** Always name the rule, for a line shown without `facts`. By default it is named only beside another alert. */
  namesRule?: boolean;
}

export function headline(
  episode: NamedEpisode,
  { subject = nodeOnAsset(episode), namesRule }: HeadlineOptions = {},
): string {
  const { detail, reading } = episode;
  const lead = `${stateLabel(episode)} · ${subject}`;
  if (detail.kind === 'prediction') return `${lead} ${forecastPhrase(episode, detail)}`;
  const others = reading?.others ?? [];
  const isNamed = namesRule || others.some(({ kind }) => kind === 'alert');
  return `${lead} ${alertPhrase(episode, detail)}${isNamed ? ` · ${ruleName(detail, others)}` : ''}`;
}

export function oneLine(episode: NamedEpisode): string {
  return headline(episode, { namesRule: true });
}

/** The line for a rule that is not its node's worst, shown under the node's line: "🔴 Alert · Warning". */
export function ruleLine(episode: NamedEpisode, others: Episode[]): string {
  const { detail } = episode;
  if (detail.kind === 'alert') return `${stateLabel(episode)} · ${ruleName(detail, others)}`;
  return `${stateLabel(episode)} · it ${forecastPhrase({ ...episode, reading: episode.reading && { ...episode.reading, value: undefined } }, detail)}`;
}

/** A card says how many of a threshold's forecasts came true only once there have been this many. */
const FEWEST_FOR_TRACK_RECORD = 10;

export function trackRecordLine(record: { forecasts: number; cameTrue: number } | undefined): string | null {
  if (!record || record.forecasts < FEWEST_FOR_TRACK_RECORD) return null;
  return `Of this threshold's ${formatCount(record.forecasts)} earlier forecasts, ${formatCount(record.cameTrue)} came true.`;
}

export function alsoOpen(episode: NamedEpisode): string | null {
  const others = episode.reading?.others ?? [];
  if (others.length === 0 || episode.ended_as !== null) return null;
  const names = others.map(({ id, detail }) => {
    const rest = [episode, ...others].filter((one) => one.id !== id);
    return `${detail.kind === 'alert' ? ruleName(detail, rest) : `a forecast to ${crossingPhrase(detail)}`} (episode ${id})`;
  });
  return `Also open on this node: ${listSome(names, 3)}`;
}

export function facts({ detail }: Episode, zone: string): string {
  return detail.kind === 'alert' ? alertFacts(detail) : formatCrossingRange(detail.range, zone);
}

/** A forecast's "Time left" line. It includes "as of" a time, since a card is not redrawn every minute. */
export function timeLeftLine(episode: Episode, view: Viewpoint): string | null {
  if (episode.detail.kind !== 'prediction' || !isAhead(episode)) return null;
  const { soonest, likely, latest } = episode.detail.range;
  const asOf = `as of ${formatTime(view.now, view)}`;
  if (view.now > latest) return `Time left: none. The range ended ${formatDuration(view.now - latest)} ago, ${asOf}`;
  if (view.now >= soonest) return `Time left: it may cross at any moment, ${asOf}`;
  return `Time left: about ${formatDuration(likely - view.now)} (${formatDuration(soonest - view.now)} at the soonest), ${asOf}`;
}

/** How a forecast came true: when, with how much warning, and whether within its first range. */
export function crossingLine(episode: Episode, view: Viewpoint): string | null {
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

/** Why an episode is held, or what followed one whose end was not simply an all-clear. */
export function aftermath(episode: Episode): string | null {
  const { ended_as, successor_id } = episode;
  if (isHeldForStop(episode))
    return isActive(episode)
      ? 'It is too low while its machine is stopped or starting. It is announced if it outlasts the start.'
      : 'It came and went while its machine was stopped or starting, so it was not announced.';
  if (ended_as === 'stopped') return 'It went away when the machine stopped, which is no sign of a repair.';
  if (successor_id === null) return null;
  if (ended_as === 'replaced') return `It was replaced by episode ${successor_id}, on the same node.`;
  if (ended_as === 'outlasted') return `The node is still in alarm under another rule: episode ${successor_id}.`;
  return `What came after it is episode ${successor_id}.`;
}

/** Such as "for 1 h". Null for a single evaluation, which has no length. */
export function lasted(episodes: Episode[]): string | null {
  const length = lengthOf(episodes);
  return length > 0 ? `for ${formatDuration(length)}` : null;
}

/** When an episode began, how long it lasted, and how many evaluations reported it. */
export function durationLine(episode: Episode, view: Viewpoint): string {
  const { first_at, cleared_at, closed_at } = episode;
  const count = plural(episode.sightings, 'evaluation');
  if (cleared_at === null) return `Active since ${formatTime(first_at, view)} · ${count}`;
  const length = lasted([episode]);
  const span = `From ${formatTime(first_at, view)}${length ? ` ${length}` : ''} · ${count}`;
  return closed_at === null
    ? `${span} · ${episode.ended_as ? 'ended' : 'cleared'} ${formatTime(cleared_at, view)}`
    : span;
}

export function staleWarning({ stale_since, cleared_at }: Episode, view: Viewpoint): string | null {
  if (stale_since === null || cleared_at !== null) return null;
  return `⚠️ No fresh data since ${formatTime(stale_since, view)}. This is the last known state.`;
}
