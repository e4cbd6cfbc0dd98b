import { DAY } from '../runtime/clock.js';
import type { Draft } from './draft.js';
import { type Detail, type Episode, isActive, type Spell, shareOf } from './episode.js';

/** Whether an acknowledgement still covers an episode whose figures or advice have changed. */

/** A rise in the share of samples in the alarm range, in percentage points. Less is an alarm's usual variation. */
const MUCH_WORSE = 30;
const ALL_SAMPLES = 100;

/**
 * How far a share can grow between two evaluations just because they overlap. With a sliding window, an alert's share
 * grows until the window holds nothing from before the alert began. That growth is not worsening.
 */
function growthByFilling(before: Episode, episode: Episode, windowMs: number): number {
  const hasReturned = before.cleared_at !== null;
  const isFilling = hasReturned || before.last_at - (before.steady_from ?? before.first_at) < windowMs;
  return windowMs > 0 && isFilling ? (ALL_SAMPLES * (episode.last_at - before.last_at)) / windowMs : 0;
}

/** Raises an acknowledged alert whose share is `MUCH_WORSE` above the worst that was acknowledged. */
export function judgeShare(draft: Draft, episode: Episode, slidingWindowMs: number): void {
  const [before, share] = [draft.before(episode), shareOf(episode)];
  if (!before || share === null || episode.acked_share === null || share <= episode.acked_share) return;
  episode.acked_share = Math.min(share, episode.acked_share + growthByFilling(before, episode, slidingWindowMs));
  if (share - episode.acked_share < MUCH_WORSE || episode.acked_at === null) return;
  draft.raiseIfAcknowledged(episode, 'worsened');
  // No share can be much worse than 100 %, so an episode is raised as `worsened` only once.
  episode.acked_share = ALL_SAMPLES;
}

/** Compares advice with its numbers ignored. Some advice quotes the latest value, which differs at every evaluation. */
export function hasSameWords(a: Detail, b: Detail): boolean {
  const words = ({ message }: Detail): string => (message ?? '').replace(/[-\d.,:]*\d/g, '#');
  return words(a) === words(b);
}

/**
 * Raises an episode whose advice has changed. New words raise it once a day at most, and otherwise get a quiet reply.
 * New figures alone raise it only after a day with no raise for advice, and otherwise just edit the card.
 * Two sources may word one rule differently, so each source's advice is compared with its own earlier advice. A new
 * source's is compared with what the card shows.
 */
export function judgeAdvice(draft: Draft, episode: Episode): void {
  const before = draft.before(episode);
  if (!before || episode.visibility !== 'placed') return;
  const earlierOf = ({ source_id }: Pick<Spell, 'source_id'>): Detail =>
    (before.spells.find((spell) => spell.source_id === source_id) ?? before).detail;
  const isReworded = (spell: Spell): boolean =>
    isActive(spell) && spell.detail.message !== null && !hasSameWords(earlierOf(spell), spell.detail);
  // Show new words even if their source is not reporting the worst figures, or they would later appear unannounced.
  const reworded = episode.spells.filter(isReworded);
  if (reworded[0] && !reworded.some(({ source_id }) => source_id === episode.source_id))
    Object.assign(episode, { source_id: reworded[0].source_id, detail: reworded[0].detail });
  const { message } = episode.detail;
  if (message === null || message === earlierOf(episode).message) return;
  // New words have their own daily limit. Otherwise a changed figure could use it up, and silence "Stop the pump".
  const hasNewWords = reworded.length > 0;
  const lastRaisedAt = hasNewWords ? episode.rewording_raised_at : episode.advice_raised_at;
  if (draft.now - (lastRaisedAt ?? -Infinity) >= DAY) {
    draft.raise(episode, 'advice changed');
    episode.advice_raised_at = draft.now;
    if (hasNewWords) episode.rewording_raised_at = draft.now;
  } else if (hasNewWords) draft.change(episode, 'reworded');
}
