import { type Episode, type NamedEpisode, wantsAcknowledging } from '../../episodes/episode.js';
import { formatTime, type Viewpoint } from '../../text/times.js';
import { mention, type RichTextSpan } from './blocks.js';

export function acknowledgement(episode: Episode, view: Viewpoint): RichTextSpan[] | null {
  const { acked_at, acked_by, closed_at, closed_by } = episode;
  if (closed_at !== null && closed_by !== null) {
    return ['Closed by ', mention(closed_by), ` on ${formatTime(closed_at, view)}`];
  }
  if (acked_at !== null && acked_by !== null) {
    return ['☑️ Acknowledged by ', mention(acked_by), ` on ${formatTime(acked_at, view)}`];
  }
  return wantsAcknowledging(episode) && episode.shelf_id === null ? ['🔔 Needs acknowledging'] : null;
}

/** The line that names the owner. Null if there is none, or if the acknowledgement's line names the same person. */
export function ownership({ owner, acked_by, closed_by }: NamedEpisode): RichTextSpan[] | null {
  return owner === null || owner === (closed_by ?? acked_by) ? null : ['👤 Owner: ', mention(owner)];
}

/** The episode that was acknowledged or closed last. */
export function lastAnswered(episodes: NamedEpisode[]): NamedEpisode | undefined {
  const answeredAt = ({ acked_at, closed_at }: Episode): number => closed_at ?? acked_at ?? 0;
  return episodes.filter(({ acked_at }) => acked_at !== null).sort((a, b) => answeredAt(b) - answeredAt(a))[0];
}

/** Two lines: "Needs acknowledging" or who last acknowledged, and then the case's owner if that is someone else. */
export function answerLines(episodes: NamedEpisode[], view: Viewpoint): (RichTextSpan[] | null)[] {
  const waiting = episodes.find((episode) => wantsAcknowledging(episode) && episode.shelf_id === null);
  const episode = waiting ?? lastAnswered(episodes) ?? episodes[0];
  return episode ? [acknowledgement(episode, view), ownership(episode)] : [];
}
