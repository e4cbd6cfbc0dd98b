import { MINUTE, SECOND } from '../runtime/clock.js';
import { type Call, isNews } from './call.js';
import { latest } from './case.js';

/** ISA-18.2's usual limit: more than 10 alarms in 10 minutes is a flood. Calls past the limit share one post. */
const FLOOD_ABOVE = 10;
export const FLOOD_WINDOW_MS = 10 * MINUTE;
/** The shortest time between two shared posts, unless one is urgent. It is under the usual time between syncs. */
const SHARED_POST_GAP_MS = 30 * SECOND;

/** A post or a page that has gone out. */
export interface Sent {
  at: number;
  isShared: boolean;
}

interface Ration<Kind extends Call> {
  singly: Kind[];
  together: Kind[];
  /** When the calls in `together` may go out, as one shared post or page. */
  togetherAt: number;
}

/** A time in the future was recorded before the clock was set back. It is ignored, so that it delays nothing. */
const inWindow = (sent: Sent[], now: number): Sent[] =>
  sent.filter(({ at }) => at > now - FLOOD_WINDOW_MS && at <= now);

/** Whether `count` more posts or pages would stay within the flood limit. */
export function hasRoomFor(count: number, recentlySent: Sent[], now: number): boolean {
  return inWindow(recentlySent, now).length + count <= FLOOD_ABOVE;
}

/**
 * Splits the calls for one channel, or for the pager, into those that go out alone and those that share a post or a
 * page. `calls` come most pressing first. News or a page of high priority does not wait for `SHARED_POST_GAP_MS`.
 */
export function ration<Kind extends Call>(calls: Kind[], recentlySent: Sent[], now: number): Ration<Kind> {
  const recent = inWindow(recentlySent, now);
  const room = Math.max(0, FLOOD_ABOVE - recent.length);
  // If not all fit, only news goes alone, so that those cases get their own cards. All other calls are shared.
  const singly = calls.length <= room ? calls : calls.filter(isNews).slice(0, room);
  const together = singly === calls ? [] : calls.filter((call) => !singly.includes(call));
  const isUrgent = together.some((call) => call.priority === 'high' && (isNews(call) || call.audience === 'pager'));
  const sharedAt = latest(recent.filter(({ isShared }, index) => isShared || index >= FLOOD_ABOVE).map(({ at }) => at));
  return { singly, together, togetherAt: isUrgent ? now : Math.max(now, sharedAt + SHARED_POST_GAP_MS) };
}
