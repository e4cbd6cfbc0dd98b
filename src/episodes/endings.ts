import { SECOND } from '../runtime/clock.js';
import type { Draft } from './draft.js';
import { type Episode, isActive, isAhead, isHeldForStop } from './episode.js';

/**
 * An all-clear is taken back if the bot learns of another alarm on the node within this time. One sync's results arrive
 * as several events, and a backlog in several parts, so that alarm may be just behind.
 */
export const ALL_CLEAR_PROVISIONAL_MS = 30 * SECOND;

const isUnannounced = (episode: Episode): boolean => episode.visibility === 'silent' || isHeldForStop(episode);

/** Whether `other` began just as `ended` ended, as when a limit is edited or an alarm moves to another tier. */
function tookOver(other: Episode, ended: Episode): boolean {
  const sideOf = ({ detail }: Episode): string | null => (detail.kind === 'alert' ? 'alert' : detail.thresholdType);
  const hasSameSource = other.spells.some(({ source_id }) => source_id === ended.source_id);
  const isNext = other.first_at > ended.last_at && other.first_at <= (ended.cleared_at ?? 0);
  return isNext && hasSameSource && sideOf(other) === sideOf(ended);
}

/**
 * Decides how each episode ended: cleared, replaced by another rule, or outlasted by another alarm on its node. A card
 * is green only if its node is normal, so `outlasted` becomes `cleared` when the other alarm ends too.
 */
export function judgeEndings(draft: Draft): void {
  for (const episode of draft.episodes) {
    const wasActive = isActive(draft.before(episode) ?? { cleared_at: null });
    if (isActive(episode)) {
      if (wasActive) continue;
      Object.assign(episode, { ended_as: null, successor_id: null, inactive_since: null, was_past: 0 });
      // The episode is active again. `unanswered_since` is null if the episode ended under a shelf that is now over.
      if (episode.visibility === 'placed') episode.unanswered_since ??= draft.now;
      if (episode.visibility === 'held' && episode.shelf_id === null) episode.visibility = 'due';
      continue;
    }
    if (wasActive) Object.assign(episode, { stale_since: null, past_at: null, inactive_since: draft.now });
    const isProvisional = Math.abs(draft.now - (episode.all_clear_at ?? Infinity)) <= ALL_CLEAR_PROVISIONAL_MS;
    const needsJudging =
      episode.ended_as === 'outlasted' || ((wasActive || isProvisional) && episode.ended_as === null);
    if (!needsJudging || episode.closed_at !== null || isUnannounced(episode)) continue;
    const others = draft.episodes.filter((other) => other.rule_key !== episode.rule_key && !isUnannounced(other));
    const replacement = wasActive ? others.find((other) => tookOver(other, episode)) : undefined;
    const alarm = others.find((other) => isActive(other) && !isAhead(other));
    if (replacement) draft.change(episode, 'replaced', { ended_as: 'replaced', successor_id: replacement.id });
    else if (alarm && (episode.ended_as === null || alarm.id !== episode.successor_id)) {
      draft.change(episode, 'outlasted', { ended_as: 'outlasted', successor_id: alarm.id });
    } else if (!alarm && episode.ended_as !== null)
      draft.change(episode, 'cleared', { ended_as: null, successor_id: null, all_clear_at: draft.now });
    else if (!alarm && wasActive) episode.all_clear_at = draft.now;
  }
}
