import type { Alert, CrossingRange, Prediction } from '../analyticsos/results.js';

export type EpisodeKind = 'alert' | 'prediction';
export type ForecastDetail = Omit<Prediction, 'points' | 'range'> & { range: CrossingRange };
export type Detail = Alert | ForecastDetail;

/** `silent` is history; `due` waits for a card; `held` waits under a shelf; `placed` has its cards. */
export type Visibility = 'silent' | 'due' | 'held' | 'placed';

/** One spell of an alert or a prediction. Active, acknowledged and shelved are separate facts. */
export interface Episode {
  id: number;
  kind: EpisodeKind;
  node_id: number;
  /** The source that last reported it: only that one can clear it. */
  source_id: number;
  rule_key: string;
  first_at: number;
  last_at: number;
  cleared_at: number | null;
  sightings: number;
  /** The newest record. */
  detail: Detail;
  first_range: CrossingRange | null;
  /** The likely crossing that people were last told of. */
  told_likely: number | null;
  crossed_at: number | null;
  /** How often it has come back on the same card. */
  returns: number;
  chattering: 0 | 1;
  stale_since: number | null;
  visibility: Visibility;
  shelf_id: number | null;
  /** It had already ended when it was announced. */
  was_past: 0 | 1;
  announced_at: number | null;
  raised_at: number | null;
  /** Rises when it wants acknowledging afresh, so that a button drawn before then cannot do it. */
  round: number;
  acked_at: number | null;
  acked_by: string | null;
  first_acked_at: number | null;
  closed_at: number | null;
  closed_by: string | null;
  close_reason: string | null;
}

export interface NamedEpisode extends Episode {
  name: string;
  asset: string;
  user: string;
}

export function isActive(episode: Episode): boolean {
  return episode.cleared_at === null;
}

/** One that cleared before anyone saw it still wants acknowledging; history that was never announced does not. */
export function wantsAcknowledging(episode: Episode): boolean {
  const wasAnnounced = episode.visibility === 'placed' || episode.visibility === 'due';
  return episode.acked_at === null && (wasAnnounced || isActive(episode));
}

export function isOpen(episode: Episode): boolean {
  return isActive(episode) || wantsAcknowledging(episode);
}

export function rangeOf(episode: Episode): CrossingRange | null {
  return episode.detail.kind === 'prediction' ? episode.detail.range : null;
}

export function raisedAfresh(
  episode: Episode,
  now: number,
): Pick<Episode, 'acked_at' | 'acked_by' | 'raised_at' | 'round'> {
  return { acked_at: null, acked_by: null, raised_at: now, round: episode.round + 1 };
}

/** Lower is more pressing. */
export function urgency(episode: Episode): number {
  if (!isActive(episode)) return wantsAcknowledging(episode) ? 5 : 6;
  if (episode.shelf_id !== null) return 4;
  return (episode.acked_at === null ? 0 : 2) + (episode.kind === 'alert' ? 0 : 1);
}

export function byUrgency(a: Episode, b: Episode): number {
  return urgency(a) - urgency(b) || b.first_at - a.first_at || a.id - b.id;
}

/** Equal for everything that is about the same rule on the same node. */
export function ruleOf({ node_id, rule_key }: { node_id: number; rule_key: string }): string {
  return `${node_id} ${rule_key}`;
}
