import { type Episode, wantsAcknowledging } from '../../episodes/episode.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { mention, type Span } from './blocks.js';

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

/** Null where the acknowledgement already says who it is. */
export function ownership({ owner, acked_by, closed_by }: Episode): Span[] | null {
  return owner === null || owner === (closed_by ?? acked_by) ? null : ['👤 Owner: ', mention(owner)];
}
