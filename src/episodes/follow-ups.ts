import { HOUR } from '../runtime/clock.js';
import { isActive, isAhead, type NamedEpisode, rangeOf } from './episode.js';

/** A forecast acknowledged with less time left than this gets no follow-up before its crossing. */
const LEAST_TIME_LEFT_MS = HOUR;

/** When to put an episode that is still active to whoever acknowledged it; null if there is no need. */
export function nextFollowUp(
  episode: NamedEpisode,
  followedUpAt: number | null,
  afterMs: number | null,
): number | null {
  const { acked_at, shelf_id } = episode;
  if (afterMs === null || acked_at === null || shelf_id !== null || !isActive(episode)) return null;
  // A follow-up is a mention.
  if (episode.priority === 'low') return null;
  const last = Math.max(acked_at, followedUpAt ?? 0);
  const timeLeft = isAhead(episode) ? (rangeOf(episode)?.likely ?? last) - last : 0;
  // Halving the time left would ask ever more often, so only the first may come sooner than an alert's would.
  const isByTimeLeft = timeLeft / 2 >= afterMs || (last === acked_at && timeLeft >= LEAST_TIME_LEFT_MS);
  return last + (isByTimeLeft ? Math.round(timeLeft / 2) : afterMs);
}
