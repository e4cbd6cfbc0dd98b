import type { Alert, CrossingRange, Distribution, Prediction } from '../analyticsos/results.js';
import type { Period } from '../runtime/clock.js';
import type { AssetLabels } from '../text/names.js';
import type { Direction } from './direction.js';
import { type Priority, rankOf } from './priority.js';

export type EpisodeKind = 'alert' | 'prediction';
export type ForecastDetail = Omit<Prediction, 'points' | 'range'> & { range: CrossingRange };
export type Detail = Alert | ForecastDetail;

/** `live` results are all announced, `history` only if still active, and an `import` never. */
export type Origin = 'live' | 'history' | 'import';

/**
 * Whether people have been told of an episode.
 * - `silent`: it is history, or came and went under a shelf, and is not announced.
 * - `due`: it is waiting to be announced.
 * - `held`: it is waiting under a shelf, or came and went in a turn of a shelf that repeats.
 * - `held for stop`: it has been reported only while its machine was stopped or starting.
 * - `placed`: it has been announced, and is on its cards.
 */
type Visibility = 'silent' | 'due' | 'held' | 'held for stop' | 'placed';

/** The reasons for which an announced episode is raised: it is news again, and needs a new acknowledgement. */
export const RAISES = [
  'came true',
  'drew near',
  'worsened',
  'advice changed',
  'joined',
  'resumed',
  'stayed on',
  'came back',
  'unshelved',
] as const;
export type Raise = (typeof RAISES)[number];

/** One source's evidence for an episode, timed by that source's clock. It is kept when raw results are pruned. */
export interface Spell {
  source_id: number;
  first_at: number;
  /** The last evaluation that reported the episode. */
  last_at: number;
  /** How many evaluations reported it. */
  sightings: number;
  /** The times of the clean evaluations since `last_at`. AOS_CLEAR_AFTER of them in a row end the spell. */
  clean: number[];
  cleared_at: number | null;
  /** The source's newest record. */
  detail: Detail;
}

/** An alert or a prediction from its start to its end. Active, acknowledged and shelved are separate facts. */
export interface Episode {
  /** Negative until it is stored. */
  id: number;
  /** When the bot created the episode. Buttons carry this, since a restored database reuses episode numbers. */
  opened_at: number;
  kind: EpisodeKind;
  node_id: number;
  rule_key: string;
  /** One for each source that has reported the episode. `summaryOf` derives the next six fields from them. */
  spells: Spell[];
  source_id: number;
  first_at: number;
  last_at: number;
  cleared_at: number | null;
  sightings: number;
  detail: Detail;
  /**
   * Why its end was not an all-clear: another rule replaced it, the node is still in alarm under another rule, or its
   * machine stopped.
   */
  ended_as: 'replaced' | 'outlasted' | 'stopped' | null;
  /** The episode that replaced it, outlasted it, or was split off from it. */
  successor_id: number | null;
  /** When the bot last judged its end to be an all-clear, by the bot's clock. */
  all_clear_at: number | null;
  /** When the bot learnt of its end, by the bot's clock. Null while it is active. */
  inactive_since: number | null;
  /** A forecast's first range, which its accuracy is scored on. */
  first_range: CrossingRange | null;
  /** The likely crossing time as of the forecast's last material move. The next move is measured from this. */
  told_likely: number | null;
  /** The first crossing. */
  crossed_at: number | null;
  /** Since when the median has been past the threshold. Null while it is not. */
  past_at: number | null;
  /** After the median has fallen back: from when another crossing is a new event. */
  rearms_at: number | null;
  /** How often it has come back on the same card. */
  returns: number;
  chattering: 0 | 1;
  /**
   * When it last came back with no post in the channel. An acknowledged alert that stays on for an hour from then is
   * raised.
   */
  steady_from: number | null;
  /** A long gap in the data before its newest report, until the bot has asked the API to fill it. */
  gap: (Period & { source_id: number }) | null;
  stale_since: number | null;
  visibility: Visibility;
  shelf_id: number | null;
  /** It came and went under a shelf, so it is `silent` although it is not history. */
  was_shelved: 0 | 1;
  /** It had already ended when it was announced. */
  was_past: 0 | 1;
  case_id: number | null;
  announced_at: number | null;
  /** It repeats an episode that its case had already announced: it is chatter, or a forecast that has come back. */
  is_repeat: 0 | 1;
  /** When it was announced, or last raised. */
  raised_at: number | null;
  raised_for: Raise | null;
  /** When it was last raised for any change in its advice. */
  advice_raised_at: number | null;
  /** When it was last raised for a change in the words of its advice, as opposed to the figures. */
  rewording_raised_at: number | null;
  /** When it was announced, or its acknowledgement last lapsed. Further news does not move this time. */
  unanswered_since: number | null;
  /** Goes up by one at each raise. A button from an earlier round cannot acknowledge the episode. */
  round: number;
  acked_at: number | null;
  acked_by: string | null;
  /**
   * The share of samples that "much worse" is measured from: the worst that was acknowledged, plus the growth that a
   * sliding window explains.
   */
  acked_share: number | null;
  first_acked_at: number | null;
  /**
   * The acknowledgement that last lapsed. It is restored if the news behind the lapse is split off as a new episode.
   */
  lapsed_ack: { at: number; by: string } | null;
  closed_at: number | null;
  closed_by: string | null;
  close_reason: string | null;
}

