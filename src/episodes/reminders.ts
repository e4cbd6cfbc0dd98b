import { DAY, MINUTE } from '../runtime/clock.js';
import { type Episode, isActive, isAhead, type NamedEpisode, rangeOf } from './episode.js';

export interface ReminderHistory {
  placed_at: number;
  reminded_at: number | null;
  reminders: number;
  warned_near: 0 | 1;
  escalate_after_ms: number | null;
}

export interface Reminder {
  at: number;
  reason: 'unacknowledged' | 'window nears' | 'escalation';
}

const LONGEST_DOUBLING_MS = DAY;
/** A forecast is not raised again until this share of its time left has gone. */
const SHARE_OF_TIME_LEFT = 1 / 4;
/** A high priority is reminded this many times sooner. */
const HIGH_PRIORITY_SOONER = 3;
const NEAR_SHARE_OF_WARNING = 1 / 10;
const NEAR_AT_LEAST_MS = 10 * MINUTE;

function raisedAt(episode: Episode, history: ReminderHistory): number {
  return Math.max(episode.raised_at ?? 0, history.placed_at);
}

/** The next time that a channel should hear of an episode again; null once nothing is wanted of anyone. */
export function nextReminder(
  episode: NamedEpisode,
  history: ReminderHistory,
  remindAfterMs: number,
  now: number = 0,
): Reminder | null {
  if (!isActive(episode) || episode.acked_at !== null || episode.shelf_id !== null) return null;
  if (episode.priority === 'low') return null;
  const raised = raisedAt(episode, history);
  const last = history.reminded_at ?? raised;
  const soonest = isAhead(episode) ? rangeOf(episode)?.soonest : undefined;
  const doubled = Math.min(remindAfterMs * 2 ** history.reminders, Math.max(LONGEST_DOUBLING_MS, remindAfterMs));
  const interval = Math.max(doubled, ((soonest ?? last) - last) * SHARE_OF_TIME_LEFT);
  const candidates: Reminder[] = [
    {
      at: Math.round(last + interval / (episode.priority === 'high' ? HIGH_PRIORITY_SOONER : 1)),
      reason: 'unacknowledged',
    },
  ];
  if (soonest !== undefined && !history.warned_near) {
    const warning = soonest - raised;
    const at = Math.round(soonest - Math.max(warning * NEAR_SHARE_OF_WARNING, NEAR_AT_LEAST_MS));
    // Skip the final reminder when the forecast gave under 20 minutes' warning.
    if (warning >= 2 * NEAR_AT_LEAST_MS) candidates.unshift({ at, reason: 'window nears' });
  }
  if (history.escalate_after_ms !== null && raised + history.escalate_after_ms > last) {
    candidates.push({ at: raised + history.escalate_after_ms, reason: 'escalation' });
  }
  // After downtime several can be overdue. The final reminder then stands for them all, or it would follow at once.
  const final = candidates.find(({ at, reason }) => reason === 'window nears' && at <= now);
  return final ?? candidates.reduce((first, candidate) => (candidate.at < first.at ? candidate : first));
}

/** Without a time of its own, escalation comes with the first reminder. */
export function isEscalated(episode: Episode, history: ReminderHistory, now: number): boolean {
  return now >= raisedAt(episode, history) + (history.escalate_after_ms ?? 0);
}
