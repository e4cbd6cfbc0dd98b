import { STAYS_ON_MS } from '../episodes/chatter.js';
import { MINUTE } from '../runtime/clock.js';
import type { Policy } from './call.js';
import { earliest } from './case.js';
import { TIME_TO_POST_MS } from './paging.js';

/** Decides what follows a watchdog's notice once it is queued: a second post if the fault stays, or a page. */

/** Notices are checked this often, since a shelf or a priority can change whether a silent machine should be paged. */
const RECHECK_MS = MINUTE;

interface NoticeState {
  /** When the notice was queued, or its fault last came back. */
  since: number;
  /** The fault has come back with no post in the channel, and has not yet lasted `STAYS_ON_MS`. */
  hasReturnedQuietly: boolean;
  isPosted: boolean;
  /** Since when posts to the notice's channel have been failing. Null if no failure is known. */
  failingSince: number | null;
  /** A machine of high priority sends nothing, and nobody has shelved it or acknowledged the notice. */
  hidesHighPriority: boolean;
  wasPaged: boolean;
}

interface NoticeAttention {
  /** The fault came back with no post, and has now lasted long enough for one. */
  hasStayed: boolean;
  page: 'unacknowledged' | 'slack down' | undefined;
  checkAt: number;
}

export function attendToNotice(notice: NoticeState, { paging }: Policy, now: number): NoticeAttention {
  const { since, hasReturnedQuietly, isPosted, failingSince, hidesHighPriority, wasPaged } = notice;
  const staysAt = hasReturnedQuietly ? since + STAYS_ON_MS : Infinity;
  const hasStayed = staysAt <= now;
  if (!paging || wasPaged) return { hasStayed, page: undefined, checkAt: Math.min(staysAt, now + RECHECK_MS) };
  const unansweredAt = hidesHighPriority ? since + paging.pageAfterMs : Infinity;
  const slackDownAt = isPosted || failingSince === null ? Infinity : failingSince + paging.fallbackAfterMs;
  const pageAt = Math.max(Math.min(unansweredAt, slackDownAt), since + TIME_TO_POST_MS);
  const reason = slackDownAt <= unansweredAt ? 'slack down' : 'unacknowledged';
  const checkAt = earliest([staysAt, pageAt, now + (isPosted ? RECHECK_MS : TIME_TO_POST_MS)]);
  return { hasStayed, page: pageAt <= now ? reason : undefined, checkAt };
}