export interface EpisodeOnNode extends Episode {
  name: string;
  asset: string;
  user: string;
}

/** The current state of an episode's node, which is read just before the episode is shown. */
export interface NodeStatus {
  now: number;
  /** Where an alert's range lies against the node's normal values. */
  direction: Direction | null;
  /** Undefined if the node has no median as recent as the episode. */
  value: (Pick<Distribution, 'p10' | 'p90'> & { p50: number; units: string | null }) | undefined;
  /** The other rules' active episodes on the node. */
  others: NamedEpisode[];
}

export interface NamedEpisode extends EpisodeOnNode, AssetLabels {
  priority: Priority;
  /** These three come from the episode's case. */
  owner: string | null;
  case_opened_at: number | null;
  case_ended_at: number | null;
  /** Set by `withNodeStatus`. It is removed by this name before an episode is stored or queued. */
  reading?: NodeStatus;
}

export function isActive({ cleared_at }: Pick<Episode, 'cleared_at'>): boolean {
  return cleared_at === null;
}

/**
 * How long an episode, or several together, lasted: from the first evaluation that reported one to the last. The clean
 * evaluations that were then needed to clear it do not count.
 */
export function lengthOf(episodes: Pick<Episode, 'first_at' | 'last_at'>[]): number {
  const first = episodes.reduce((least, { first_at }) => Math.min(least, first_at), Infinity);
  return episodes.reduce((longest, { last_at }) => Math.max(longest, last_at - first), 0);
}

export function isAnnounced({ visibility }: Episode): boolean {
  return visibility === 'placed' || visibility === 'due';
}

export function isHeldForStop({ visibility }: Episode): boolean {
  return visibility === 'held for stop';
}

/** The episode is active, and is neither shelved nor held for a stop. */
export function isActiveUnsuppressed(episode: Episode): boolean {
  return isActive(episode) && episode.shelf_id === null && !isHeldForStop(episode);
}

/** True even for an episode that cleared before anyone saw it, but not for one that ended without being announced. */
export function wantsAcknowledging(episode: Episode): boolean {
  return episode.acked_at === null && (isAnnounced(episode) || (isActive(episode) && !isHeldForStop(episode)));
}

export function isOpen(episode: Episode): boolean {
  return isActive(episode) || wantsAcknowledging(episode);
}

/** An active prediction whose crossing is still to come. */
export function isAhead(episode: Episode): boolean {
  return episode.kind === 'prediction' && isActive(episode) && episode.past_at === null;
}

export function rangeOf({ detail }: { detail: Detail }): CrossingRange | null {
  return detail.kind === 'prediction' ? detail.range : null;
}

export function shareOf({ detail }: { detail: Detail }): number | null {
  return detail.kind === 'alert' ? detail.percentage : null;
}

/** What the vendor calls an alert's rule, or a prediction's threshold. */
export function ruleSetOf(detail: Detail): string | null {
  return detail.kind === 'alert' ? detail.ruleSet : detail.thresholdName;
}

/** Null for a prediction with no range: the gross estimation alone never makes an episode. */
export function detailOf(record: Alert | Prediction): Detail | null {
  if (record.kind === 'alert') return record;
  const { points: _points, range, ...rest } = record;
  return range && { ...rest, range };
}

/**
 * A sort key, where lower is more pressing. Active episodes come first: by priority, then unacknowledged first, then
 * alerts before forecasts. Shelved and held ones follow, and then those that have ended.
 */
export function urgency(episode: NamedEpisode): number {
  const rank = rankOf(episode.priority);
  if (!isActive(episode)) return (wantsAcknowledging(episode) ? 20 : 30) + rank;
  if (!isActiveUnsuppressed(episode)) return 15 + rank;
  return 4 * rank + (episode.acked_at === null ? 0 : 2) + (episode.kind === 'alert' ? 0 : 1);
}

export function byUrgency(a: NamedEpisode, b: NamedEpisode): number {
  const soonest = (one: Episode): number => rangeOf(one)?.soonest ?? 0;
  return urgency(a) - urgency(b) || soonest(a) - soonest(b) || b.first_at - a.first_at || a.id - b.id;
}

/** A key that is equal for everything about the same rule on the same node. */
export function ruleOf({ node_id, rule_key }: { node_id: number; rule_key: string }): string {
  return `${node_id} ${rule_key}`;
}

export const soonestOf = (episode: Episode): number => rangeOf(episode)?.soonest ?? 0;

/** Soonest first. */
export function crossingsAhead(episodes: NamedEpisode[]): NamedEpisode[] {
  return episodes.filter(isAhead).sort((a, b) => soonestOf(a) - soonestOf(b));
}
