import { HOUR } from '../runtime/clock.js';

/** An alert that returns within this long of clearing is a quick return. */
export const QUICK_RETURN_MS = HOUR;
/** A return that lasts this long is no longer chatter. */
export const STAYS_ON_MS = HOUR;

interface EarlierEpisode {
  first_at: number;
  cleared_at: number | null;
  chattering: 0 | 1;
}

function isQuickReturn(earlier: EarlierEpisode | undefined, at: number): boolean {
  return earlier?.cleared_at != null && at - earlier.cleared_at <= QUICK_RETURN_MS;
}

/**
 * Whether a return at `at` is chatter: the second quick return in a row, or a quick return of an episode that is
 * already chattering. `earlier` holds the rule's episodes before `at`, oldest first.
 */
export function startsChatter(earlier: EarlierEpisode[], at: number): boolean {
  const previous = earlier.at(-1);
  if (previous === undefined || !isQuickReturn(previous, at)) return false;
  return previous.chattering === 1 || isQuickReturn(earlier.at(-2), previous.first_at);
}
